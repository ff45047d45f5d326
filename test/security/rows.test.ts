import { createApi } from "restline";
import { cookieAuth } from "restline/auth";
import { mcp } from "restline/mcp";
import { isSignedInOrReadOnly } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { problemIn, run } from "../mcp/rpc.ts";
import { read } from "../support/call.ts";

const as = (id, more?) => ({ headers: { cookie: `id=${id}`, ...more } });

async function setUp(options?) {
  const api = createApi({
    authenticators: [cookieAuth({ name: "id", verify: (id) => ({ id }) })],
    permissions: [isSignedInOrReadOnly()],
    onError() {},
  });
  const repository = memoryRepository();
  for (const owner of ["ann", "bob"]) await repository.insert({ owner, text: `by ${owner}` });
  const notes = resource(api, "/notes", {
    name: "notes",
    repository,
    serializer: serializer({ id: integer({ readOnly: true }), text: string() }),
    scope: ({ user }) => ({ owner: user?.id ?? "nobody" }),
    bodySearch: true,
    ...options,
  });
  mcp(api, "/mcp", { name: "test", tools: [notes] });
  return api;
}

test.each([
  ["POST", "/notes/search"],
  ["QUERY", "/notes"],
])("%s %s is a read to permissions and to the check of origins, within the caller's scope", async (method, path) => {
  const api = await setUp();
  const crossSite = as("ann", { "sec-fetch-site": "cross-site" });
  expect((await read(api, path, { method, json: {} })).body.results).toEqual([]);
  expect((await read(api, path, { method, json: {}, ...crossSite })).body.results).toEqual([{ id: 1, text: "by ann" }]);
  expect((await read(api, "/notes", { json: { text: "new" }, ...crossSite })).body.code).toBe("cross_origin_request");
});

test("a tool reaches only the caller's rows, and the endpoint's being a read opens no write", async () => {
  const api = await setUp();
  for (const name of ["notes_list", "notes_search", "notes_query"]) {
    expect((await run(api, name, {}, as("ann"))).structuredContent.results).toEqual([{ id: 1, text: "by ann" }]);
  }
  for (const name of ["notes_retrieve", "notes_update", "notes_delete"]) {
    expect(problemIn(await run(api, name, { id: 2 }, as("ann"))).status).toBe(404);
  }
  expect(problemIn(await run(api, "notes_create", { text: "new" })).status).toBe(403);
});

const fail = () => Promise.reject(new Error("down"));

test.each([
  ["an object permission", { permissions: [{ allowsObject: fail }] }],
  ["a permission's condition", { permissions: [{ allowsObject: fail, where: fail }] }],
  ["the scope", { scope: fail }],
  ["where", { where: fail }],
])("when %s fails, no row is shown or deleted", async (_, options) => {
  const api = await setUp(options);
  for (const request of ["GET /notes", "GET /notes/1", "DELETE /notes/1"]) {
    const [method, path] = request.split(" ");
    expect((await read(api, path, { method, ...as("ann") })).status).toBe(500);
  }
});

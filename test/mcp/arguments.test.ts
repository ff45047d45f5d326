import { createApi } from "restline";
import { mcp } from "restline/mcp";
import { formatInUrl, methodOverride } from "restline/middleware";
import { csvRenderer, jsonRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { fromPath, fromQuery, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";
import { problemIn, run } from "./rpc.ts";

const wrongIn = (result) => problemIn(result).errors.map(({ argument }) => argument);

describe("no argument reaches another route", () => {
  function setUp() {
    const reached = [];
    const api = createApi({
      versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath(), fromQuery()] }),
      renderers: [jsonRenderer(), csvRenderer()],
      middleware: [formatInUrl(), methodOverride({ query: "_method" })],
    });
    const other = ({ route }) => void reached.push(route.path);
    const echo = ({ params, version }) => ({ ...params, version });
    for (const path of ["/", "/users", "/users/me", "/users/:id/keys", "/files/index", "/v1/home"])
      api.get(path, other);
    api.delete("/jobs", other);
    const text = z.string().optional();
    const query = z.object({ _method: text, version: text, format: text });
    const tools = [
      api.get("/users/:id", { name: "user" }, echo),
      api.get("/files/*path", { name: "file" }, echo),
      api.get("/:team/home", { name: "home" }, echo),
      api.post("/jobs", { name: "job", query }, other),
    ];
    mcp(api, "/mcp", { name: "test", tools });
    return { api, reached };
  }

  test.each([
    ["user", { id: ".." }],
    ["user", { id: "." }],
    ["user", { id: "" }],
    ["user", { id: "me" }],
    ["user", { id: null }],
    ["user", { id: ["1", "keys"] }],
    ["user", { id: 2 ** 53 }],
    ["user", { id: "\ud800" }],
    ["file", { path: "../users/me" }],
    ["file", { path: "index" }],
    ["home", { team: "v1" }],
    ["job", { _method: "DELETE" }],
    ["job", { _method: "POST" }],
    ["job", { version: "v2" }],
    ["job", { format: "csv" }],
    ["user", { _method: "DELETE" }],
  ])("%s refuses %j", async (name, given) => {
    const { api, reached } = setUp();
    expect(wrongIn(await run(api, name, given))).toEqual(Object.keys(given));
    expect(reached).toEqual([]);
  });

  test.each(["1/keys", "/", "%2F", "%2e%2e", "a\\b", "1?version=v1", "a#b", "ann.csv", "me.json", "v1", " é"])(
    "the value %j arrives as it is",
    async (id) => {
      const { api, reached } = setUp();
      expect((await run(api, "user", { id })).structuredContent).toEqual({ id, version: "v2" });
      expect(reached).toEqual([]);
    },
  );

  test("a wildcard keeps its slashes, a team may be named like a version, and a parameter cannot be left out", async () => {
    const { api } = setUp();
    expect((await run(api, "file", { path: "a/b.csv" })).structuredContent.path).toBe("a/b.csv");
    expect((await run(api, "home", { team: "v2" })).structuredContent.team).toBe("v2");
    expect(wrongIn(await run(api, "user", {}))).toEqual(["id"]);
  });

  test("an argument cannot choose another version", async () => {
    const { api, reached } = setUp();
    expect(problemIn(await run(api, "job", { version: "v1" })).code).toBe("version_conflict");
    expect(reached).toEqual([]);
  });

  test("a format in the endpoint's URL does not change the result", async () => {
    const result = await run(setUp().api, "user", { id: "1" }, { path: "/mcp?format=csv" });
    expect(result.structuredContent.id).toBe("1");
  });
});

describe("no argument is dropped", () => {
  function setUp() {
    const api = createApi();
    const books = resource(api, "/books", {
      name: "books",
      repository: memoryRepository({ rows: ["a", "b", "a,b"].map((title, at) => ({ id: at + 1, title, year: 1 })) }),
      serializer: serializer({ id: integer({ readOnly: true }), title: string(), year: integer({ nullable: true }) }),
      filters: ["title"],
      search: ["title"],
    });
    mcp(api, "/mcp", { name: "test", tools: [books] });
    return api;
  }

  test.each([
    { titel: "a" },
    { title: {} },
    { title__in: [] },
    { title__in: ["a", null] },
    { search: "  " },
    { constructor: "a" },
  ])("a list refuses %j", async (given) => {
    expect(wrongIn(await run(setUp(), "books_list", given))).toEqual(Object.keys(given));
  });

  test("a comma in a list's one value is its own", async () => {
    const { structuredContent } = await run(setUp(), "books_list", { title__in: ["a,b"] });
    expect(structuredContent.results.map(({ id }) => id)).toEqual([3]);
  });

  test("a read-only field is refused, with the arguments that there are", async () => {
    const result = await run(setUp(), "books_create", { id: 9, title: "c", year: 1 });
    expect(problemIn(result).errors).toEqual([
      { argument: "id", detail: "There is no such argument. Use: title, year." },
    ]);
  });

  test("null in a body is a value, and a number too large for JSON does not become one", async () => {
    const api = setUp();
    expect((await run(api, "books_update", { id: 1, year: null })).structuredContent.year).toBeNull();
    const params = '{"name":"books_update","arguments":{"id":2,"year":1e999}}';
    const { body } = await read(api, "/mcp", {
      body: `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${params}}`,
      headers: { "content-type": "application/json" },
    });
    expect(wrongIn(body.result)).toEqual(["year"]);
  });

  test("a header's value cannot hold another header", async () => {
    expect(wrongIn(await run(setUp(), "books_delete", { id: 1, "if-match": "*\r\nx-admin: 1" }))).toEqual(["if-match"]);
  });

  test("a query's numbers, booleans, lists and objects keep their types", async () => {
    const api = createApi();
    const query = z.object({
      n: z.number(),
      on: z.boolean(),
      tags: z.array(z.string()),
      at: z.object({ x: z.number() }),
    });
    mcp(api, "/mcp", { name: "test", tools: [api.get("/find", { name: "find", query }, (ctx) => ctx.query)] });
    const given = { n: 0, on: false, tags: ["5"], at: { x: 1.5 } };
    expect((await run(api, "find", given)).structuredContent).toEqual(given);
  });
});

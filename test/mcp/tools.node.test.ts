import { createApi, reply } from "restline";
import { bearerAuth, hasScopes } from "restline/auth";
import { mcp } from "restline/mcp";
import { idempotency, memoryIdempotencyStore } from "restline/middleware";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { connect, REVISIONS } from "./connect.ts";
import { problemIn } from "./rpc.ts";

const Book = serializer({ id: integer({ readOnly: true }), title: string({ minLength: 1 }), year: integer() });
const rows = () => [
  { id: 1, title: "Emma", year: 1815 },
  { id: 2, title: "Dune", year: 1965 },
];

function library(options = {}, policies = {}) {
  const api = createApi(policies);
  const repository = memoryRepository({ rows: rows() });
  const books = resource(api, "/books", { name: "books", repository, serializer: Book, filters: ["year"], ...options });
  mcp(api, "/mcp", { name: "library", instructions: "Books.", tools: [books] });
  return api;
}

/** An api whose tools are the routes that `declare` gives. */
function serving(declare) {
  const api = createApi();
  mcp(api, "/mcp", { name: "test", tools: [declare(api)].flat() });
  return api.fetch;
}

describe.each(REVISIONS)("the official client in %s", (revision) => {
  test("connects, and finds a tool for each action with its hints", async () => {
    const { client, tools } = await connect(library().fetch, revision);
    expect(client.getNegotiatedProtocolVersion()).toBe(revision);
    expect([client.getServerVersion().name, client.getInstructions()]).toEqual(["library", "Books."]);
    const hints = Object.values(tools).map(({ name, annotations }) => [
      name,
      annotations.readOnlyHint,
      annotations.destructiveHint,
    ]);
    expect(hints).toEqual([
      ["books_list", true, false],
      ["books_create", false, false],
      ["books_retrieve", true, false],
      ["books_replace", false, true],
      ["books_update", false, true],
      ["books_delete", false, true],
    ]);
    expect(tools.books_replace.inputSchema).toMatchObject({
      properties: { id: { type: "integer" }, title: { type: "string", minLength: 1 }, year: { type: "integer" } },
      required: ["id", "title", "year"],
      additionalProperties: false,
    });
    expect(Object.keys(tools.books_create.inputSchema.properties)).toEqual(["title", "year"]);
    expect(Object.keys(tools.books_retrieve.outputSchema.properties)).toEqual(["id", "title", "year"]);
  });

  test("creates, reads, changes and deletes", async () => {
    const { call } = await connect(library().fetch, revision);
    const created = await call("books_create", { title: "Ulysses", year: 1922 });
    expect(created.structuredContent).toEqual({ id: 3, title: "Ulysses", year: 1922 });
    expect(JSON.parse(created.content[0].text)).toEqual(created.structuredContent);
    expect(created.content).toContainEqual({ type: "text", text: "location: https://api.test/books/3" });
    expect((await call("books_update", { id: 3, year: 1920 })).structuredContent.year).toBe(1920);
    const listed = await call("books_list", { year__in: [1815, 1920], fields: ["title"] });
    expect(listed.structuredContent.results).toEqual([{ title: "Emma" }, { title: "Ulysses" }]);
    expect((await call("books_delete", { id: 3 })).content).toEqual([{ type: "text", text: "Status 204." }]);
    expect(problemIn(await call("books_retrieve", { id: 3 }))).toMatchObject({ status: 404, code: "not_found" });
  });

  test("is told which arguments are wrong", async () => {
    const { call } = await connect(library().fetch, revision);
    const { status, errors } = problemIn(await call("books_create", { title: "" }));
    expect([status, errors.map(({ argument }) => argument)]).toEqual([422, ["title", "year"]]);
    expect(problemIn(await call("books_list", { year__gt: "old" })).errors[0].argument).toBe("year__gt");
    await expect(call("books_burn", {})).rejects.toMatchObject({ code: -32602 });
  });

  test("sends a list as `body`, and gets one under `result`", async () => {
    const { call, tools } = await connect(library({ bulkCreate: true }).fetch, revision);
    expect(tools.books_bulkCreate.inputSchema.required).toEqual(["body"]);
    const book = { title: "Ulysses", year: 1922 };
    expect((await call("books_bulkCreate", { body: [book] })).structuredContent).toEqual({
      result: [{ id: 3, ...book }],
    });
    const wrong = await call("books_bulkCreate", { body: [book, { ...book, year: "x" }] });
    expect(problemIn(wrong).errors[0].argument).toBe("body.1.year");
  });

  test("searches by a body with each parameter once, as a read", async () => {
    const { call, tools } = await connect(library({ bodySearch: true }).fetch, revision);
    for (const name of ["books_search", "books_query"]) {
      expect(tools[name].annotations.readOnlyHint).toBe(true);
      expect(Object.keys(tools[name].inputSchema.properties).sort()).toEqual(
        Object.keys(tools.books_list.inputSchema.properties).sort(),
      );
      expect((await call(name, { year__gt: 1900 })).structuredContent.results).toEqual([rows()[1]]);
    }
  });

  test("tells fields of one name apart by their part", async () => {
    const schemas = { body: z.object({ slug: z.string().min(2) }), query: z.object({ slug: z.string().optional() }) };
    const send = serving((api) =>
      api.put("/pages/:slug", { name: "move", ...schemas }, ({ params, body, query }) => ({ params, body, query })),
    );
    const { call } = await connect(send, revision);
    expect((await call("move", { slug: "a", body_slug: "bb", query_slug: "c" })).structuredContent).toEqual({
      params: { slug: "a" },
      body: { slug: "bb" },
      query: { slug: "c" },
    });
    expect(problemIn(await call("move", { slug: "a", body_slug: "b" })).errors[0].argument).toBe("body_slug");
  });

  test("takes schemas that refer to themselves", async () => {
    const Tree = z.object({ label: z.string(), children: z.lazy(() => z.array(Tree)).optional() });
    const send = serving((api) => [
      api.post("/trees", { name: "plant", body: Tree, response: Tree }, ({ body }) => body),
      api.post("/woods", { name: "wood", body: z.array(Tree), response: z.array(Tree) }, ({ body }) => body),
    ]);
    const { call, tools } = await connect(send, revision);
    const tree = { label: "a", children: [{ label: "b", children: [{ label: "c" }] }] };
    expect((await call("plant", tree)).structuredContent).toEqual(tree);
    expect((await call("wood", { body: [tree] })).structuredContent).toEqual({ result: [tree] });
    const stray = { label: "a", children: [{ label: "b", children: [{ label: "c", colour: "red" }] }] };
    expect(problemIn(await call("plant", stray)).errors[0].argument).toBe("children.0.children.0.colour");
    for (const schema of Object.values(tools).flatMap((tool) => [tool.inputSchema, tool.outputSchema])) {
      const refs = [...JSON.stringify(schema).matchAll(/"\$ref":"#([^"]*)"/g)].map(([, path]) =>
        path.split("/").slice(1),
      );
      expect(refs.length).toBeGreaterThan(0);
      for (const keys of refs) expect(keys.reduce((at, key) => at?.[key], schema)).toHaveProperty("properties.label");
    }
  });

  test("sends a union or a record whole, and an optional body only if it is given", async () => {
    const echo = ({ body }) => ({ body: body ?? "none" });
    const Pet = z.union([z.object({ barks: z.boolean() }), z.object({ purrs: z.boolean() })]);
    const send = serving((api) => [
      api.post("/pets", { name: "pet", body: Pet }, echo),
      api.post("/tags", { name: "tag", body: z.record(z.string(), z.number()) }, echo),
      api.post("/notes", { name: "note", body: z.object({ text: z.string() }).optional() }, echo),
    ]);
    const { call } = await connect(send, revision);
    expect((await call("pet", { body: { purrs: true } })).structuredContent).toEqual({ body: { purrs: true } });
    expect((await call("tag", { body: { any: 1 } })).structuredContent).toEqual({ body: { any: 1 } });
    expect((await call("note", {})).structuredContent).toEqual({ body: "none" });
    expect((await call("note", { text: "hi" })).structuredContent).toEqual({ body: { text: "hi" } });
  });

  test("accepts an expanded item", async () => {
    const send = serving((api) => {
      const books = resource(api, "/books", {
        name: "books",
        repository: memoryRepository({ rows: rows() }),
        serializer: Book,
      });
      return resource(api, "/loans", {
        name: "loans",
        repository: memoryRepository({ rows: [{ id: 1, bookId: 2 }] }),
        serializer: serializer({ id: integer({ readOnly: true }), book: related(() => books, { source: "bookId" }) }),
        expand: ["book"],
      }).retrieve;
    });
    const { call } = await connect(send, revision);
    expect((await call("loans_retrieve", { id: 1 })).structuredContent).toEqual({ id: 1, book: 2 });
    expect((await call("loans_retrieve", { id: 1, expand: ["book"] })).structuredContent.book).toEqual(rows()[1]);
  });

  test("gets results and errors inside the api's envelopes", async () => {
    const api = library(
      {},
      {
        successEnvelope: (data) => ({ data }),
        errorEnvelope: ({ code }) => reply({ failed: code }, { status: 200 }),
      },
    );
    const { call, tools } = await connect(api.fetch, revision);
    expect(tools.books_retrieve.outputSchema).toBeUndefined();
    expect((await call("books_retrieve", { id: 1 })).structuredContent).toEqual({ data: rows()[0] });
    expect(problemIn(await call("books_retrieve", { id: 9 })).failed).toBe("not_found");
  });

  test("gets nothing, text and bytes, and no endless stream", async () => {
    let cancelled = 0;
    const endless = (type) => () => {
      const source = { pull: (stream) => stream.enqueue(new Uint8Array(65_536)), cancel: () => void cancelled++ };
      return new Response(new ReadableStream(source), { headers: { "content-type": type } });
    };
    const send = serving((api) => [
      api.get("/nothing", { name: "nothing", response: z.object({ id: z.number() }) }, () => undefined),
      api.get("/number", { name: "number" }, () => 0),
      api.get("/text", { name: "text" }, () => new Response("héllo")),
      api.get("/image", { name: "image" }, () => new Blob([Uint8Array.of(255, 0)], { type: "image/png" })),
      api.get("/bytes", { name: "bytes" }, () => Uint8Array.of(255, 0)),
      api.get("/events", { name: "events" }, endless("text/event-stream")),
      api.get("/lines", { name: "lines" }, endless("application/x-ndjson")),
    ]);
    const { call } = await connect(send, revision);
    expect((await call("nothing")).structuredContent).toEqual({});
    expect((await call("number")).structuredContent).toEqual({ result: 0 });
    expect((await call("text")).content).toEqual([{ type: "text", text: "héllo" }]);
    expect((await call("image")).content).toEqual([{ type: "image", mimeType: "image/png", data: "/wA=" }]);
    expect((await call("bytes")).content[0].resource.blob).toBe("/wA=");
    for (const name of ["events", "lines"]) expect(problemIn(await call(name)).detail).toMatch(/stream or too large/);
    expect(cancelled).toBe(2);
  });

  test("writes on the condition of an etag that it was shown", async () => {
    const { call, tools } = await connect(library({ requireIfMatch: true }).fetch, revision);
    expect(tools.books_update.inputSchema.required).toEqual(["id", "if-match"]);
    const etag = (await call("books_retrieve", { id: 1 })).content[1].text.replace("etag: ", "");
    expect(problemIn(await call("books_update", { id: 1, year: 1 })).status).toBe(428);
    expect((await call("books_update", { id: 1, year: 1, "if-match": etag })).structuredContent.year).toBe(1);
    expect(problemIn(await call("books_update", { id: 1, year: 2, "if-match": etag })).status).toBe(412);
  });

  test("repeats a write safely by its key", async () => {
    const create = { middleware: [idempotency({ store: memoryIdempotencyStore(), required: true })] };
    const { call, tools } = await connect(library({ actions: { create } }).fetch, revision);
    expect(tools.books_create.inputSchema.required).toContain("idempotency-key");
    const add = async (key) =>
      (await call("books_create", { title: "A", year: 1, "idempotency-key": key })).structuredContent.id;
    expect([await add("one"), await add("one"), await add("two")]).toEqual([3, 3, 4]);
  });

  test("is sent for a token when a call needs one, and then goes on", async () => {
    const api = createApi({ authenticators: [bearerAuth({ verify: (token) => token === "good" && { id: 1 } })] });
    const me = api.get("/me", { name: "me" }, ({ user }) => user);
    const admin = api.get("/admin", { name: "admin", permissions: [hasScopes("admin")] }, () => ({}));
    const resourceMetadata = { authorization_servers: ["https://id.test"] };
    mcp(api, "/mcp", { name: "test", tools: [me, admin], listPermissions: [], resourceMetadata });
    let token: string | undefined;
    let found: unknown;
    const authProvider = {
      token: async () => token,
      async onUnauthorized({ response }) {
        const [, url] = /resource_metadata="(.*?)"/.exec(response.headers.get("www-authenticate"));
        found = await (await api.fetch(new Request(url))).json();
        token = "good";
      },
    };
    const { call } = await connect(api.fetch, revision, { authProvider });
    expect(found).toBeUndefined();
    expect((await call("me")).structuredContent).toEqual({ id: 1 });
    expect(found).toEqual({ resource: "https://api.test/mcp", ...resourceMetadata });
    await expect(call("admin")).rejects.toMatchObject({ requiredScope: "admin" });
  });
});

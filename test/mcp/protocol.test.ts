import { createApi } from "restline";
import { mcp } from "restline/mcp";
import { openApiDocument } from "restline/openapi";
import { multipartParser, textParser } from "restline/parsers";
import { sseRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import { file, integer, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";
import { rpc, send } from "./rpc.ts";

function server(options = {}, policies = {}) {
  const api = createApi(policies);
  mcp(api, "/mcp", { name: "test", tools: [api.get("/ping", { name: "ping" }, () => ({ pong: true }))], ...options });
  return api;
}

const older = (method, params?, headers?) =>
  read(server(), "/mcp", { json: { jsonrpc: "2.0", id: "a", method, params }, headers });
const codeOf = ({ status, body }) => [status, body.error.code];

describe("the stateless revision", () => {
  test("is discovered, with the revisions on offer", async () => {
    expect((await rpc(server(), "server/discover")).body.result).toEqual({
      resultType: "complete",
      supportedVersions: ["2026-07-28", "2025-11-25", "2025-06-18", "2025-03-26"],
      capabilities: { tools: {} },
      ttlMs: 60_000,
      cacheScope: "private",
      _meta: { "io.modelcontextprotocol/serverInfo": { name: "test", version: "1" } },
    });
  });

  test.each([
    { "mcp-method": "tools/list" },
    { "mcp-name": "other" },
    { "mcp-name": "" },
    { "mcp-protocol-version": "2025-11-25" },
  ])("refuses the header %o, which the body contradicts", async (headers) => {
    expect(codeOf(await send(server(), "ping", {}, { headers }))).toEqual([400, -32020]);
  });

  test("takes a name in base64", async () => {
    const { body } = await send(server(), "ping", {}, { headers: { "mcp-name": "=?base64?cGluZw==?=" } });
    expect(body.result.structuredContent).toEqual({ pong: true });
  });

  test("needs its _meta, and has no handshake", async () => {
    expect(codeOf(await rpc(server(), "tools/list", { _meta: {} }))).toEqual([400, -32602]);
    expect(codeOf(await rpc(server(), "initialize"))).toEqual([404, -32601]);
    expect(codeOf(await rpc(server(), "resources/list"))).toEqual([404, -32601]);
  });
});

describe("the older revisions", () => {
  test.each([
    ["2025-03-26", "2025-03-26"],
    ["2025-06-18", "2025-06-18"],
    ["2025-11-25", "2025-11-25"],
    ["2024-11-05", "2025-11-25"],
  ])("answer an offer of %s with %s, and no session", async (protocolVersion, answered) => {
    const { body, headers } = await older("initialize", { protocolVersion });
    expect([body.id, body.result.protocolVersion, headers.get("mcp-session-id")]).toEqual(["a", answered, null]);
  });

  test("have ping, and no 404 for an unknown method", async () => {
    expect((await older("ping")).body.result).toEqual({});
    expect(codeOf(await older("resources/list"))).toEqual([200, -32601]);
  });
});

test("an unknown revision is refused with those that are known", async () => {
  const { status, body } = await older("tools/list", {}, { "mcp-protocol-version": "2099-01-01" });
  expect([status, body.error.code, body.error.data.requested]).toEqual([400, -32022, "2099-01-01"]);
  expect(body.error.data.supported).toContain("2026-07-28");
});

test("a notification is accepted, and a call without an id is not", async () => {
  const notify = (method) => read(server(), "/mcp", { json: { jsonrpc: "2.0", method, params: { name: "ping" } } });
  expect(await notify("notifications/initialized")).toMatchObject({ status: 202, body: "" });
  expect((await notify("tools/call")).status).toBe(400);
});

test.each([
  ["{", -32700],
  ["", -32600],
  ['{"jsonrpc":"2.0","id":null,"method":"ping"}', -32600],
  ['{"jsonrpc":"2.0","id":1,"method":"ping","params":[]}', -32600],
  ['{"jsonrpc":"2.0","id":1,"result":{}}', -32600],
])("the body %s is refused with %i", async (body, code) => {
  const headers = { "content-type": "application/json" };
  expect(codeOf(await read(server(), "/mcp", { body, headers }))).toEqual([400, code]);
});

test("only a POST of JSON is taken", async () => {
  const api = server({}, { parsers: [textParser()] });
  for (const method of ["GET", "DELETE"]) expect((await read(api, "/mcp", { method })).status).toBe(405);
  expect((await read(api, "/mcp", { body: '{"jsonrpc":"2.0","id":1,"method":"ping"}' })).status).toBe(415);
});

test.each([
  ["https://api.test", "https://api.test/mcp", 200],
  ["https://app.test", "https://api.test/mcp", 200],
  ["https://other.test", "https://api.test/mcp", 403],
  ["null", "https://api.test/mcp", 403],
  // What a page sends once it has rebound its name.
  ["http://rebound.test:8787", "http://rebound.test:8787/mcp", 403],
])("a page of %s that calls %s gets %i", async (origin, path, status) => {
  const api = server({ origins: ["https://app.test"] });
  expect((await send(api, "ping", {}, { path, headers: { origin } })).status).toBe(status);
});

test("the endpoint and its metadata stay out of the OpenAPI document", () => {
  const api = server({ resourceMetadata: { authorization_servers: ["https://id.test"] } });
  expect(Object.keys(openApiDocument(api, { title: "Test" }).paths)).toEqual(["/ping"]);
});

test("a resource's hidden actions, and routes that are not listed, are no tools", async () => {
  const api = createApi();
  api.get("/secret", { name: "secret" }, () => ({}));
  const notes = resource(api, "/notes", {
    name: "notes",
    repository: memoryRepository(),
    serializer: serializer({ id: integer({ readOnly: true }) }),
    only: ["list", "delete"],
    actions: { delete: { hidden: true } },
  });
  mcp(api, "/mcp", { name: "test", tools: [notes, notes.list] });
  expect((await rpc(api, "tools/list")).body.result.tools.map(({ name }) => name)).toEqual(["notes_list"]);
  expect(codeOf(await send(api, "secret", {}))).toEqual([200, -32602]);
});

describe("at start-up", () => {
  const handler = () => ({});
  const opaque = { "~standard": { version: 1, vendor: "test", validate: (value) => ({ value }) } };
  const post = (options) => (api) => api.post("/a", { name: "a", ...options }, handler);

  test.each([
    [/Give it a "name"/, (api) => api.get("/a", handler)],
    [/Another is named "a_b"/, (api) => ["a.b", "a_b"].map((name) => api.get(`/${name}`, { name }, handler))],
    [/"body" that has JSON Schema/, post({ body: opaque })],
    [/"query" that has JSON Schema/, post({ query: opaque })],
    [/needs a file/, post({ body: serializer({ photo: file() }), parsers: (own) => [...own, multipartParser()] })],
    [/Add jsonParser/, post({ body: serializer({ text: string() }), parsers: [multipartParser()] })],
    [/mounts and streams/, post({ renderers: [sseRenderer()] })],
    [/mounts and streams/, (api) => api.mount("/a", () => new Response(), { name: "a" })],
    [/routes of this api/, () => post({})(createApi())],
    [/routes of this api/, () => undefined],
  ])("a route that cannot be a tool throws %s", (message, declare) => {
    const api = createApi();
    expect(() => mcp(api, "/mcp", { name: "test", tools: [declare(api)].flat() })).toThrow(message);
  });

  test.each([
    [{ permissions: [] }, /Unknown option "permissions"/],
    [{ tools: [] }, /list of "tools"/],
    [{ name: undefined }, /"name"/],
    [{ version: "v1" }, /Unknown version "v1"/],
    [{ origins: ["app.test"] }, /not an origin/],
    [{ resourceMetadata: {} }, /"authorization_servers"/],
  ])("the options %o throw", (options, message) => {
    expect(() => server(options)).toThrow(message);
  });

  test("a group is refused, whose guards would not hold for a call", () => {
    const api = createApi();
    expect(() => mcp(api.group("/admin"), "/mcp", { name: "test", tools: [post({})(api)] })).toThrow(/the api itself/);
  });

  test("an older version that cannot be described throws, unless it is not served", () => {
    const api = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
    const adapters = versionAdapters({ v1: { up: (body) => body } });
    const tools = [post({ body: serializer({ text: string() }), adapters })(api)];
    expect(() => mcp(api, "/mcp", { name: "test", tools })).toThrow(/cannot be a tool in v1/);
    expect(mcp(api, "/mcp", { name: "test", tools, version: "v2" }).path).toBe("/mcp");
  });
});

import { createApi, HttpError } from "restline";
import { apiKeyAuth, bearerAuth, cookieAuth, hasScopes } from "restline/auth";
import { mcp } from "restline/mcp";
import { restoreBasePath } from "restline/middleware";
import { isSignedInOrReadOnly } from "restline/permissions";
import { serializer, string } from "restline/serializer";
import { throttle } from "restline/throttle";
import {
  fromAccept,
  fromHeader,
  fromHost,
  fromPath,
  fromQuery,
  rollingVersioning,
  versionAdapters,
  versioning,
} from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";
import { problemIn, rpc, run, send } from "./rpc.ts";

const signedIn = { headers: { authorization: "Bearer good" } };
const guessing = { headers: { authorization: "Bearer bad" } };
const resourceMetadata = { authorization_servers: ["https://id.test"] };

function guarded(options = {}, policies = {}) {
  const verify = vi.fn((token) => (token === "good" ? { id: "ann" } : null));
  const api = createApi({
    clientIp: () => "192.0.2.1",
    authenticators: [bearerAuth({ verify })],
    permissions: [isSignedInOrReadOnly()],
    throttles: [throttle({ name: "calls", rate: "3/min", by: "ip" })],
    ...policies,
  });
  const who = ({ user }) => ({ user });
  api.get("/items/all", who);
  const tools = [
    api.get("/items/:id", { name: "read" }, who),
    api.post("/items", { name: "write" }, who),
    api.post("/admin", { name: "admin", permissions: [hasScopes("items:admin")] }, who),
    api.post("/login", { name: "login", permissions: [] }, () => {
      throw new HttpError(401, { code: "wrong_password" });
    }),
  ];
  mcp(api, "/mcp", { name: "test", tools, ...options });
  return { api, verify };
}

describe("guards", () => {
  test("a call is verified once and charged once, to the same count as a plain request", async () => {
    const { api, verify } = guarded();
    const { body, headers } = await send(api, "write", {}, signedIn);
    expect(body.result.structuredContent).toEqual({ user: { id: "ann" } });
    expect([verify.mock.calls.length, headers.get("x-ratelimit-remaining")]).toEqual([1, "2"]);
    expect((await read(api, "/items/1")).headers.get("x-ratelimit-remaining")).toBe("1");
    await run(api, "read", { id: 1 });
    const problem = problemIn(await run(api, "read", { id: 1 }));
    expect(problem).toMatchObject({ status: 429, code: "throttled" });
    expect(problem.retryAfterSeconds).toBeGreaterThan(0);
  });

  test.each([
    ["a listing", (api) => rpc(api, "tools/list", {}, guessing)],
    ["an unknown method", (api) => rpc(api, "prompts/list", {}, guessing)],
    ["an unknown tool", (api) => send(api, "none", {}, guessing)],
    ["an unknown argument", (api) => send(api, "read", { none: 1 }, guessing)],
    ["an argument that names another route", (api) => send(api, "read", { id: "all" }, guessing)],
    [
      "a notification",
      (api) => read(api, "/mcp", { json: { jsonrpc: "2.0", method: "notifications/x" }, ...guessing }),
    ],
    ["a malformed body", (api) => read(api, "/mcp", { body: "{", ...guessing })],
  ])("%s is no free way to try a credential", async (_, request) => {
    const { api, verify } = guarded();
    const statuses = [];
    for (let count = 0; count < 5; count++) statuses.push((await request(api)).status);
    expect([statuses, verify.mock.calls.length]).toEqual([[401, 401, 401, 429, 429], 3]);
  });

  test("a closed api shows its tools only to those whom it lets read, unless listPermissions says otherwise", async () => {
    const closed = guarded({}, { permissions: undefined }).api;
    expect((await rpc(closed, "tools/list")).status).toBe(401);
    expect((await rpc(closed, "tools/list", {}, signedIn)).status).toBe(200);
    const open = guarded({ listPermissions: [] }, { permissions: undefined }).api;
    expect((await rpc(open, "tools/list")).status).toBe(200);
    expect(problemIn(await run(open, "read", { id: 1 })).status).toBe(401);
  });

  test("without OAuth only a wrong credential is an HTTP error", async () => {
    const { api } = guarded({}, { throttles: [] });
    const { status, headers } = await send(api, "read", { id: 1 }, guessing);
    expect([status, headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="api", error="invalid_token"']);
    expect(problemIn(await run(api, "write", {})).code).toBe("not_authenticated");
    expect(problemIn(await run(api, "admin", {}, signedIn)).code).toBe("insufficient_scope");
  });

  test("with OAuth a missing token or scope is a challenge, and a handler's own 401 is not", async () => {
    const { api } = guarded({ resourceMetadata }, { throttles: [], permissions: undefined });
    const challenge = async (sent) => [(await sent).status, (await sent).headers.get("www-authenticate")];
    const where = 'Bearer resource_metadata="https://api.test/.well-known/oauth-protected-resource/mcp"';
    expect(await challenge(rpc(api, "server/discover"))).toEqual([401, where]);
    expect(await challenge(send(api, "write", {}))).toEqual([401, where]);
    expect(await challenge(send(api, "write", {}, guessing))).toEqual([401, `${where}, error="invalid_token"`]);
    expect(await challenge(send(api, "admin", {}))).toEqual([401, `${where}, scope="items:admin"`]);
    expect(await challenge(send(api, "admin", {}, signedIn))).toEqual([
      403,
      `${where}, error="insufficient_scope", scope="items:admin"`,
    ]);
    expect(problemIn(await run(api, "login", {})).code).toBe("wrong_password");
  });

  test.each(["/api/mcp", "/api/v1/mcp"])("the metadata of %s is public, at the host's root", async (path) => {
    const versions = versioning({ versions: ["v1"], default: "v1", from: [fromPath()] });
    const { api } = guarded({ resourceMetadata }, { basePath: "/api", versioning: versions, permissions: undefined });
    const url = `https://api.test/.well-known/oauth-protected-resource${path}`;
    expect((await rpc(api, "tools/list", {}, { path })).headers.get("www-authenticate")).toContain(`"${url}"`);
    expect((await read(api, url)).body).toEqual({ resource: `https://api.test${path}`, ...resourceMetadata });
  });

  test("a cookie writes only from an origin that its authenticator trusts, and is removed when it is wrong", async () => {
    const authenticators = [cookieAuth({ name: "sid", verify: (id) => (id === "good" ? { id: "ann" } : null) })];
    const { api } = guarded({ origins: ["https://app.test"] }, { authenticators, throttles: [] });
    const from = (origin, sid = "good") => ({ headers: { origin, cookie: `sid=${sid}` } });
    expect((await run(api, "write", {}, from("https://api.test"))).structuredContent.user.id).toBe("ann");
    expect(problemIn(await run(api, "write", {}, from("https://app.test"))).code).toBe("cross_origin_request");
    const { headers } = await send(api, "write", {}, from("https://api.test", "old"));
    expect(headers.get("set-cookie")).toMatch(/^sid=;/);
  });

  test("a key in the endpoint's query signs the call in", async () => {
    const { api } = guarded({}, { authenticators: [apiKeyAuth({ query: "key", verify: (id) => ({ id }) })] });
    expect((await run(api, "write", {}, { path: "/mcp?key=ann" })).structuredContent.user.id).toBe("ann");
  });
});

describe("the request", () => {
  test("has the caller's address, env and waitUntil, and passes the api's middleware", async () => {
    const api = createApi({
      middleware: [
        (ctx, next) => {
          ctx.state.path = ctx.path;
          return next();
        },
      ],
    });
    const route = api.get("/here", { name: "here" }, ({ ip, env, state, waitUntil }) => {
      waitUntil(Promise.resolve());
      return { ip, env, state };
    });
    mcp(api, "/mcp", { name: "test", tools: [route] });
    // Like Bun's, it knows only the request that it made.
    const requestIP = ({ url }) => (url.endsWith("/mcp") ? { address: "192.0.2.7" } : null);
    const runtime = { requestIP, waitUntil: vi.fn() };
    const { structuredContent } = await run(api, "here", {}, { env: { a: 1 }, runtime });
    expect(structuredContent).toEqual({ ip: "192.0.2.7", env: { a: 1 }, state: { path: "/here" } });
    expect(runtime.waitUntil).toHaveBeenCalledOnce();
  });

  test("has the client's own headers, which no argument can set, but for a read not its conditions", async () => {
    const api = createApi();
    const route = api.get("/here", { name: "here", headers: z.object({ "x-tenant": z.string() }) }, ({ request }) => ({
      sent: ["x-tenant", "if-none-match", "if-match", "idempotency-key"].map((name) => request.headers.get(name)),
    }));
    mcp(api, "/mcp", { name: "test", tools: [route] });
    const headers = { "x-tenant": "north", "if-none-match": "*", "if-match": "*", "idempotency-key": "a" };
    expect((await run(api, "here", {}, { headers })).structuredContent.sent).toEqual(["north", null, null, null]);
    expect(problemIn(await run(api, "here", {})).code).toBe("invalid_headers");
    expect(problemIn(await run(api, "here", { "x-tenant": "south" })).code).toBe("invalid_arguments");
  });

  test("keeps the preconditions of a write that the client sends as headers", async () => {
    const api = createApi();
    const route = api.put("/here", { name: "here" }, ({ request }) => ({ sent: Object.fromEntries(request.headers) }));
    mcp(api, "/mcp", { name: "test", tools: [route] });
    const headers = { "if-match": '"a"', "if-unmodified-since": "Sun, 01 Mar 2026 18:00:00 GMT" };
    expect((await run(api, "here", {}, { headers })).structuredContent.sent).toMatchObject(headers);
  });

  const takeTenant = (ctx, next) => {
    ctx.path = ctx.path.replace(/^\/north/, "");
    return next();
  };

  test.each([
    [{ basePath: "/api" }, "/api/mcp", "/api/here"],
    [{ basePath: "/api", middleware: [restoreBasePath()] }, "/mcp", "/api/here"],
    [{ middleware: [takeTenant] }, "/north/mcp", "/north/here"],
  ])("keeps the prefix of the endpoint's path: %#", async (policies, path, seen) => {
    const api = createApi(policies);
    mcp(api, "/mcp", { name: "test", tools: [api.get("/here", { name: "here" }, ({ url }) => url.pathname)] });
    expect((await run(api, "here", {}, { path })).structuredContent.result).toBe(seen);
  });

  test("an exception is reported once, and the model learns nothing of it", async () => {
    const onError = vi.fn();
    const api = createApi({ onError });
    const route = api.get("/broken", { name: "broken" }, () => Promise.reject(new Error("secret")));
    mcp(api, "/mcp", { name: "test", tools: [route] });
    const result = await run(api, "broken", {});
    expect([problemIn(result).status, onError.mock.calls.length]).toEqual([500, 1]);
    expect(JSON.stringify(result)).not.toContain("secret");
  });
});

describe("versions", () => {
  const versions = ["v1", "v2"];

  function versioned(policies, options = {}) {
    const api = createApi(policies);
    const Place = serializer({ location: string() });
    const adapters = versionAdapters({ v1: { renamed: { city: "location" } } });
    const tools = [
      api.post("/places", { name: "add", body: Place, response: Place, adapters }, ({ body }) => body),
      api.get("/news", { name: "news", versions: ["v2"] }, () => []),
    ];
    mcp(api, "/mcp", { name: "test", tools, ...options });
    return api;
  }

  async function expectServed(api, init, field, names) {
    const { tools } = (await rpc(api, "tools/list", {}, init)).body.result;
    expect([tools.map(({ name }) => name), tools[0].inputSchema.required]).toEqual([names, [field]]);
    expect((await run(api, "add", { [field]: "Oslo" }, init)).structuredContent).toEqual({ [field]: "Oslo" });
  }

  describe.each([
    ["the path", fromPath(), { path: "/v1/mcp" }],
    ["a header", fromHeader(), { headers: { "api-version": "v1" } }],
    ["Accept", fromAccept(), { headers: { accept: "application/json; version=1, text/event-stream" } }],
    ["the query", fromQuery(), { path: "/mcp?version=v1" }],
    ["the host", fromHost(), { path: "https://v1.api.test/mcp" }],
  ])("in %s", (_, source, init) => {
    test("tools are listed and called in the version that the client names, or the default", async () => {
      const api = versioned({ versioning: versioning({ versions, default: "v2", from: [source] }) });
      await expectServed(api, init, "city", ["add"]);
      await expectServed(api, {}, "location", ["add", "news"]);
      expect(problemIn(await run(api, "add", { location: "Oslo" }, init)).errors[0].argument).toBe("location");
    });

    test("the option `version` serves one, to a client that names none", async () => {
      const api = versioned({ versioning: versioning({ versions, from: [source] }) }, { version: "v1" });
      await expectServed(api, {}, "city", ["add"]);
    });
  });

  test("an account's pin does not run a call in another version than its tool was listed in", async () => {
    const verify = vi.fn(() => ({ id: "ann" }));
    const api = versioned({
      versioning: rollingVersioning({ versions, default: "v2", from: [fromHeader()], pinned: () => "v1" }),
      authenticators: [bearerAuth({ verify })],
    });
    await expectServed(api, signedIn, "location", ["add", "news"]);
    expect(verify).toHaveBeenCalledTimes(2);
  });

  test("a group that is versioned apart is called in its default", async () => {
    const api = createApi();
    const group = api.group("/shop", { versioning: versioning({ versions, default: "v1", from: [fromPath()] }) });
    mcp(api, "/mcp", { name: "test", tools: [group.get("/cart", { name: "cart" }, ({ url }) => url.pathname)] });
    expect((await run(api, "cart", {})).structuredContent.result).toBe("/shop/v1/cart");
  });
});

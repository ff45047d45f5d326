import { createApi } from "restline";
import { bearerAuth, cookieAuth, memoryTokenStore, tokenAuth } from "restline/auth";
import { idempotency, memoryIdempotencyStore, methodOverride } from "restline/middleware";
import { isSignedIn, isSignedInOrReadOnly } from "restline/permissions";
import { bindingThrottle } from "restline/throttle";
import { describe, expect, test, vi } from "vitest";
import { call } from "../support/call.ts";

const fail = () => Promise.reject(new Error("down"));

test.each([
  ["an authenticator", { authenticators: [bearerAuth({ verify: fail })], permissions: [] }],
  ["a permission", { permissions: [{ allows: fail }] }],
  ["a throttle", { throttles: [{ name: "all", check: fail }] }],
])("when %s fails, the handler does not run", async (_, guards) => {
  const handler = vi.fn();
  const api = createApi({ ...guards, onError() {} });
  api.get("/", handler);
  expect((await call(api, "/", { headers: { authorization: "Bearer ann" } })).status).toBe(500);
  expect(handler).not.toHaveBeenCalled();
});

test("when a token store fails, the caller is not taken for anonymous", async () => {
  const store = memoryTokenStore();
  const tokens = tokenAuth({ store, verify: () => ({ id: "ann" }) });
  const api = createApi({ authenticators: [tokens], permissions: [], onError() {} });
  api.post("/login", (ctx) => tokens.issue(ctx, { subject: "ann" }));
  const handler = vi.fn();
  api.get("/", handler);
  const { token } = await (await call(api, "/login", { method: "POST" })).json();
  for (const method of Object.keys(store)) store[method] = fail;
  expect((await call(api, "/", { headers: { authorization: `Bearer ${token}` } })).status).toBeGreaterThanOrEqual(500);
  expect(handler).not.toHaveBeenCalled();
});

test("when the Rate Limiting binding fails, the request passes and onError hears of it", async () => {
  const onError = vi.fn();
  const api = createApi({
    clientIp: () => "192.0.2.1",
    throttles: [bindingThrottle({ name: "all", binding: { limit: fail }, period: 60 })],
    onError,
  });
  api.get("/", () => "reached");
  expect([(await call(api, "/")).status, onError.mock.calls.length]).toEqual([200, 1]);
});

test.each([
  ["/%61dmin/keys", 401],
  ["/admin/keys/", 401],
  ["/open/../admin/keys", 401],
  ["/open/%2e%2e/admin/keys", 401],
  ["/admin\\keys", 401],
  ["/%2561dmin/keys", 404],
  ["/admin%2Fkeys", 404],
  ["//admin/keys", 404],
  ["/ADMIN/keys", 404],
])("the spelling %s meets the route's guards, or no route", async (path, status) => {
  const api = createApi({ authenticators: [bearerAuth({ verify: () => null })], permissions: [] });
  api.get("/open/*rest", () => "open");
  api.group("/admin", { permissions: [isSignedIn()] }).get("/keys", () => "secret");
  expect((await call(api, path)).status).toBe(status);
});

describe("a route that only reads", () => {
  function setUp() {
    const api = createApi({
      authenticators: [cookieAuth({ name: "id", verify: (id) => ({ id }) })],
      permissions: [isSignedInOrReadOnly()],
      middleware: [methodOverride({ query: "_method" })],
    });
    const remove = vi.fn();
    let runs = 0;
    api.post(
      "/books",
      { readOnly: true, middleware: [idempotency({ store: memoryIdempotencyStore() })] },
      () => ++runs,
    );
    api.delete("/books", remove);
    return { api, remove };
  }

  test.each([{}, { cookie: "id=1", "sec-fetch-site": "cross-site" }])(
    "lends nothing to a write that overrides its method, with the headers %j",
    async (headers) => {
      const { api, remove } = setUp();
      const post = async (path) => (await call(api, path, { method: "POST", headers })).status;
      expect([await post("/books"), await post("/books?_method=DELETE")]).toEqual([200, 403]);
      expect(remove).not.toHaveBeenCalled();
    },
  );

  test("has no answer kept for a retry", async () => {
    const { api } = setUp();
    const post = async () =>
      (await call(api, "/books", { method: "POST", headers: { "idempotency-key": "k" } })).json();
    expect([await post(), await post()]).toEqual([1, 2]);
  });
});

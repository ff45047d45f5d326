import { createApi } from "restline";
import { apiKeyAuth, bearerAuth, memoryTokenStore, secretsMatch, tokenAuth } from "restline/auth";
import { idempotency, memoryIdempotencyStore } from "restline/middleware";
import { redisStore, throttle } from "restline/throttle";
import { afterEach, expect, test, vi } from "vitest";
import { call, read } from "../support/call.ts";

afterEach(() => void vi.restoreAllMocks());

const authenticators = [bearerAuth({ verify: () => ({ id: "SECRET-user" }) })];
const authorization = "Bearer SECRET-token";

/** The same store, and the text of all that its methods are given, less the request's context. */
function watched(store) {
  const spies = Object.keys(store).map((method) => vi.spyOn(store, method));
  const given = () => spies.flatMap((spy) => spy.mock.calls.flat()).filter((each) => !each?.request);
  return { store, written: () => JSON.stringify(given()) };
}

test("a token store is never given a token, when it is issued or used", async () => {
  const { store, written } = watched(memoryTokenStore());
  const tokens = tokenAuth({ store, verify: () => ({ id: "ann" }) });
  const api = createApi({ authenticators: [tokens] });
  api.post("/login", { permissions: [] }, (ctx) => tokens.issue(ctx, { subject: "ann" }));
  api.get("/me", (ctx) => ctx.user);
  const { token } = (await read(api, "/login", { method: "POST" })).body;
  expect((await call(api, "/me", { headers: { authorization: `Bearer ${token}` } })).status).toBe(200);
  expect(written()).toContain("ann");
  expect(written()).not.toContain(token.slice(-20));
});

test("an idempotency store is given neither the key, the caller nor the request's body", async () => {
  const { store, written } = watched(memoryIdempotencyStore());
  const api = createApi({ authenticators });
  api.post("/orders", { middleware: [idempotency({ store })] }, () => "made");
  const headers = { authorization, "idempotency-key": "SECRET-key" };
  expect((await call(api, "/orders", { headers, json: { card: "SECRET-card" } })).status).toBe(200);
  expect(written()).toContain("fingerprint");
  expect(written()).not.toContain("SECRET");
});

test.each(["token", "user", "ip"])("a throttle by %s sends Redis a digest in place of the caller", async (by) => {
  const send = vi.fn(() => Promise.reject(new Error("down")));
  const throttles = [throttle({ name: "all", rate: "1/min", by, store: redisStore(send) })];
  const api = createApi({ authenticators, throttles, clientIp: () => "203.0.113.7", onError() {} });
  api.get("/", () => "reached");
  await call(api, "/", { headers: { authorization } });
  const commands = send.mock.calls.map(([command]) => command).join();
  expect(commands).toMatch(/throttle:1:[\w-]{43}/);
  expect(commands).not.toMatch(/SECRET|203\.0\.113/);
});

test.each(["x", "right-kex", "right-key-and-more"])(
  "secretsMatch() compares the digests of %s and the key",
  async (key) => {
    const verify = async (sent) => (await secretsMatch(sent, "right-key")) && { id: 1 };
    const api = createApi({ authenticators: [apiKeyAuth({ header: "X-Key", verify })] });
    api.get("/", () => "reached");
    const digest = vi.spyOn(crypto.subtle, "digest");
    expect((await call(api, "/", { headers: { "x-key": key } })).status).toBe(403);
    expect(digest.mock.calls.map(([, bytes]) => new TextDecoder().decode(bytes))).toEqual([key, "right-key"]);
  },
);

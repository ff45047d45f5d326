import { createApi, HttpError } from "restline";
import { apiKeyAuth, basicAuth, bearerAuth, memoryTokenStore, tokenAuth } from "restline/auth";
import { expect, test } from "vitest";
import { call, read } from "../support/call.ts";

const bearer = bearerAuth({ verify: async (token) => (token === "x" ? "by token" : null) });
const basic = basicAuth({ verify: ({ username, password }) => (password ? `${username}/${password}` : null) });
const key = apiKeyAuth({ header: "X-Key", query: "key", verify: (sent) => (sent === "k" ? "by key" : null) });

function apiWith(...authenticators) {
  const api = createApi({ authenticators });
  api.get("/me", ({ user }) => user);
  api.get("/public", { permissions: [] }, ({ user, url, query }) => ({ user, url, query }));
  return api;
}
const as = (authorization, more?) => ({ headers: { authorization, ...more } });
const utf8Base64 = (text) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));

test.each([
  [as("bearer x"), "by token"],
  [as("BEARER   x"), "by token"],
  [as(`Basic ${btoa("ann:a:b")}`), "ann/a:b"],
  [as(`basic ${utf8Base64("åse:pæss€")}`), "åse/pæss€"],
  [as(`Basic ${btoa("åse:pæss")}`), "åse/pæss"],
  [{ headers: { "x-key": "k" } }, "by key"],
])("%j is accepted", async (init, user) => {
  expect((await read(apiWith(bearer, basic, key), "/me", init)).body).toBe(user);
});

test("an anonymous caller gets a 401 with every challenge", async () => {
  const { body, headers } = await read(apiWith(bearer, basic, key), "/me");
  expect(body).toMatchObject({ status: 401, code: "not_authenticated" });
  expect(headers.get("www-authenticate")).toBe('Bearer realm="api", Basic realm="api", charset="UTF-8"');
});

test.each(["Bearer y", "Bearer", "Basic !!!", `Basic ${btoa("no colon")}`, `Basic ${btoa("ann:")}`])(
  "%s on a public route is a 401, not an anonymous caller",
  async (authorization) => {
    const { body, headers } = await read(apiWith(bearer, basic), "/public", as(authorization));
    expect([body.status, body.code, headers.has("www-authenticate")]).toEqual([401, "invalid_credentials", true]);
  },
);

test("the first authenticator to find a credential decides", async () => {
  expect((await call(apiWith(bearer, key), "/me", as("Bearer y", { "x-key": "k" }))).status).toBe(401);
  expect((await call(apiWith(key, bearer), "/me", as("Bearer y", { "x-key": "k" }))).status).toBe(200);
});

test("where no authenticator has a challenge, the refusal is a 403", async () => {
  expect([(await call(apiWith(key), "/me")).status, (await call(apiWith(key), "/me?key=no")).status]).toEqual([
    403, 403,
  ]);
});

test("the scheme word can be changed, and is matched whole", async () => {
  const api = apiWith(bearerAuth({ scheme: "Token", verify: (token) => token }));
  expect((await read(api, "/me", as("token abc"))).body).toBe("abc");
  for (const other of ["Bearer abc", "Tokenabc", "Tokens abc"]) {
    expect((await call(api, "/me", as(other))).headers.get("www-authenticate")).toBe('Token realm="api"');
  }
});

test("a key in the query is in neither ctx.query nor ctx.url", async () => {
  expect((await read(apiWith(key), "/public?key=k&page=2")).body).toEqual({
    user: "by key",
    url: "https://api.test/public?page=2",
    query: { page: "2" },
  });
});

test.each([undefined, false])("a verify that gives %s lets nobody in", async (answer) => {
  expect((await call(apiWith(bearerAuth({ verify: () => answer })), "/me", as("Bearer x"))).status).toBe(401);
});

test("a 401 that the app throws gets the challenge too", async () => {
  const api = apiWith(bearerAuth({ verify: () => Promise.reject(new HttpError(401, { code: "expired" })) }));
  const { body, headers } = await read(api, "/me", as("Bearer x"));
  expect([body.code, headers.get("www-authenticate")]).toEqual(["expired", 'Bearer realm="api"']);
});

test("an authenticator that is listed twice still refuses a token of another kind", async () => {
  const tokens = tokenAuth({ store: memoryTokenStore(), verify: () => "ann" });
  expect((await call(apiWith(tokens, tokens), "/public", as("Bearer x"))).status).toBe(401);
});

test("an authenticator's late failure still meets the throttles after it", async () => {
  const failing = {
    authenticate: async () => ({
      token: "x",
      get user() {
        throw new HttpError(401);
      },
    }),
  };
  const usedUp = { name: "none", check: () => ({ retryAfter: 5, remaining: 0, headers: {} }) };
  const api = createApi({ authenticators: [failing], throttles: [usedUp] });
  api.get("/", () => 1);
  expect((await call(api, "/")).status).toBe(429);
});

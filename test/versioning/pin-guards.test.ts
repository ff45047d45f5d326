// Leaving the version out must get a caller past no guard that naming it would meet.
import { createApi } from "restline";
import { apiKeyAuth, bearerAuth, cookieAuth } from "restline/auth";
import { csvRenderer } from "restline/renderers";
import { throttle } from "restline/throttle";
import { fromHeader, rollingVersioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";

const pinning = () =>
  rollingVersioning({
    versions: ["v1", "v2"],
    default: "v2",
    from: [fromHeader()],
    pinned: (user) => user.pin,
    responseHeader: "Api-Version",
  });
const bearer = bearerAuth({ verify: (pin) => ({ pin }) });

function twoRoutes(options, old = {}) {
  const api = createApi({ versioning: pinning(), authenticators: [bearer], ...options });
  for (const method of ["GET", "POST"]) {
    api.on(method, "/", { versions: ["v1"], name: "old", ...old }, () => "old");
    api.on(method, "/", { versions: ["v2"], name: "new" }, () => "new");
  }
  return api;
}

describe.each([
  ["named", { "api-version": "v1" }],
  ["pinned", {}],
])("in a version that is %s", (_, naming) => {
  const send = (api, headers?, json?) =>
    read(api, "/", { json, headers: { authorization: "Bearer v1", ...naming, ...headers } });

  test.each([
    ["route", ({ route }) => (route.name === "old" ? 10 : 1)],
    ["version", ({ version }) => (version === "v1" ? 10 : 1)],
  ])("a throttle's cost goes by the caller's own %s, and its 429 names the version", async (_, cost) => {
    const throttles = [throttle({ name: "all", rate: "10/min", by: "token", cost })];
    const api = twoRoutes({ throttles });
    const [first, second] = [await send(api), await send(api)];
    expect([first.status, second.status, second.headers.get("api-version")]).toEqual([200, 429, "v1"]);
  });

  test("the route's authenticators decide in their own order, each asked once", async () => {
    const verify = vi.fn((pin) => ({ pin }));
    const token = bearerAuth({ verify });
    const key = apiKeyAuth({ header: "X-Key", verify: (key) => (key === "right" ? { staff: true } : null) });
    const api = createApi({ versioning: pinning(), authenticators: [token] });
    api.get("/", { versions: ["v1"], authenticators: [key, token] }, ({ user }) => user);
    api.get("/", { versions: ["v2"] }, ({ user }) => user);
    expect((await send(api)).body).toEqual({ pin: "v1" });
    expect(verify).toHaveBeenCalledOnce();
    expect((await send(api, { "x-key": "wrong" })).status).toBe(401);
    expect((await send(api, { "x-key": "right" })).body).toEqual({ staff: true });
  });

  test("an authenticator that goes by the version judges in that one, and can read the body", async () => {
    const verify = async (pin, ctx) => (ctx.version === "v2" || (await ctx.data()).old ? { pin } : null);
    const api = createApi({ versioning: pinning(), authenticators: [bearerAuth({ verify })] });
    api.post("/", (ctx) => ctx.data());
    expect((await send(api, {}, { old: false })).status).toBe(401);
    expect((await send(api, {}, { old: true })).body).toEqual({ old: true });
  });

  test("so does one that goes by the route", async () => {
    const verify = (pin, { route }) => (route.name === "new" ? { pin } : null);
    expect((await send(twoRoutes({ authenticators: [bearerAuth({ verify })] }))).status).toBe(401);
  });

  test("the state and the headers are those that an authenticator leaves in that version", async () => {
    function verify(pin, { version, state, headers }) {
      state[version] = true;
      headers.set("x-judged", version);
      return { pin };
    }
    const api = createApi({ versioning: pinning(), authenticators: [bearerAuth({ verify })] });
    api.get("/", ({ state }) => state);
    const { body, headers } = await send(api);
    expect([body, headers.get("x-judged")]).toEqual([{ v1: true }, "v1"]);
  });

  test("a credential is verified once, whatever another authenticator reads, and so is a cookie on a write", async () => {
    const verify = vi.fn((pin) => ({ pin }));
    const legacy = { authenticate: ({ version }) => (version === "v0" ? { user: {} } : undefined) };
    const api = twoRoutes({ authenticators: [legacy, cookieAuth({ name: "pin", verify })] });
    expect((await send(api, { cookie: "pin=v1" }, {})).body).toBe("old");
    expect(verify).toHaveBeenCalledOnce();
  });
});

test("an answer that could follow a pin varies by the credential, with a caller or without", async () => {
  const api = createApi({ versioning: pinning(), authenticators: [bearer], permissions: [] });
  api.get("/", ({ version }) => version);
  const varyOf = async (headers) => (await read(api, "/", { headers })).headers.get("vary");
  expect(await Promise.all([{}, { authorization: "Bearer v1" }, { "api-version": "v1" }].map(varyOf))).toEqual([
    "API-Version, Authorization",
    "API-Version, Authorization",
    "API-Version",
  ]);
});

test("a throttle that only the first route has sees that route's parameters and user", async () => {
  const by = vi.fn(({ params, user }) => `${params.org} ${user.pin}`);
  const api = createApi({ versioning: pinning(), authenticators: [bearer] });
  api.get("/:org", { versions: ["v2"], throttles: [throttle({ name: "own", rate: "9/min", by })] }, () => "new");
  api.get("/:id", { versions: ["v1"], authenticators: [] }, ({ params }) => params);
  expect((await read(api, "/acme", { headers: { authorization: "Bearer v1" } })).body).toEqual({ id: "acme" });
  expect(by).toHaveLastReturnedWith("acme v1");
});

test("a 406 does not tell a right credential from a wrong one once the throttle is used up", async () => {
  expectLogged("Callers without an address share one count");
  const authenticators = [bearerAuth({ verify: (pin) => (pin === "v1" ? { pin } : null) })];
  const throttles = [throttle({ name: "all", rate: "1/min", by: () => null })];
  const api = twoRoutes({ authenticators, throttles }, { renderers: [csvRenderer()] });
  const statuses = [];
  for (const token of ["wrong", "wrong", "v1"]) {
    statuses.push((await read(api, "/", { headers: { accept: "x/y", authorization: `Bearer ${token}` } })).status);
  }
  expect(statuses).toEqual([401, 429, 429]);
});

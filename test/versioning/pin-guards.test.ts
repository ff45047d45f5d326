// Leaving the version out must get a caller past no guard that naming it would meet.
import { createApi } from "restline";
import { apiKeyAuth, bearerAuth } from "restline/auth";
import { throttle } from "restline/throttle";
import { fromHeader, rollingVersioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { read } from "../support/call.ts";

const pinning = () =>
  rollingVersioning({
    versions: ["v1", "v2"],
    default: "v2",
    from: [fromHeader()],
    pinned: (user) => user.pin,
    responseHeader: "Api-Version",
  });
const bearer = bearerAuth({ verify: (pin) => ({ pin }) });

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
    const api = createApi({ versioning: pinning(), authenticators: [bearer], throttles });
    api.get("/", { versions: ["v1"], name: "old" }, () => "old");
    api.get("/", { versions: ["v2"], name: "new" }, () => "new");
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

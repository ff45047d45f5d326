import { createApi, reply } from "restline";
import { bearerAuth } from "restline/auth";
import { cors, timeout } from "restline/middleware";
import { throttle } from "restline/throttle";
import { expect, test } from "vitest";
import { call } from "../support/call.ts";

const origin = "https://app.test";
const preflight = { origin, "access-control-request-method": "PATCH", "access-control-request-headers": "x-a,x-b" };

function apiOf(options = { origins: [origin], credentials: true }) {
  const api = createApi({
    clientIp: () => "192.0.2.1",
    middleware: [timeout({ timeoutMs: 300 }), cors(options)],
    authenticators: [bearerAuth({ verify: (token) => token })],
    onError() {},
  });
  const open = api.group("/", { permissions: [] });
  api.patch("/private", { throttles: [throttle({ name: "one", rate: "1/min", by: "ip" })] }, () => "done");
  open.get("/varies", () => reply("ok", { headers: { vary: "Accept-Language" } }));
  open.get("/redirect", () => Response.redirect("https://api.test/varies"));
  open.get("/fetched", () => new Response("", { headers: { "access-control-allow-origin": "*" } }));
  open.get("/broken", () => Promise.reject(new Error("broken")));
  open.get("/slow", () => new Promise(() => {}));
  return api;
}
const allowed = ({ headers }) => headers.get("access-control-allow-origin");

test("a preflight needs no credential and uses no quota", async () => {
  const api = apiOf();
  await call(api, "/private", { method: "OPTIONS", headers: preflight });
  const response = await call(api, "/private", { method: "OPTIONS", headers: preflight });
  expect(response.status).toBe(204);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-allow-credentials": "true",
    "access-control-allow-methods": "PATCH",
    "access-control-allow-headers": "x-a,x-b",
    vary: "Access-Control-Request-Method, Access-Control-Request-Headers, Origin",
  });
  const write = () => call(api, "/private", { method: "PATCH", headers: { origin, authorization: "Bearer a" } });
  expect((await write()).status).toBe(200);
  const refused = await write();
  expect([refused.status, allowed(refused)]).toEqual([429, origin]);
  const exposed = refused.headers.get("access-control-expose-headers").toLowerCase().split(", ");
  const sent = [...refused.headers.keys()].filter((name) => /ratelimit|retry/.test(name));
  expect(exposed).toEqual(expect.arrayContaining([...sent, "x-ratelimit-limit", "link", "location", "etag"]));
});

test.each([
  ["/redirect", 302],
  ["/missing", 404],
  ["/private", 405],
  ["/broken", 500],
  ["/slow", 503],
])("%s is a %i that the page can read", async (path, status) => {
  const response = await call(apiOf(), path, { headers: { origin } });
  expect([response.status, allowed(response)]).toEqual([status, origin]);
});

test("Vary is appended to, even for a request with no origin", async () => {
  expect((await call(apiOf(), "/varies")).headers.get("vary")).toBe("Accept-Language, Origin");
});

test.each(["https://app.test.other.test", "http://app.test", "null"])("%s is granted nothing", async (other) => {
  const asked = await call(apiOf(), "/private", { method: "OPTIONS", headers: { ...preflight, origin: other } });
  expect([asked.status, allowed(asked)]).toEqual([403, null]);
  expect(allowed(await call(apiOf(), "/fetched", { headers: { origin: other } }))).toBeNull();
});

test("a function decides by env, and neither a promise nor a null origin passes", async () => {
  const ask = async (origins, origin) =>
    allowed(await call(apiOf({ origins }), "/varies", { headers: { origin }, env: { APP: "https://app.test" } }));
  expect(await ask((given, ctx) => given === ctx.env.APP, origin)).toBe(origin);
  expect([await ask(async () => false, origin), await ask(() => true, "null")]).toEqual([null, null]);
});

test("* is sent to everyone alike, and lists narrow a preflight", async () => {
  const api = apiOf({ origins: "*", allowMethods: ["get", "put"], allowHeaders: ["X-A"] });
  const response = await call(api, "/varies");
  expect([allowed(response), response.headers.get("vary")]).toEqual(["*", "Accept-Language"]);
  const { headers } = await call(api, "/private", { method: "OPTIONS", headers: preflight });
  expect(["methods", "headers"].map((name) => headers.get(`access-control-allow-${name}`))).toEqual([
    "GET, PUT",
    "X-A",
  ]);
});

test("an OPTIONS that is no preflight reaches the router", async () => {
  const { headers } = await call(apiOf(), "/private", { method: "OPTIONS", headers: { origin } });
  expect(headers.get("allow")).toBe("OPTIONS, PATCH");
});

test("* with credentials, and what is no origin, fail at start-up", () => {
  expect(() => cors({ origins: "*", credentials: true })).toThrow("List the origins");
  expect(() => cors({ origins: origin })).toThrow("as a list");
  for (const bad of ["*", "null", "app.test", "https://app.test/", "https://*.app.test", "https://app.test:443"]) {
    expect(() => cors({ origins: [bad] })).toThrow("not an origin");
  }
});

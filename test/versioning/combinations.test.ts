import { createApi, reply } from "restline";
import { apiKeyAuth, bearerAuth, cookieAuth } from "restline/auth";
import { describeOptions } from "restline/openapi";
import { integer, serializer, string } from "restline/serializer";
import { throttle } from "restline/throttle";
import { deprecation, fromHeader, rollingVersioning, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { call, read } from "../support/call.ts";

const versions = { versions: ["v1", "v2"], default: "v2", from: [fromHeader()] };
const pinning = () => rollingVersioning({ ...versions, pinned: (user) => user.pin });

describe("where a pin leads from a read to a write", () => {
  function setUp(authenticator) {
    const api = createApi({ versioning: pinning(), authenticators: [authenticator] });
    api.post("/reports", { versions: ["v2"], readOnly: true }, () => "read");
    api.post("/reports", { versions: ["v1"] }, () => "written");
    return (headers, query = "") => read(api, `/reports${query}`, { method: "POST", headers });
  }

  test("a cookie is taken only from the api's own origin", async () => {
    const post = setUp(cookieAuth({ name: "pin", verify: (pin) => ({ pin }) }));
    const from = async (site, pin) => (await post({ cookie: `pin=${pin}`, "sec-fetch-site": site })).body;
    expect((await from("cross-site", "v1")).code).toBe("cross_origin_request");
    expect([await from("same-origin", "v1"), await from("cross-site", "v2")]).toEqual(["written", "read"]);
  });

  test("a key in the query still holds, and is verified once if no cookie comes with it", async () => {
    const verify = vi.fn((pin) => ({ pin }));
    const post = setUp(apiKeyAuth({ query: "key", verify }));
    expect([(await post({}, "?key=v1")).body, verify.mock.calls.length]).toEqual(["written", 1]);
    expect((await post({ cookie: "theme=dark" }, "?key=v1")).body).toBe("written");
  });
});

test("OPTIONS describes the writes of the caller's pinned version, for one verification and one charge", async () => {
  const verify = vi.fn((pin) => ({ pin }));
  const api = createApi({
    clientIp: () => "192.0.2.1",
    versioning: pinning(),
    authenticators: [bearerAuth({ verify })],
    throttles: [throttle({ name: "all", rate: "9/min", by: "ip" })],
    middleware: [describeOptions()],
  });
  const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
  api.post("/zoos", { adapters, body: z.object({ city: z.string() }) }, () => "made");
  api.delete("/zoos", { versions: ["v2"] }, () => "gone");
  async function offered(pin, more?) {
    const headers = { authorization: `Bearer ${pin}`, ...more };
    const { body, headers: answered } = await read(api, "/zoos", { method: "OPTIONS", headers });
    return [Object.keys(body.actions).sort(), body.actions.POST.body.required, answered.get("x-ratelimit-remaining")];
  }
  expect(await offered("v1")).toEqual([["POST"], ["town"], "8"]);
  expect(await offered("v2")).toEqual([["DELETE", "POST"], ["city"], "7"]);
  expect(await offered("v1", { "api-version": "v2" })).toEqual([["DELETE", "POST"], ["city"], "6"]);
  expect(verify).toHaveBeenCalledTimes(3);
});

test("a deprecated api in a deprecated version sends the earlier of each date, and each link once", async () => {
  const v1 = { since: "2026-01-01", sunset: "2090-01-01", link: "https://docs.test/v2" };
  const api = createApi({
    versioning: versioning({ ...versions, deprecated: { v1 } }),
    middleware: [deprecation({ since: "2020-01-01", sunset: "2080-01-01", link: "https://docs.test/end" })],
  });
  api.get("/a", { versions: ["v2"] }, () => "new");
  api.get("/a", { versions: ["v1"] }, () => "old");
  const { headers } = await call(api, "/a", { headers: { "api-version": "v1" } });
  expect(["deprecation", "sunset", "link"].map((name) => headers.get(name))).toEqual([
    "@1577836800",
    "Mon, 01 Jan 2080 00:00:00 GMT",
    '<https://docs.test/end>; rel="deprecation", <https://docs.test/v2>; rel="deprecation"',
  ]);
});

describe("a serializer's renames", () => {
  const adapters = versionAdapters({ v1: { renamed: { town: "city", size: "area" } } });
  const Place = serializer({ city: string(), area: integer({ optional: true }) }, { adapters });
  const inVersion = (version) => ({ headers: { "api-version": version } });

  test("hold where it is a route's query", async () => {
    const api = createApi({ versioning: versioning(versions) });
    api.get("/zoos", { query: Place }, (ctx) => [ctx.query.city, ctx.query.area]);
    expect((await read(api, "/zoos?town=Oslo&size=5", inVersion("v1"))).body).toEqual(["Oslo", 5]);
    expect((await read(api, "/zoos?city=Oslo&area=5", inVersion("v2"))).body).toEqual(["Oslo", 5]);
    const { body } = await read(api, "/zoos?city=Oslo", inVersion("v1"));
    expect(body.errors.map(({ pointer }) => pointer)).toEqual(["/town"]);
  });

  test("hold where it is one of a route's responses", async () => {
    const api = createApi({ versioning: versioning(versions) });
    api.get("/zoos", { responses: { 202: Place } }, () => reply({ city: "Oslo", secret: 1 }, { status: 202 }));
    expect((await read(api, "/zoos", inVersion("v1"))).body).toEqual({ town: "Oslo" });
    expect((await read(api, "/zoos", inVersion("v2"))).body).toEqual({ city: "Oslo" });
  });
});

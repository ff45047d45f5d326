import { createApi } from "restline";
import { apiKeyAuth, bearerAuth } from "restline/auth";
import { cors } from "restline/middleware";
import { openApiDocument } from "restline/openapi";
import { csvRenderer } from "restline/renderers";
import { testClient } from "restline/testing";
import { memoryStore, throttle } from "restline/throttle";
import { deprecation, fromHeader, fromPath, rollingVersioning, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const [OLD, MID, NEW] = ["2025-01-01", "2025-06-01", "2026-01-01"];

function setUp(options = {}, rate = "100/min") {
  const log = [];
  const noting = (name, beforeAuth?) => {
    const inner = throttle({ name, rate, by: "ip", store: memoryStore() });
    return { name, beforeAuth, check: (ctx) => log.push(name) && inner.check(ctx) };
  };
  const verify = async (token) =>
    log.push("verify") && token !== "wrong" ? { pin: token === "none" ? null : token } : null;
  const api = createApi({
    versioning: rollingVersioning({
      versions: [OLD, MID, NEW],
      default: NEW,
      from: [fromHeader("Acme-Version")],
      pinned: async (user) => user.pin,
      responseHeader: "Acme-Version",
      ...options,
    }),
    middleware: [cors({ origins: "*" })],
    authenticators: [bearerAuth({ verify })],
    throttles: [noting("before", true), noting("after")],
    permissions: [{ allows: ({ user }) => log.push("permission") && !!user }],
  });
  const Zoo = z.object({ city: z.string() });
  const adapters = versionAdapters({ [OLD]: { renamed: { town: "city" } } });
  api.post("/zoos", { adapters, body: Zoo, response: Zoo }, ({ body }) => body);
  api.get("/version", { permissions: [] }, ({ version }) => ({ version }));
  const send = (path, token?, { version, body, headers } = {}) =>
    testClient(api)[body ? "post" : "get"](path, {
      body,
      headers: {
        ...headers,
        ...(token && { authorization: `Bearer ${token}` }),
        ...(version && { "acme-version": version }),
      },
    });
  return { api, log, send };
}

describe("a pinned version", () => {
  test("holds for a caller who names none, with one verification and the guards in their order", async () => {
    const { send, log } = setUp();
    const { body, headers } = await send("/zoos", OLD, { body: { town: "Oslo" } });
    expect([body, headers.get("acme-version")]).toEqual([{ town: "Oslo" }, OLD]);
    expect(log).toEqual(["before", "verify", "after", "permission"]);
    expect(headers.get("access-control-expose-headers")).toMatch(/X-Request-Id, Acme-Version$/);
    expect(headers.get("x-ratelimit-remaining")).toBe("99");
  });

  test("gives way to a named one, and to the default where there is no pin or no user", async () => {
    const { send } = setUp();
    const answers = [send("/version", OLD, { version: MID }), send("/version", "none"), send("/version")];
    expect((await Promise.all(answers)).map(({ body }) => body.version)).toEqual([MID, NEW, NEW]);
  });

  test("finds a route that only that version has, and none that it lacks", async () => {
    const { api, send } = setUp();
    api.get("/old", { versions: [OLD] }, () => "old");
    api.get("/new", { versions: [NEW] }, () => "new");
    const asked = [
      ["/old", OLD],
      ["/old", NEW],
      ["/new", OLD],
      ["/new", NEW],
      ["/old", "wrong"],
    ];
    const answers = await Promise.all(asked.map(([path, token]) => send(path, token)));
    expect(answers.map(({ status }) => status)).toEqual([200, 404, 404, 200, 401]);
  });

  test("meets all the guards and renderers of its own route", async () => {
    const { api, send } = setUp();
    const own = throttle({ name: "own", rate: "1/min", by: "ip", store: memoryStore() });
    const authenticators = [apiKeyAuth({ header: "X-Key", verify: () => ({ staff: true }) })];
    api.get("/report", { versions: [MID, NEW] }, () => [{ a: 1 }]);
    const older = { versions: [OLD], authenticators, renderers: [csvRenderer()], throttles: (all) => [...all, own] };
    api.get("/report", older, ({ user }) => [user]);
    const headers = { "x-key": "k", accept: "text/csv" };
    expect((await send("/report", OLD, { headers })).body).toBe("staff\r\ntrue\r\n");
    expect((await send("/report", OLD, { headers })).status).toBe(429);
    api.get("/keys", { versions: [MID, NEW] }, () => "open");
    api.get("/keys", { versions: [OLD], authenticators }, () => "secret");
    expect((await send("/keys", OLD)).status).toBe(403);
  });

  test("is no way to tell a right credential from a wrong one once the throttle is used up", async () => {
    const { api, send } = setUp({}, "1/min");
    api.get("/new", { versions: [NEW], throttles: (all) => all.slice(1) }, () => "new");
    const statuses = [];
    for (const token of ["wrong", "wrong", OLD]) statuses.push((await send("/new", token)).status);
    expect(statuses).toEqual([401, 429, 429]);
  });

  test("is retired like any other, and a retired default does not touch it", async () => {
    const ended = { since: "2020-01-01", sunset: "2021-01-01" };
    const { send } = setUp({ default: MID, deprecated: { [MID]: ended } });
    const [kept, retired] = [await send("/version", NEW), await send("/version", MID)];
    expect([kept.status, kept.headers.get("deprecation"), retired.status]).toEqual([200, null, 410]);
  });

  test("with no default, a caller is asked for a credential first and then for a version", async () => {
    const { send } = setUp({ default: undefined });
    const body = { city: "Oslo" };
    const answers = [send("/zoos", undefined, { body }), send("/zoos", "none", { body }), send("/version", "2030")];
    expect((await Promise.all(answers)).map(({ body }) => body.code)).toEqual([
      "not_authenticated",
      "missing_version",
      "unknown_version",
    ]);
  });
});

describe("betweenDates", () => {
  test.each([
    ["2025-05-31", OLD],
    [MID, MID],
    ["2025-06-02", MID],
    ["2026-03-01", NEW],
    ["2024-12-31", undefined],
    ["2025-02-31", undefined],
    ["2025-7", undefined],
  ])("%s is served as %s", async (version, served) => {
    const { status, body } = await setUp({ betweenDates: true }).send("/version", undefined, { version });
    expect([status, body.version]).toEqual([served ? 200 : 400, served]);
  });

  test("covers a pin and the path, and is off by default", async () => {
    const { send } = setUp({ betweenDates: true, from: [fromPath()] });
    expect((await send("/version", "2025-03-01")).body).toEqual({ version: OLD });
    expect((await send("/2025-07-01/version")).body).toEqual({ version: MID });
    expect((await setUp().send("/version", undefined, { version: "2025-03-01" })).status).toBe(400);
  });

  test.each([{ versions: ["v1", NEW], betweenDates: true }, { betweenDate: true }, { responseHeader: "a b" }])(
    "%o throws at start-up",
    (options) => expect(() => setUp(options)).toThrow(),
  );
});

describe("a deprecated route", () => {
  const api = createApi({
    versioning: versioning({
      versions: ["v1", "v2"],
      from: [fromPath()],
      deprecated: { v1: { since: "2026-01-01", sunset: "2090-01-01", link: "https://docs.test/v2" } },
    }),
  });
  const going = deprecation({ since: "2026-06-01", sunset: "2080-01-01", link: "https://docs.test/find" });
  api.get("/search", { middleware: [going] }, () => "found");
  api.get("/find", () => "found");
  api.group("/gone", { middleware: [deprecation({ since: "2020-01-01", sunset: "2021-01-01" })] }).get("/a", () => "a");
  const noticeOf = async (path) => {
    const { status, headers } = await testClient(api).get(path);
    return [status, ...["deprecation", "sunset", "link"].map((name) => headers.get(name))];
  };
  const [sunset, link] = ["Mon, 01 Jan 2080 00:00:00 GMT", '<https://docs.test/find>; rel="deprecation"'];

  test("says so in its answers, and its neighbours do not", async () => {
    expect(await noticeOf("/v2/search")).toEqual([200, "@1780272000", sunset, link]);
    expect(await noticeOf("/v2/find")).toEqual([200, null, null, null]);
  });

  test("in a deprecated version has the earlier of each date, and both links", async () => {
    const links = `<https://docs.test/v2>; rel="deprecation", ${link}`;
    expect(await noticeOf("/v1/search")).toEqual([200, "@1767225600", sunset, links]);
  });

  test("is a 410 from its sunset on, and documents mark it", async () => {
    expect((await testClient(api).get("/v2/gone/a")).body).toMatchObject({ status: 410, code: "route_retired" });
    const { get } = openApiDocument(api, { title: "Books" }).paths["/v2/search"];
    expect([get.deprecated, "410" in get.responses]).toEqual([true, true]);
  });

  test("needs its dates in order", () => {
    expect(() => deprecation({ since: "2026-01-01", sunset: "2025-01-01" })).toThrow("not before it");
  });
});

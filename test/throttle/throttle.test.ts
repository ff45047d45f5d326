import fc from "fast-check";
import { createApi, trustProxies } from "restline";
import { bearerAuth } from "restline/auth";
import { memoryStore, throttle } from "restline/throttle";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { addressBlock } from "../../src/http/address-block.ts";
import { call, read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";

const start = Date.UTC(2026, 0);
const setSeconds = (seconds) => vi.spyOn(Date, "now").mockReturnValue(start + seconds * 1000);
beforeEach(() => void setSeconds(0));
afterEach(() => vi.restoreAllMocks());

const users = { a1: { id: "a" }, a2: { id: "a" }, vip: { id: "v", vip: true }, mimic: { id: "203.0.113.7" } };

function apiWith(throttles, options) {
  const api = createApi({
    authenticators: [bearerAuth({ verify: (token) => users[token] ?? null })],
    permissions: [],
    throttles: [throttles].flat().map((it) => (it.check ? it : throttle({ name: "test", rate: "1/min", ...it }))),
    ...options,
  });
  api.get("/", () => undefined);
  return api;
}

function ask(api, { path = "/", ip = "203.0.113.7", token, headers } = {}) {
  const credential = token && { authorization: `Bearer ${token}` };
  return read(api, path, { headers: { ...(ip && { "cf-connecting-ip": ip }), ...credential, ...headers } });
}

async function statuses(api, requests) {
  const seen = [];
  for (const request of requests) seen.push((await ask(api, request)).status);
  return seen;
}

const tokens = (...list) => list.map((token) => ({ token }));
const addresses = (...list) => list.map((ip) => ({ ip }));

describe("rates", () => {
  test.each([
    ["5/s", 5, 1],
    ["100/min", 100, 60],
    ["5/10m", 5, 600],
    ["7 / 2 hours", 7, 7200],
    ["1000/day", 1000, 86_400],
    ["1/30d", 1, 2_592_000],
  ])("%s is %i in %i seconds", async (rate, limit, seconds) => {
    const { headers } = await ask(apiWith({ rate, headers: "draft-10" }));
    expect(headers.get("ratelimit-policy")).toBe(`"test";q=${limit};w=${seconds}`);
  });

  test.each(["1/month", "1/M", "5/ms", "ten/min", "5/0s", "-1/s", "1.5/s", "5/fortnight", "100", "", undefined])(
    "%s fails at start-up",
    (rate) => expect(() => throttle({ name: "test", rate })).toThrow(/like "100\/min"/),
  );

  test("0/s lets nobody in", async () => {
    expect(await statuses(apiWith({ rate: "0/s" }), [{}])).toEqual([429]);
  });

  test("a function gives each caller its own rate, or exempts it", async () => {
    const api = apiWith({ rate: async ({ user }) => (user?.vip ? null : user ? "2/min" : "1/min") });
    expect(await statuses(api, [{}, {}, ...tokens("a1", "a1", "a1")])).toEqual([204, 429, 204, 204, 429]);
    expect(await statuses(api, tokens("vip", "vip", "vip"))).toEqual([204, 204, 204]);
    expect((await ask(api, { token: "vip" })).headers.has("x-ratelimit-limit")).toBe(false);
  });

  test("a request under a short window does not erase what a long one has counted", async () => {
    const api = apiWith({ rate: ({ query }) => (query.cheap ? "9/s" : "1/hour") });
    await ask(api);
    setSeconds(5);
    expect(await statuses(api, [{ path: "/?cheap=1" }, {}])).toEqual([204, 429]);
  });
});

describe("mistakes", () => {
  test.each([
    [{ name: undefined }, /a name/],
    [{ name: 'a"b' }, /a name/],
    [{ by: "address" }, /Set "by"/],
    [{ headers: "ietf" }, /Set "headers"/],
    [{ cost: -1 }, /cost must be 0 or more/],
  ])("%o fails at start-up", (options, message) => expect(() => apiWith(options)).toThrow(message));

  test.each([
    { rate: () => undefined },
    { rate: () => "lots" },
    { cost: () => Number.NaN },
    { cost: () => null },
    { cost: () => -5 },
  ])("a function that gives nonsense lets no request through (%#)", async (options) => {
    const onError = vi.fn();
    expect(await statuses(apiWith(options, { onError }), [{}])).toEqual([500]);
    expect(onError).toHaveBeenCalledOnce();
  });
});

describe("who is counted", () => {
  test("by token, each token has its own count", async () => {
    expect(await statuses(apiWith({ by: "token" }), tokens("a1", "a2", "a1"))).toEqual([204, 204, 429]);
  });

  test("by user, a user's tokens share one", async () => {
    expect(await statuses(apiWith({ by: "user" }), tokens("a1", "vip", "a2"))).toEqual([204, 204, 429]);
  });

  test("a user whose id looks like an address does not use that address's count", async () => {
    expect(await statuses(apiWith({ by: "user" }), [{ token: "mimic" }, {}])).toEqual([204, 204]);
  });

  test("by address, a guesser is refused before its credential is checked", async () => {
    const verify = vi.fn(() => null);
    const api = apiWith({ by: "ip" }, { authenticators: [bearerAuth({ verify })] });
    expect(await statuses(api, tokens("x", "y"))).toEqual([401, 429]);
    expect(verify).toHaveBeenCalledOnce();
  });

  test("by a function, its value is the caller, and without one the address is", async () => {
    const api = apiWith({ by: async ({ query }) => query.team });
    const requests = [{ path: "/?team=red" }, { path: "/?team=red", ip: "192.0.2.1" }, {}, { ip: "192.0.2.1" }, {}];
    expect(await statuses(api, requests)).toEqual([204, 429, 204, 204, 429]);
  });

  test.each(["token", "user", (ctx) => ctx.auth?.token])(
    "made-up tokens are charged to the address (%#)",
    async (by) => {
      expect(await statuses(apiWith({ by }), [...tokens("x", "y"), {}, { ip: "192.0.2.1" }])).toEqual([
        401, 429, 429, 204,
      ]);
    },
  );

  test("X-Forwarded-For counts only behind trusted proxies, and only their part of it", async () => {
    const forwarded = (...list) => list.map((hops) => ({ headers: { "x-forwarded-for": hops } }));
    expect(await statuses(apiWith({ by: "ip" }), forwarded("192.0.2.1", "192.0.2.2"))).toEqual([204, 429]);
    const api = apiWith({ by: "ip" }, { clientIp: trustProxies(1) });
    expect(await statuses(api, forwarded("192.0.2.1", "192.0.2.2", "192.0.2.9, 192.0.2.2"))).toEqual([204, 204, 429]);
  });

  test("an IPv6 /56 is one caller", async () => {
    const requests = addresses("2001:db8:0:100::1", "2001:0DB8:0:01ff:1:2:3:4", "2001:db8:0:200::1");
    expect(await statuses(apiWith({ by: "ip" }), requests)).toEqual([204, 429, 204]);
  });

  test("an IPv4 address is one caller however it is written, and its neighbour is another", async () => {
    const same = ["203.0.113.7", "::ffff:203.0.113.7", "0:0:0:0:0:FFFF:CB00:7107", "64:ff9b::203.0.113.7"];
    expect(await statuses(apiWith({ by: "ip" }), addresses(...same, "::ffff:203.0.113.8"))).toEqual([
      204, 429, 429, 429, 204,
    ]);
  });

  test("callers without an address share one count", async () => {
    expectLogged("Callers without an address share one count");
    expect(await statuses(apiWith({ by: "ip" }), addresses(null, null, "192.0.2.1"))).toEqual([204, 429, 204]);
  });

  test("any IPv6 address falls in the block of its first 56 bits, and any other text has some block", () => {
    const group = fc.oneof(fc.constant(0), fc.nat(0xffff));
    const hex = (groups) => groups.map((it) => it.toString(16)).join(":");
    const inBlock = (groups) =>
      addressBlock(`${hex(groups)}%eth0`) === `${hex([...groups.slice(0, 3), groups[3] & 0xff00])}::/56`;
    const groups = fc.array(group, { minLength: 8, maxLength: 8 }).filter((it) => it[5] !== 0xffff);
    fc.assert(fc.property(groups, inBlock), { seed: 1, numRuns: 500 });
    const text = fc.string({ unit: fc.constantFrom(..."01f:.%[]@/#x", "::") });
    fc.assert(
      fc.property(text, (it) => typeof addressBlock(it) === "string"),
      { seed: 1, numRuns: 2000 },
    );
    expect(addressBlock("::1]@[a")).toBe("::1]@[a");
    expect(addressBlock("x]@example.com/:")).toBe("x]@example.com/:");
  });
});

describe("several throttles and routes", () => {
  test("two on one store count separately, and the longest wait is reported", async () => {
    const store = memoryStore();
    const api = apiWith([
      { name: "burst", rate: "1/min", store },
      { name: "sustained", rate: "2/hour", store },
    ]);
    const waitAt = async (seconds) => setSeconds(seconds) && (await ask(api)).headers.get("retry-after");
    expect([await waitAt(0), await waitAt(10), await waitAt(60), await waitAt(70)]).toEqual([null, "50", null, "3530"]);
  });

  test("a refusal after authentication is given back to the throttle before it", async () => {
    const api = apiWith([{ by: "ip", rate: "2/min" }, { by: "user" }]);
    expect(await statuses(api, tokens("a1", "a1", "a1", "vip"))).toEqual([204, 429, 429, 204]);
  });

  test("routes that are given one throttle share its counts", async () => {
    const api = apiWith([]);
    const throttles = [throttle({ name: "uploads", rate: "1/min" })];
    for (const path of ["/a", "/b"]) api.get(path, { throttles }, () => undefined);
    expect(await statuses(api, [{ path: "/a" }, {}, { path: "/b" }])).toEqual([204, 204, 429]);
  });
});

describe("cost and reset", () => {
  test("a cost is rounded up, and one above the limit is refused without using any", async () => {
    const api = apiWith({ rate: "3/min", cost: ({ query }) => Number(query.cost) });
    const requests = [4, 1.2, 2, 1].map((cost) => ({ path: `/?cost=${cost}` }));
    expect(await statuses(api, requests)).toEqual([429, 204, 429, 204]);
  });

  test.each([
    [{ by: "ip" }, { ip: "2001:db8::1" }, { ip: "2001:db8::2" }],
    [{ by: "token" }, { token: "a1" }, { key: "a1" }],
    [{ by: "user" }, { token: "a1" }, { key: "a" }],
    [{ by: "user" }, { ip: "192.0.2.1" }, { ip: "192.0.2.1" }],
    [{ rate: ({ user }) => (user?.vip ? null : "1/hour") }, { token: "a1" }, { key: "a", rate: "1/hour" }],
  ])("with %o, the caller %o is reset by someone else with %o", async (options, caller, other) => {
    const limiter = throttle({ name: "test", rate: "1/min", ...options });
    const api = apiWith(limiter);
    api.get("/reset", { throttles: [] }, (ctx) => limiter.reset(ctx, other));
    const requests = [caller, caller, { path: "/reset", token: "vip" }, caller];
    expect(await statuses(api, requests)).toEqual([204, 429, 204, 204]);
  });
});

describe("responses", () => {
  const fields = ({ headers }) => Object.fromEntries([...headers].filter(([name]) => /ratelimit|retry/.test(name)));

  test.each([
    [
      undefined,
      { "x-ratelimit-limit": "1", "x-ratelimit-remaining": "0", "x-ratelimit-reset": `${start / 1000 + 60}` },
    ],
    ["draft-10", { "ratelimit-policy": '"test";q=1;w=60', ratelimit: '"test";r=0;t=40' }],
    ["draft-12", { "ratelimit-policy": '"test";q=1;w=60', ratelimit: '"test";a=0;w=40' }],
    [false, {}],
  ])("with headers: %s, a 429 has those fields and Retry-After", async (headers, expected) => {
    const api = apiWith({ headers });
    expect(Object.keys(fields(await ask(api))).sort()).toEqual(Object.keys(expected).sort());
    setSeconds(20);
    const refusal = await ask(api);
    expect(fields(refusal)).toEqual({ ...expected, "retry-after": "40" });
    expect(refusal.body).toMatchObject({ status: 429, code: "throttled" });
  });

  test("the fields are those of the throttle with the least left, on errors too", async () => {
    const api = apiWith([{ rate: "9/min" }, { rate: "3/hour" }]);
    const response = await call(api, "/", {
      headers: { "cf-connecting-ip": "192.0.2.1", authorization: "Bearer wrong" },
    });
    expect([response.status, response.headers.get("x-ratelimit-remaining")]).toEqual([401, "2"]);
  });

  test("with the memory store, a request is answered without a promise", () => {
    const request = new Request("https://api.test/", { headers: { authorization: "Bearer a1" } });
    expect(apiWith({ by: "token" }).fetch(request)).toBeInstanceOf(Response);
  });
});

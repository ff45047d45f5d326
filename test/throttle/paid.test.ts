import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { ndjsonRenderer } from "restline/renderers";
import { simulatedKv, testClient } from "restline/testing";
import {
  bindingThrottle,
  denoKvStore,
  kvStore,
  memoryStore,
  quota,
  settle,
  throttle,
  withRefusals,
} from "restline/throttle";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());
const setTime = (time) => vi.spyOn(Date, "now").mockReturnValue(Date.parse(time));

function behind(throttles, handler = () => ({}), options = {}) {
  const api = createApi(options);
  api.get("/", { throttles }, handler);
  const client = testClient(api);
  const statuses = async (times, path = "/") => {
    const all = [];
    while (all.length < times) all.push((await client.get(path)).status);
    return all;
  };
  return { api, client, statuses };
}

test.for([
  ["day", "2028-02-28T23:59:00Z", "2028-02-29T00:00:00Z"],
  ["month", "2028-02-01T00:00:00Z", "2028-03-01T00:00:00Z"],
  [
    () => ({
      start: Date.now() < Date.parse("2028-02-15") ? new Date("2028-01-15") : new Date("2028-02-15"),
      end: new Date(Date.now() < Date.parse("2028-02-15") ? "2028-02-15" : "2028-03-15"),
    }),
    "2028-01-20T00:00:00Z",
    "2028-02-15T00:00:00Z",
  ],
])("a quota starts again when its period ends, and not before: %#", async ([per, first, next]) => {
  const { client, statuses } = behind([quota({ name: "plan", limit: 2, per })]);
  setTime(first);
  expect(await statuses(3)).toEqual([200, 200, 429]);
  setTime(new Date(Date.parse(next) - 1000).toISOString());
  const { headers } = await client.get("/");
  expect([headers.get("retry-after"), headers.get("x-ratelimit-reset") * 1000]).toEqual(["1", Date.parse(next)]);
  setTime(next);
  expect(await statuses(3)).toEqual([200, 200, 429]);
});

test("last month's usage of another caller can be read for a bill", async () => {
  const monthly = quota({ name: "plan", limit: 5, per: "month", by: (ctx) => ctx.query.who });
  const { api, client, statuses } = behind([monthly]);
  const period = { start: new Date("2028-01-01"), end: new Date("2028-02-01") };
  api.get("/bill", (ctx) => monthly.usage(ctx, { key: "ann", period }));
  setTime("2028-01-01T00:00:00Z");
  await statuses(3, "/?who=ann");
  setTime("2028-02-20T00:00:00Z");
  await statuses(1, "/?who=ann");
  expect((await client.get("/bill")).body).toEqual({
    limit: 5,
    used: 3,
    remaining: 2,
    resetsAt: "2028-02-01T00:00:00.000Z",
  });
});

test("a stream settles its cost as it goes", async () => {
  const tokens = throttle({ name: "tokens", rate: "100/min" });
  async function* answer(ctx) {
    for (const used of [10, 40, 30]) {
      settle(ctx, tokens, used);
      yield { used };
    }
  }
  const { client } = behind([tokens], answer, { renderers: [ndjsonRenderer()] });
  await client.get("/");
  await client.settled();
  expect((await client.get("/")).headers.get("x-ratelimit-remaining")).toBe("69");
});

test("only failed logins count when a success is settled at 0", async () => {
  const logins = throttle({ name: "logins", rate: "2/min", by: "ip" });
  const { statuses } = behind([logins], (ctx) =>
    ctx.query.ok ? settle(ctx, logins, 0) : new Response(null, { status: 401 }),
  );
  expect([await statuses(3, "/?ok=1"), await statuses(3)]).toEqual([
    [204, 204, 204],
    [401, 401, 429],
  ]);
});

test("a refusal has its own message", async () => {
  const { client } = behind([
    withRefusals(throttle({ name: "a", rate: "0/min" }), { message: (wait) => `${wait}秒後に` }),
  ]);
  expect((await client.get("/")).body).toMatchObject({ status: 429, code: "throttled", detail: "60秒後に" });
});

test("a dry run reports, refuses nobody and sends no header", async () => {
  const dryRun = vi.fn();
  const { client, statuses } = behind([withRefusals(throttle({ name: "a", rate: "1/min" }), { dryRun })]);
  expect((await client.get("/")).headers.has("x-ratelimit-limit")).toBe(false);
  expect(await statuses(2)).toEqual([200, 200]);
  expect(dryRun.mock.calls.map(([, ctx]) => ctx.ip)).toEqual(["127.0.0.1", "127.0.0.1"]);
});

test("what the Rate Limiting binding refuses never reaches the next store", async () => {
  setTime("2028-01-01T00:00:00Z");
  const store = memoryStore();
  const take = vi.spyOn(store, "take");
  const { statuses } = behind([
    bindingThrottle({ name: "burst", binding: env.BURST, period: 60 }),
    throttle({ name: "hourly", rate: "99/hour", store }),
  ]);
  const all = await statuses(6);
  expect([all[0], all.includes(429)]).toEqual([200, true]);
  expect(take).toHaveBeenCalledTimes(all.filter((status) => status === 200).length);
});

test("KV is read with one bulk get", async () => {
  const namespace = simulatedKv().at("here");
  const get = vi.spyOn(namespace, "get");
  await behind([throttle({ name: "a", rate: "100/min", store: kvStore(namespace) })]).statuses(1);
  expect(get.mock.calls.map(([keys]) => keys.length)).toEqual([4]);
});

test("Deno KV stops trying for a request that has timed out", async () => {
  const clock = simulatedKv();
  const commits = [];
  const commit = async () => {
    commits.push(clock.now());
    await clock.sleep(10);
    return { ok: false };
  };
  const kv = {
    get: async () => ({ value: null, versionstamp: null }),
    atomic: () => ({ check: () => ({ set: () => ({ commit }) }) }),
  };
  const { statuses } = behind(
    [throttle({ name: "a", rate: "9/min", store: denoKvStore(kv, { timeoutMs: 500 }) })],
    undefined,
    { onError() {} },
  );
  await clock.run(async () => {
    expect(await statuses(1)).toEqual([503]);
    await clock.sleep(5000);
  });
  expect(commits.at(-1) - commits[0]).toBeLessThan(500);
  expect(commits.length).toBeLessThan(30);
});

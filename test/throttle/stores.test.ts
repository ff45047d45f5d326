import { evictDurableObject, runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { durableObjectStore, kvStore, memoryStore, throttle } from "restline/throttle";
import { afterEach, describe, expect, test, vi } from "vitest";
import { call } from "../support/call.ts";
import { contract, exactContract, leaseContract } from "./contract.ts";

afterEach(() => vi.restoreAllMocks());

// A thousand requests at once can take a small machine longer than the default wait.
describe.each([
  ["memoryStore", exactContract, () => memoryStore()],
  ["kvStore", contract, () => kvStore(env.KV, { timeoutMs: 5000 })],
  ["durableObjectStore", exactContract, () => durableObjectStore(env.THROTTLES, { timeoutMs: 50_000 })],
])("%s", (_, cases, storeOf) => {
  test.each(Object.entries(cases))("%s", (_, check) => check(storeOf()));
});

test.each(Object.entries(leaseContract))("on Durable Objects, %s", (_, check) =>
  check(() => durableObjectStore(env.THROTTLES, { lease: true, timeoutMs: 50_000 })),
);

function apiOn(store, name) {
  const api = createApi({ clientIp: () => "192.0.2.1", throttles: [throttle({ name, rate: "2/min", store })] });
  api.get("/", () => undefined);
  return api;
}

test("on workerd's KV, a new isolate goes on from what an earlier one counted", async () => {
  const background = [];
  const runtime = { waitUntil: (work) => background.push(work) };
  const start = () =>
    apiOn(
      kvStore((env) => env.KV, { timeoutMs: 5000 }),
      "handed-on",
    );
  const first = start();
  for (const _ of [1, 2]) await call(first, "/", { env, runtime });
  await Promise.all(background);
  expect((await call(start(), "/", { env, runtime })).status).toBe(429);
});

describe("a caller's Durable Object", () => {
  function setUp(name) {
    const stubs = [];
    const getByName = (name) => stubs[stubs.push(env.THROTTLES.getByName(name)) - 1];
    const api = apiOn(durableObjectStore({ getByName }), name);
    return { stubs, status: async () => (await call(api, "/")).status };
  }

  test("keeps its count when it is evicted", async () => {
    const { stubs, status } = setUp("evicted");
    expect([await status(), await status()]).toEqual([204, 204]);
    await evictDurableObject(stubs[0]);
    expect(await status()).toBe(429);
  });

  test("deletes its storage once its last hit has left the window, and not before", async () => {
    const { stubs, status } = setUp("cleaned");
    const start = Date.now();
    const clock = vi.spyOn(Date, "now");
    const ringAt = async (ms) => {
      clock.mockReturnValue(start + ms);
      expect(await runDurableObjectAlarm(stubs[0])).toBe(true);
      return runInDurableObject(stubs[0], async (_, { storage }) => [
        (await storage.list()).size,
        await storage.getAlarm(),
      ]);
    };
    for (const ms of [0, 30_000]) {
      clock.mockReturnValue(start + ms);
      await status();
    }
    expect(await ringAt(60_000)).toEqual([1, start + 90_000]);
    expect(await ringAt(90_000)).toEqual([0, null]);
  });
});

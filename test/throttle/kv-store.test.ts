import { createApi } from "restline";
import { simulatedKv } from "restline/testing";
import { kvStore, throttle } from "restline/throttle";
import { expect, test } from "vitest";
import { call } from "../support/call.ts";

/** Runs `work` in virtual time. `isolate` starts a fresh copy of the app, and gives a function that asks it. */
function simulate(settings, work) {
  const kv = simulatedKv(settings);
  const errors = [];
  const isolate = ({ location = "here", rate = "5/min", ...options } = {}) => {
    const limiter = throttle({ name: "api", rate, by: () => "secret-token", store: kvStore(kv.at(location), options) });
    const api = createApi({ throttles: [limiter], onError: (error) => errors.push(error.message) });
    api.get("/", () => undefined);
    api.get("/reset", { throttles: [] }, (ctx) => limiter.reset(ctx));
    const slow = {
      name: "slow",
      check: () => kv.sleep(500).then(() => ({ retryAfter: 1, remaining: 0, headers: {} })),
    };
    api.get("/refused", { throttles: [limiter, slow] }, () => undefined);
    return async (path = "/") => (await call(api, path, { runtime: { waitUntil() {} } })).status;
  };
  return kv.run(() => work({ kv, isolate, errors }));
}

async function admitted(ask, times) {
  return (await Promise.all(Array.from({ length: times }, () => ask()))).filter((status) => status === 204).length;
}

test("a request waits for a first read, and never for a write", () =>
  simulate({ latencyMs: { write: 3000 } }, async ({ kv, isolate }) => {
    const start = kv.now();
    const ask = isolate();
    expect([await ask(), await ask()]).toEqual([204, 204]);
    expect(kv.now() - start).toBe(40);
    await kv.sleep(1);
    expect(kv.bill().writes).toBeGreaterThan(0);
  }));

test("a slow read is waited for only until timeoutMs, and still counts when it comes", () =>
  simulate({ latencyMs: { cold: 900 } }, async ({ kv, isolate }) => {
    await admitted(isolate({ location: "there" }), 4);
    await kv.sleep(2000);
    const start = kv.now();
    const ask = isolate({ timeoutMs: 20 });
    expect(await ask()).toBe(204);
    expect(kv.now() - start).toBe(20);
    await kv.sleep(900);
    expect(await ask()).toBe(429);
  }));

test("a caller known to be over its limit costs no KV operation", () =>
  simulate({}, async ({ kv, isolate }) => {
    const ask = isolate();
    await admitted(ask, 5);
    await kv.sleep(2000);
    const before = kv.bill();
    for (let second = 0; second < 50; second++) {
      expect(await ask()).toBe(429);
      await kv.sleep(1000);
    }
    expect(kv.bill()).toEqual(before);
  }));

test("a burst at a new isolate waits for what an earlier one counted", () =>
  simulate({}, async ({ kv, isolate }) => {
    expect(await admitted(isolate({ rate: "100/min" }), 70)).toBe(70);
    await kv.sleep(2000);
    expect(await admitted(isolate({ rate: "100/min", location: "there" }), 70)).toBe(30);
  }));

test("a simultaneous burst gets the limit once from each isolate, and no more", () =>
  simulate({}, async ({ isolate }) => {
    expect(await Promise.all([1, 2, 3].map(() => admitted(isolate(), 50)))).toEqual([5, 5, 5]);
  }));

test("a reset reaches the isolates that come after it", () =>
  simulate({}, async ({ kv, isolate }) => {
    await admitted(isolate(), 5);
    await kv.sleep(2000);
    await isolate()("/reset");
    await kv.sleep(2000);
    expect(await admitted(isolate(), 9)).toBe(5);
  }));

test("a refund reaches other isolates, even after its hit has been written", () =>
  simulate({}, async ({ kv, isolate }) => {
    expect(await isolate()("/refused")).toBe(429);
    await kv.sleep(2000);
    expect(await admitted(isolate(), 9)).toBe(5);
  }));

test("what is stored names no caller, and expires", () =>
  simulate({ listLagMs: 0 }, async ({ kv, isolate }) => {
    await admitted(isolate(), 5);
    await kv.sleep(2000);
    const { keys } = await kv.at("here").list();
    expect(keys).not.toEqual([]);
    for (const { name } of keys) expect(name + (await kv.at("here").get(name))).not.toContain("secret");
    await kv.sleep(360_000);
    expect((await kv.at("here").list()).keys).toEqual([]);
  }));

test("what was counted during an outage is shared after it", () =>
  simulate({}, async ({ kv, isolate, errors }) => {
    const ask = isolate();
    kv.outage = "down";
    expect(await admitted(ask, 4)).toBe(4);
    kv.outage = undefined;
    await kv.sleep(6000);
    await ask();
    await kv.sleep(2000);
    expect(await isolate()()).toBe(429);
    expect(errors).toEqual(["KV GET failed: 503 Service Unavailable"]);
  }));

test.each(["down", "hanging", "quota"])('whenDown: "refuse" gives 503 while KV is %s, then recovers', (outage) =>
  simulate({}, async ({ kv, isolate, errors }) => {
    const ask = isolate({ whenDown: "refuse" });
    kv.outage = outage;
    // A write fails after its request has been answered.
    expect(await ask()).toBe(outage === "quota" ? 204 : 503);
    await kv.sleep(1000);
    expect(await ask()).toBe(503);
    kv.outage = undefined;
    await kv.sleep(12_000);
    expect(await ask()).toBe(204);
    expect(errors).toHaveLength(1);
  }),
);

test("while reads fail, an isolate keeps only the requests that are still in the window", () => {
  const kv = simulatedKv();
  return kv.run(async () => {
    const records = [];
    const namespace = { get: () => new Promise(() => {}), put: async (_, value) => records.push(value) };
    const limiter = throttle({ name: "api", rate: "5/min", store: kvStore(namespace) });
    const api = createApi({ clientIp: () => "192.0.2.1", throttles: [limiter], onError() {} });
    api.get("/", () => undefined);
    for (let request = 0; request < 30; request++) {
      expect((await call(api, "/")).status).toBe(204);
      await kv.sleep(25_000);
    }
    const [, , [, revision, ...hits]] = JSON.parse(records.at(-1));
    expect({ revision, requests: hits.length / 2 }).toEqual({ revision: 30, requests: 3 });
  });
});

import { describe, expect, test } from "vitest";
import { virtualClock } from "../../src/testing/virtual-clock.ts";
import { apply, emptyLog, exactStore } from "../../src/throttle/exact/exact-store.ts";
import { redisStore } from "../../src/throttle/index.ts";
import { connectRedis, redisPath, startRedis } from "../support/redis.ts";

const LIMIT = 2000;
const chargeNow = (cost = 1) => ({ key: "caller", limit: LIMIT, windowMs: 60_000, cost, now: Date.now() });

function newContext() {
  const work = [];
  return { work, report: () => {}, waitUntil: (promise) => work.push(promise) };
}

/** 100 requests come in 10 s, and one more later. The store takes each call `delayOf(…)` ms after it was sent, or never. */
function play(options, delayOf: (sinceStart: number, call: number) => number) {
  const clock = virtualClock(1);
  return clock.run(async () => {
    const [log, ctx, start] = [emptyLog(), newContext(), clock.now()];
    const seen = { calls: 0, shares: 0, mostShares: 0, longestWait: 0, allowed: 0 };
    const store = exactStore({ lease: true, ...options }, async (action, charge) => {
      const delay = delayOf(clock.now() - start, seen.calls++);
      if (delay === Infinity) return new Promise(() => {});
      if (charge.lease) seen.mostShares = Math.max(seen.mostShares, ++seen.shares);
      await clock.sleep(delay);
      if (charge.lease) seen.shares--;
      return apply(log, action, charge).usage;
    });
    const send = async () => {
      const sent = clock.now();
      const usage = await store.take(chargeNow(), ctx).catch((error) => error);
      seen.longestWait = Math.max(seen.longestWait, clock.now() - sent);
      if (usage.allowed) seen.allowed++;
    };
    const answers = [];
    for (let count = 0; count < 100; count++) {
      answers.push(send());
      await clock.sleep(100);
    }
    await Promise.all(answers);
    await clock.sleep(10_000);
    // A lease that came in time goes back with the next request.
    await send();
    return { ...seen, used: log.used };
  });
}

test.for([
  { timeoutMs: 5000, whenDown: "refuse" },
  { timeoutMs: 500, whenDown: "refuse" },
  { timeoutMs: 500, whenDown: "local" },
  { timeoutMs: 20_000, whenDown: "refuse" },
])("a store that stalls for 12 s costs each request its own unit, and no longer wait (%o)", async (options) => {
  const stalled = (since) => (since < 1000 ? 1 : Math.max(1, 13_000 - since));
  const { used, longestWait, mostShares } = await play(options, stalled);
  expect(used).toBe(101);
  expect(longestWait).toBeLessThanOrEqual(options.timeoutMs);
  expect(mostShares).toBe(1);
});

test("a call that never comes back holds up no later request", async () => {
  const { allowed } = await play({ timeoutMs: 500 }, (_, call) => (call === 3 ? Infinity : 1));
  expect(allowed).toBe(100);
});

describe.skipIf(!redisPath)("on Redis", () => {
  test("a share that is granted after a pause is given back", async () => {
    const server = await startRedis();
    const client = await connectRedis(server.url);
    try {
      const send = (command) => client.sendCommand(command);
      const [leased, ctx] = [redisStore(send, { lease: true, timeoutMs: 200 }), newContext()];
      await redisStore(send).take(chargeNow(), ctx);
      await send(["CLIENT", "PAUSE", "1500"]);
      const wave = () => Promise.allSettled(Array.from({ length: 25 }, () => leased.take(chargeNow(), ctx)));
      for (let count = 0; count < 4; count++) await wave();
      await send(["PING"]);
      await Promise.all(ctx.work);
      expect((await redisStore(send).take(chargeNow(0), ctx)).remaining).toBe(LIMIT - 101);
    } finally {
      client.destroy();
      await server.stop();
    }
  });
});

// What every store must do. It needs no test runner, so that Deno can run it as it stands.
import assert from "node:assert/strict";
import fc from "fast-check";
import { createApi } from "../../src/index.ts";
import { memoryStore, quota, settle, throttle } from "../../src/throttle/index.ts";
import { call } from "../support/call.ts";

/** An api behind one throttle, asked at chosen seconds. `?refuse` has a second throttle refuse the request. */
function setUp(store, rate, name = crypto.randomUUID()) {
  const param = (ctx, name) => ctx.url.searchParams.get(name);
  const limiter = throttle({
    name,
    rate,
    store,
    by: (ctx) => param(ctx, "who") ?? "someone",
    cost: (ctx) => Number(param(ctx, "cost") ?? 1),
  });
  const other = throttle({
    name: "other",
    by: () => "someone",
    rate: (ctx) => (param(ctx, "refuse") === null ? null : "0/s"),
  });
  const errors = [];
  const api = createApi({ throttles: [limiter, other], onError: (error) => errors.push(error) });
  api.get("/", () => undefined);
  api.get("/reset", { throttles: [] }, (ctx) => limiter.reset(ctx));
  const start = Math.ceil(Date.now() / 1000) * 1000;

  return async (seconds, path = "/", times = 1) => {
    const realNow = Date.now;
    Date.now = () => start + seconds * 1000;
    try {
      const responses = await Promise.all(Array.from({ length: times }, () => call(api, path)));
      assert.deepEqual(errors, []);
      const { status, headers } = responses[0];
      return {
        status,
        admitted: responses.filter(({ ok }) => ok).length,
        wait: Number(headers.get("retry-after")),
        remaining: Number(headers.get("x-ratelimit-remaining")),
        reset: headers.get("x-ratelimit-reset") - start / 1000,
      };
    } finally {
      Date.now = realNow;
    }
  };
}

/** An api behind a quota of 5 a month. `?cost=` is settled after the handler. */
function billing(store) {
  const monthly = quota({
    name: crypto.randomUUID(),
    limit: (ctx) => Number(ctx.query.plan ?? 5),
    per: "month",
    by: () => "one",
    store,
  });
  const api = createApi({ onError: assert.ifError });
  api.get("/", { throttles: [monthly] }, (ctx) => settle(ctx, monthly, Number(ctx.query.cost ?? 1)));
  api.get("/usage", (ctx) => monthly.usage(ctx));
  return {
    status: async (path) => (await call(api, path)).status,
    used: async () => (await (await call(api, "/usage")).json()).used,
  };
}

export const contract = {
  async "a quota counts what is settled, also past its limit, and keeps it when the plan changes"(store) {
    const { status, used } = billing(store);
    assert.deepEqual([await status("/?cost=0"), await used(), await status("/"), await used()], [204, 0, 204, 1]);
    assert.deepEqual([await status("/?cost=7"), await used(), await status("/")], [204, 8, 429]);
    assert.deepEqual([await status("/?plan=9"), await status("/?plan=9"), await used()], [204, 429, 9]);
  },

  async "the window slides, and a refusal uses no quota"(store) {
    const at = setUp(store, "3/min");
    for (const [seconds, remaining] of [
      [0, 2],
      [10, 1],
      [20, 0],
    ]) {
      assert.deepEqual(await at(seconds), { status: 204, admitted: 1, wait: 0, remaining, reset: 60 });
    }
    assert.deepEqual(await at(30), { status: 429, admitted: 0, wait: 30, remaining: 0, reset: 60 });
    assert.equal((await at(59.999)).wait, 1);
    assert.equal((await at(60, "/", 3)).admitted, 1);
    assert.equal((await at(60)).wait, 10);
  },

  async "a client that waits exactly Retry-After is let in"(store) {
    const at = setUp(store, "1/min");
    await at(0.25);
    const { wait } = await at(7.5);
    assert.equal((await at(7.5 + wait - 1)).status, 429);
    assert.equal((await at(7.5 + wait)).status, 204);
  },

  async "of 1,000 concurrent requests at a limit of 100, exactly 100 pass"(store) {
    assert.equal((await setUp(store, "100/hour")(0, "/", 1000)).admitted, 100);
  },

  async "callers, and throttles on one store, have separate counts"(store) {
    const [first, second] = [setUp(store, "1/min"), setUp(store, "1/min")];
    assert.equal((await first(0, "/?who=a", 2)).admitted, 1);
    assert.equal((await first(0, "/?who=b", 2)).admitted, 1);
    assert.equal((await second(0, "/?who=a", 2)).admitted, 1);
  },

  async "a key may be long, and hold any character"(store) {
    const at = setUp(store, "1/min");
    const path = `/?who=${encodeURIComponent("鍵 \0\r\n*{".repeat(200))}`;
    assert.equal((await at(0, `${path}a`, 2)).admitted, 1);
    assert.equal((await at(0, `${path}b`, 2)).admitted, 1);
  },

  async "a costly request waits until all of its cost fits, while a cheap one passes"(store) {
    const at = setUp(store, "10/min");
    for (const seconds of [0, 10, 20]) await at(seconds, "/?cost=3");
    assert.deepEqual(await at(30, "/?cost=5"), { status: 429, admitted: 0, wait: 40, remaining: 1, reset: 70 });
    assert.equal((await at(30)).status, 204);
    assert.equal((await at(30, "/?cost=0")).status, 204);
  },

  async "a limit of 15 digits is counted to the unit"(store) {
    const at = setUp(store, "999999999999999/min");
    await at(0, "/?cost=999999999999997");
    assert.equal((await at(1)).remaining, 1);
  },

  async "a request that another throttle refuses is given back"(store) {
    const at = setUp(store, "2/min");
    await at(0);
    for (const seconds of [1, 2]) assert.equal((await at(seconds, "/?refuse")).status, 429);
    assert.equal((await at(3, "/", 2)).admitted, 1);
  },

  async "a reset frees one caller and no other"(store) {
    const at = setUp(store, "2/min");
    for (const who of ["a", "b"]) await at(0, `/?who=${who}`, 2);
    await at(0, "/reset?who=a");
    assert.equal((await at(0, "/?who=a", 3)).admitted, 2);
    assert.equal((await at(5, "/?who=a")).status, 429);
    assert.equal((await at(5, "/?who=b")).status, 429);
  },
};

const windowMs = 60_000;
const ctx = { report: assert.ifError };

export const exactContract = {
  ...contract,

  async "any run of charges, refunds and resets gets the answers of a plain log"(store) {
    const step = fc.record({
      afterMs: fc.oneof(fc.constantFrom(0, 1, 30_000, 59_999, 60_000), fc.nat(20_000)),
      cost: fc.nat(4),
      limit: fc.constantFrom(4, 9),
      next: fc.constantFrom("keep", "keep", "keep", "keep", "keep", "refund", "refund", "reset"),
    });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: "max" }), async (steps) => {
      const key = crypto.randomUUID();
      let now = Date.now();
      /** One time for each unit of cost. */
      let plain = [];
      for (const { afterMs, cost, limit, next } of steps) {
        now += afterMs;
        plain = plain.filter((time) => time > now - windowMs);
        const excess = plain.length + cost - limit;
        const allowed = excess <= 0;
        if (allowed) plain.push(...Array(cost).fill(now));
        const charge = { key, limit, windowMs, cost, now };
        assert.deepEqual(await store.take(charge, ctx), {
          allowed,
          remaining: Math.max(0, limit - plain.length),
          resetAt: (plain[allowed ? 0 : excess - 1] ?? now) + windowMs,
        });
        if (next === "keep" || !allowed) continue;
        await store[next](charge, ctx);
        plain.length = next === "reset" ? 0 : plain.length - cost;
      }
    });
    await fc.assert(property, { seed: 20_261_221, numRuns: 25 });
  },

  async "a large limit is never exceeded, and a hit is freed at most 1% of the window late"(store) {
    const [key, limit, start] = [crypto.randomUUID(), 150, Date.now()];
    const reference = memoryStore();
    const admitted = [];
    for (let now = start; now < start + 2 * windowMs; now += 293) {
      const since = (ms) => admitted.filter((time) => time > now - ms).length;
      const usage = await store.take({ key, limit, windowMs, cost: 1, now }, ctx);
      assert.deepEqual(usage, reference.take({ key, limit, windowMs, cost: 1, now }, ctx));
      assert.ok(usage.allowed ? since(windowMs) < limit : since(windowMs * 1.01) >= limit);
      if (usage.allowed) admitted.push(now);
    }
  },
};

/** Each takes a function that makes one isolate's leased store. */
export const leaseContract = {
  async "four isolates with leases admit the limit and no more"(newStore) {
    const name = crypto.randomUUID();
    const isolates = Array.from({ length: 4 }, () => setUp(newStore(), "100/min", name));
    let admitted = 0;
    for (let round = 0; round < 8; round++) for (const at of isolates) admitted += (await at(0, "/", 10)).admitted;
    assert.equal(admitted, 100);
  },

  async "what a lease holds is counted until its isolate gives it back"(newStore) {
    const name = crypto.randomUUID();
    const [first, second] = [1, 2].map(() => setUp(newStore(), "100/min", name));
    await first(0, "/", 10);
    assert.ok((await second(0, "/?cost=0")).remaining < 90);
    await first(30);
    assert.equal((await second(30, "/?cost=0")).remaining, 89);
  },

  async "a leased unit is not freed before a whole window after its use"(newStore) {
    const at = setUp(newStore(), "100/min");
    await at(0, "/", 10);
    await at(1.4, "/", 5);
    assert.ok((await at(60.5, "/", 100)).admitted <= 95);
  },

  "a quota on leases counts what is settled": (newStore) =>
    contract["a quota counts what is settled, also past its limit, and keeps it when the plan changes"](newStore()),
};

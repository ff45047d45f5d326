// Runs on Deno with --unstable-kv. Prints, for each case, "passed" or what went wrong.
import assert from "node:assert/strict";
import { denoKvStore } from "../../src/throttle/index.ts";
import fixture from "../formats/throttle-v1.json" with { type: "json" };
import { exactContract, leaseContract } from "./contract.ts";

const kv = await Deno.openKv(":memory:");
const ctx = { report: assert.ifError };

const cases = {
  ...exactContract,
  async leases() {
    for (const check of Object.values(leaseContract))
      await check(() => denoKvStore(kv, { lease: true, timeoutMs: 50_000 }));
  },
  async contention() {
    const stores = Array.from({ length: 8 }, () => denoKvStore(kv, { timeoutMs: 50_000 }));
    const charge = { key: "contended", limit: 100, windowMs: 60_000, cost: 1, now: Date.now() };
    const usages = await Promise.all(Array.from({ length: 1000 }, (_, n) => stores[n % 8].take(charge, ctx)));
    assert.equal(usages.filter(({ allowed }) => allowed).length, 100);
  },
  async format(store) {
    await kv.set([fixture.key], fixture.denoKv);
    assert.deepEqual(await store.take(fixture.charge, ctx), fixture.usage);
  },
};

const results = {};
for (const [name, check] of Object.entries(cases)) {
  results[name] = await check(denoKvStore(kv, { timeoutMs: 50_000 })).then(
    () => "passed",
    (error) => error.stack,
  );
}
kv.close();
console.log(JSON.stringify(results));

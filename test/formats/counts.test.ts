import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { durableObjectStore, kvStore } from "restline/throttle";
import { expect, test } from "vitest";
import { LEASED, leasedIn, leases, quotas, usedIn } from "./counts.ts";

async function fillObjects({ durableObjects }) {
  for (const [name, entries] of Object.entries(durableObjects)) {
    await runInDurableObject(env.THROTTLES.getByName(name), (_, { storage }) => storage.put(entries));
  }
}

test("quotas of format 1 still count in KV", async () => {
  for (const [key, record] of Object.entries(quotas.kv)) await env.KV.put(key, record);
  expect(await usedIn(kvStore(env.KV, { timeoutMs: 50_000 }))).toEqual(quotas.used);
});

test("quotas of format 1 still count in Durable Objects", async () => {
  await fillObjects(quotas);
  expect(await usedIn(durableObjectStore(env.THROTTLES, { timeoutMs: 50_000 }))).toEqual(quotas.used);
});

test.each([true, false])("leases of format 1 still count in Durable Objects, with lease: %s", async (lease) => {
  await fillObjects(leases);
  expect(await leasedIn(durableObjectStore(env.THROTTLES, { lease, timeoutMs: 50_000 }))).toEqual(LEASED);
});

// When a request reads KV, and how long it waits for that.

import { sleep } from "../../core/contracts/time-limit.ts";
import type { KvNamespace } from "../../storage/bindings.ts";
import { within } from "../remote.ts";
import type { Charge } from "../store.ts";
import type { UseKv } from "./connection.ts";
import { GIVE_UP_MS } from "./connection.ts";
import { keysToRead } from "./keys.ts";
import { isHurried } from "./pace.ts";
import type { SharedCaller } from "./record.ts";
import { mergeRecords } from "./record.ts";

/** How long what was read of a caller is trusted, and the same for a caller in a hurry. */
const FRESH_MS = 1000;
const HURRIED_FRESH_MS = 250;
/** The least that KV allows. */
const CACHE_SECONDS = 30;
/** How often a request looks whether a read has come. It cannot await it: that may be another request's promise. */
const POLL_MS = 4;

export function isWorthReading(caller: SharedCaller, now: number): boolean {
  return now - caller.readAt >= (isHurried(caller, now) ? HURRIED_FRESH_MS : FRESH_MS);
}

/** Learns what other isolates have counted. Requests wait for it up to `timeoutMs`, and it counts even if it is later. */
export async function readOthers(caller: SharedCaller, charge: Charge, timeoutMs: number, useKv: UseKv): Promise<void> {
  const names = keysToRead(caller, charge);
  caller.readAt = charge.now;
  caller.readingUntil = charge.now + timeoutMs;
  await useKv(async (kv, key) => {
    const reading = readAll(
      kv,
      names.map((name) => `${key}:${name}`),
    );
    mergeRecords(caller, await within(GIVE_UP_MS, reading), charge.now - charge.windowMs);
  });
  caller.readingUntil = 0;
}

/** One bulk read where the namespace has it. A stand-in with just `get`, `put` and `delete` is not asked. */
async function readAll(kv: KvNamespace, keys: string[]): Promise<(string | null)[]> {
  const read = (key: string | string[]) => kv.get(key as string, { cacheTtl: CACHE_SECONDS });
  const all: unknown = "getWithMetadata" in kv && (await read(keys));
  return all instanceof Map ? [...all.values()] : Promise.all(keys.map(read));
}

export function isReading(caller: SharedCaller, deadline: number): boolean {
  return Date.now() < Math.min(caller.readingUntil, deadline);
}

export async function waitForRead(caller: SharedCaller, deadline: number): Promise<void> {
  while (isReading(caller, deadline)) await sleep(POLL_MS);
}

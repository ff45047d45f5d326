import { requirePositive } from "../../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import type { IdempotencyStore } from "./idempotency.ts";

/**
 * Keeps idempotency keys in this process: for one server, or for tests. On Workers each isolate has its own.
 * Past `maxBytes` (default: 32 MiB) the oldest responses are forgotten early.
 *
 * @example
 * idempotency({ store: memoryIdempotencyStore() });
 */
export function memoryIdempotencyStore(options: { maxBytes?: number } = {}): IdempotencyStore {
  warnOfUnknownOptions("memoryIdempotencyStore", options, ["maxBytes"]);
  const { maxBytes = 32 * 1024 * 1024 } = options;
  requirePositive({ maxBytes });
  const entries = new Map<string, { value: string; expiresAt: number; settled: boolean }>();
  let size = 0;

  function remove(key: string): void {
    const entry = entries.get(key);
    if (entry) size -= weightOf(entry.value);
    entries.delete(key);
  }

  function write(key: string, value: string, ttlSeconds: number, settled: boolean): void {
    remove(key);
    if (!ttlSeconds) return;
    const now = Date.now();
    entries.set(key, { value, expiresAt: now + ttlSeconds * 1000, settled });
    size += weightOf(value);
    if (size <= maxBytes) return;
    // Room is made for many at once, so that a full store does not pay for a sweep on each write.
    for (const [old, { expiresAt }] of entries) if (expiresAt <= now) remove(old);
    for (const [old, entry] of entries) if (size > maxBytes * 0.9 && entry.settled) remove(old);
  }

  return {
    claim(key, value, ttlSeconds) {
      const held = entries.get(key);
      if (held && held.expiresAt > Date.now()) return held.value;
      write(key, value, ttlSeconds, false);
      return value;
    },
    settle(key, claimed, value, ttlSeconds) {
      if (entries.get(key)?.value === claimed) write(key, value, ttlSeconds, true);
    },
  };
}

/** The text, and about what its key and entry take. */
function weightOf(value: string): number {
  return value.length + 200;
}

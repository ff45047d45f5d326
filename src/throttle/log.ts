import type { Charge, Usage } from "./store.ts";

/** What a caller has used within the window. */
export interface Log {
  /** Entries of two numbers, a time and the cost counted at that time, oldest first. It is the stored form too. */
  hits: number[];
  /** The sum of the costs. */
  used: number;
}

/** The numbers in one entry of `hits`. */
export const ENTRY = 2;

/** Up to this many entries each millisecond has its own. Past it, the window is cut into this many steps. */
const FINE_ENTRIES = 100;

/** Adds the charge to the log if it fits. The script in redis-store.ts does the same in Lua. */
export function take(log: Log, charge: Charge): Usage {
  const { limit, windowMs, cost, now } = charge;
  const allowed = fits(log, charge);
  if (allowed && cost) add(log, charge);
  const awaited = timeThatFrees(log, allowed ? 0 : log.used + cost - limit) ?? now;
  return { allowed, remaining: Math.max(0, limit - log.used), resetAt: awaited + windowMs };
}

export function fits(log: Log, { limit, windowMs, cost, now }: Charge): boolean {
  forget(log, now - windowMs);
  return log.used + cost <= limit;
}

/** Drops the hits up to and including `time`. */
export function forget(log: Log, time: number): void {
  while (log.hits.length && timeAt(log, 0) <= time) {
    log.used -= costAt(log, 0);
    log.hits.splice(0, ENTRY);
  }
}

/**
 * The hits of one step share an entry, with the time of the last of them.
 * So a log stays short whatever the limit, and errs only by freeing a hit one step late.
 */
export function add(log: Log, { windowMs, cost, now }: Charge): void {
  const { hits } = log;
  const last = lastTime(log) ?? -Infinity;
  const stepMs = hits.length < FINE_ENTRIES * ENTRY ? 1 : windowMs / FINE_ENTRIES;
  log.used += cost;
  if (Math.floor(now / stepMs) > Math.floor(last / stepMs)) {
    hits.push(now, cost);
    return;
  }
  const at = hits.length - ENTRY;
  hits[at] = Math.max(now, last);
  hits[at + 1] = costAt(log, at) + cost;
}

/** Takes a charge out again. Its entry is the first that is not older than it and is large enough. */
export function refund(log: Log, { cost, now }: Charge): void {
  for (let at = 0; at < log.hits.length; at += ENTRY) {
    const left = costAt(log, at) - cost;
    if (timeAt(log, at) < now || left < 0) continue;
    log.used -= cost;
    if (left) log.hits[at + 1] = left;
    else log.hits.splice(at, ENTRY);
    return;
  }
}

/** The cost of the hits after `time`. */
export function usedSince(log: Log, time: number): number {
  let used = 0;
  for (let at = log.hits.length - ENTRY; at >= 0 && timeAt(log, at) > time; at -= ENTRY) used += costAt(log, at);
  return used;
}

export function lastTime(log: Log): number | undefined {
  return log.hits.at(-ENTRY);
}

export function timeAt(log: Log, at: number): number {
  return log.hits[at] as number;
}

export function costAt(log: Log, at: number): number {
  return log.hits[at + 1] as number;
}

/** The time of the entry that has to leave the window before `needed` more is free. */
function timeThatFrees(log: Log, needed: number): number | undefined {
  let freed = 0;
  for (let at = 0; at < log.hits.length; at += ENTRY) {
    freed += costAt(log, at);
    if (freed >= needed) return timeAt(log, at);
  }
  return undefined;
}

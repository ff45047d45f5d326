import { type Caller, newCaller } from "../callers.ts";
import { add, costAt, ENTRY, forget, type Log, refund, timeAt } from "../log.ts";
import type { Charge } from "../store.ts";

/** What one isolate admitted. Only that isolate changes it, so of two copies the higher revision is the newer. */
interface WriterLog extends Log {
  revision: number;
}

/** What an isolate knows of a caller. Its own `hits` are those of all the writers together. */
export interface SharedCaller extends Caller {
  own: WriterLog;
  /** By writer, `own` included. */
  logs: Map<string, WriterLog>;
  /** Hits up to this time are void. */
  resetAt: number;
  /** The cost that has been counted here since the last write, less refunds. */
  unsent: number;
  readAt: number;
  wroteAt: number;
  /** Until then it is worth spending more on KV, to keep up with the caller. */
  hurriedUntil: number;
  /** These are times, not promises: on Workers a promise dies with the request that made it. */
  readingUntil: number;
  writingUntil: number;
  /** It moves on when a write meets another, so that isolates spread over the lanes. */
  lane: number;
}

/** Past this many entries no new writer is taken in, which bounds a record's size. */
const MOST_ENTRIES = 10_000;

/** The fixed keys over which the writers of one caller spread, since KV takes one write a second to a key. */
export const LANES = 4;

type StoredRecord = [format: 1, resetAt: number, ...logs: [writer: string, revision: number, ...hits: number[]][]];

export function newSharedCaller(): SharedCaller {
  const own = { hits: [], used: 0, revision: 0 };
  const writer = Math.random().toString(36).slice(2, 10);
  const logs = new Map([[writer, own]]);
  const lane = Math.floor(Math.random() * LANES);
  return {
    ...newCaller(),
    own,
    logs,
    lane,
    resetAt: 0,
    unsent: 0,
    readAt: 0,
    wroteAt: 0,
    hurriedUntil: 0,
    readingUntil: 0,
    writingUntil: 0,
  };
}

/** Notes a hit that this isolate has admitted, for the others to learn of. */
export function addOwn(caller: SharedCaller, charge: Charge, now: number): void {
  // A read drops old hits too, but KV may stay down.
  forget(caller.own, now - charge.windowMs);
  add(caller.own, charge);
  caller.own.revision++;
  caller.unsent += charge.cost;
}

export function refundOwn(caller: SharedCaller, charge: Charge): void {
  refund(caller.own, charge);
  caller.own.revision++;
  caller.unsent -= charge.cost;
}

/** A record holds all that its writer knows, so one that is overwritten or missed loses nothing for long. */
export function toRecord({ resetAt, logs }: SharedCaller): string {
  return JSON.stringify([1, resetAt, ...[...logs].map(([writer, log]) => [writer, log.revision, ...log.hits])]);
}

/** Learns from records, in any order and any number of times, and drops the hits up to `since`. */
export function mergeRecords(caller: SharedCaller, records: (string | null)[], since: number): void {
  for (const record of records) {
    if (record?.startsWith("[1,")) learn(caller, JSON.parse(record));
  }
  recount(caller, Math.max(since, caller.resetAt));
}

function learn(caller: SharedCaller, [, resetAt, ...theirs]: StoredRecord): void {
  const hasRoom = caller.hits.length < MOST_ENTRIES * ENTRY;
  caller.resetAt = Math.max(caller.resetAt, resetAt);
  for (const [writer, revision, ...hits] of theirs) {
    const known = caller.logs.get(writer);
    if (!known && !hasRoom) continue;
    if (revision > (known?.revision ?? 0)) caller.logs.set(writer, { hits, used: 0, revision });
  }
}

/** Makes the caller's own log anew from those of all its writers. */
function recount(caller: SharedCaller, since: number): void {
  const all: [time: number, cost: number][] = [];
  for (const [writer, log] of caller.logs) {
    forget(log, since);
    if (!log.hits.length && log !== caller.own) caller.logs.delete(writer);
    for (let at = 0; at < log.hits.length; at += ENTRY) all.push([timeAt(log, at), costAt(log, at)]);
  }
  caller.hits = all.sort(([one], [other]) => one - other).flat();
  caller.used = all.reduce((sum, [, cost]) => sum + cost, 0);
}

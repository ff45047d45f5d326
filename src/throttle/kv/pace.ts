// Keeping up with a caller costs KV operations, so it is done only for one in a hurry: one who may soon reach the limit.

import { usedSince } from "../log.ts";
import type { Charge } from "../store.ts";
import type { SharedCaller } from "./record.ts";

/** In a window longer than this, news that is a minute old is still of use. */
export const LONG_WINDOW_MS = 300_000;
/** A pace is measured over at least this long. */
const SHORTEST_SPAN_MS = 3000;
/** Of a caller who has only just begun, this isolate may be seeing a small part. It is taken to be a third. */
const NEWCOMER_FACTOR = 3;
/** A hurry lasts this many times as long as it was measured over. */
const SPANS_IN_A_HURRY = 3;

export function isHurried(caller: SharedCaller, now: number): boolean {
  return now < caller.hurriedUntil;
}

/** A caller is in a hurry when the pace of its last seconds would use the limit in a window, or in five minutes. */
export function notePace(caller: SharedCaller, charge: Charge): void {
  const gapMs = evenGapMs(charge);
  const spanMs = Math.max(SHORTEST_SPAN_MS, gapMs);
  const seen = usedSince(caller, charge.now - spanMs);
  const recent = seen === caller.used ? seen * NEWCOMER_FACTOR : seen;
  if (recent * gapMs < spanMs) return;
  caller.hurriedUntil = Math.max(caller.hurriedUntil, charge.now + SPANS_IN_A_HURRY * spanMs);
}

/** A caller who is refused will take what a short window frees, as soon as it does. */
export function noteRefusal(caller: SharedCaller, windowMs: number, now: number): void {
  if (windowMs <= LONG_WINDOW_MS) caller.hurriedUntil = now + windowMs;
}

/** The time between the requests of a caller who is just in a hurry. */
export function evenGapMs({ windowMs, limit }: Charge): number {
  return Math.min(windowMs, LONG_WINDOW_MS) / limit;
}

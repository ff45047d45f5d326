// A caller's record is kept under two kinds of key.
//
// Lanes are four fixed keys. Within a location they are fresh, but another location's copy is cached for 30 s, and
// stays hidden for as long as this location writes the same lane.
//
// Slices are keys named for a stretch of time. They are written during it and read only after it, so the first read in
// each location misses the cache and finds what the others wrote.

import type { Charge } from "../store.ts";
import { evenGapMs, isHurried, LONG_WINDOW_MS } from "./pace.ts";
import type { SharedCaller } from "./record.ts";
import { LANES } from "./record.ts";

export interface Slicing {
  lengthMs: number;
  /** How long after its end a slice is read. */
  delayMs: number;
  /** How many are read at once, at most. */
  most: number;
}

/** For long windows. The delay outwaits the minute that KV may need to reach another location. */
const SLOW_SLICES: Slicing = { lengthMs: 5000, delayMs: 61_000, most: 4 };
/** For a caller in a hurry. The delay outwaits a write, and the length is the least that is used. */
const QUICK_SLICES: Slicing = { lengthMs: 100, delayMs: 250, most: 16 };
/** At a low limit, quick slices grow longer until this many lie between two requests. */
const SLICES_IN_A_GAP = 6;

/** The slices in use for this caller. */
export function slicingsFor(caller: SharedCaller, charge: Charge): Slicing[] {
  const slicings: Slicing[] = [];
  if (charge.windowMs > LONG_WINDOW_MS) slicings.push(SLOW_SLICES);
  if (isHurried(caller, charge.now)) {
    slicings.push({ ...QUICK_SLICES, lengthMs: Math.max(QUICK_SLICES.lengthMs, evenGapMs(charge) / SLICES_IN_A_GAP) });
  }
  return slicings;
}

/** The lanes, and the slices that have closed since the last read. */
export function keysToRead(caller: SharedCaller, charge: Charge): number[] {
  const keys = Array.from({ length: LANES }, (_, lane) => lane);
  for (const { lengthMs, delayMs, most } of slicingsFor(caller, charge)) {
    const open = Math.floor((charge.now - delayMs) / lengthMs);
    const first = Math.max(open - most, Math.floor((caller.readAt - delayMs) / lengthMs));
    for (let slice = first; slice < open; slice++) keys.push(slice);
  }
  return keys;
}

/** Whether a slice is over by the time that a write to it has failed, so that the next one can be tried. */
export function isBrief({ lengthMs }: Slicing): boolean {
  return lengthMs < QUICK_SLICES.delayMs;
}

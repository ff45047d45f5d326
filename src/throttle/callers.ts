import type { Log } from "./log.ts";
import type { Charge } from "./store.ts";

/** What an isolate remembers of one caller. */
export interface Caller extends Log {
  /** How much it would matter to forget it: the share of the limit that is used, or `BLOCKED`. */
  pressure: number;
  expires: number;
  bytes: number;
}

/** The pressure of a caller who is being refused, which is above that of any other. */
const BLOCKED = 2;
/** A full table is cut down to this share of its size, so that it is not swept again at once. */
const SHARE_KEPT = 0.75;
/** The first sweep forgets the callers under this pressure, and each further one those under twice as much. */
const FIRST_LEVEL = 1 / 64;
// About what a caller takes on the heap.
const BYTES_A_CALLER = 400;
const BYTES_A_CHARACTER = 2;
const BYTES_A_NUMBER = 12;

/**
 * Finds or makes the caller of a charge, in a table of about `maxBytes`. A full table forgets those who have used the
 * least of their limit first, so that a crowd of new addresses does not free a caller who is blocked.
 */
export function callerTable<Kept extends Caller>(maxBytes: number, create: () => Kept): (charge: Charge) => Kept {
  const callers = new Map<string, Kept>();
  let total = 0;

  function makeRoom(now: number): void {
    const isCrowded = () => total > maxBytes * SHARE_KEPT;
    for (let level = FIRST_LEVEL; isCrowded(); level *= 2) {
      callers.forEach(({ expires, pressure, bytes }, key) => {
        if (expires <= now || (pressure < level && isCrowded())) {
          callers.delete(key);
          total -= bytes;
        }
      });
    }
  }

  return ({ key, limit, windowMs, cost, now }) => {
    if (total > maxBytes) makeRoom(now);
    let caller = callers.get(key);
    if (!caller) {
      caller = create();
      callers.set(key, caller);
    }
    const bytes = BYTES_A_CALLER + BYTES_A_CHARACTER * key.length + BYTES_A_NUMBER * caller.hits.length;
    total += bytes - caller.bytes;
    caller.bytes = bytes;
    caller.pressure = caller.used + cost > limit ? BLOCKED : (caller.used + cost) / (limit || 1);
    caller.expires = now + windowMs;
    return caller;
  };
}

export function newCaller(): Caller {
  return { hits: [], used: 0, pressure: 0, expires: 0, bytes: 0 };
}

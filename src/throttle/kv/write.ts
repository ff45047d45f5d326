// When an isolate writes what it has counted to KV, and where. No request waits for it.

import { sleep } from "../../core/contracts/time-limit.ts";
import type { KvNamespace } from "../../storage/bindings.ts";
import { within } from "../remote.ts";
import type { Charge } from "../store.ts";
import type { UseKv } from "./connection.ts";
import { GIVE_UP_MS } from "./connection.ts";
import type { Slicing } from "./keys.ts";
import { isBrief, slicingsFor } from "./keys.ts";
import { LONG_WINDOW_MS } from "./pace.ts";
import type { SharedCaller } from "./record.ts";
import { LANES, toRecord } from "./record.ts";

/** KV takes one write in this time to a key. */
const TURN_MS = 1000;
/** Hits wait until they are one part in this many of what is left: 2%. */
const PARTS_OF_REMAINING = 50;
/** With any slack, they wait no longer than until they are one part in this many. */
const FEWEST_PARTS = 4;
/** Up to this limit a single hit is 2% of it. Above it, a lone hit, as from a passing address, is not worth a write. */
const SMALL_LIMIT = 50;
/** A caller who comes back is written at least this often, however little there is to tell. */
const LONGEST_SILENCE_MS = 30_000;
/** Hits that are one part in this many of the limit, 4%, do not wait for their lane's turn, but take the next lane. */
const PARTS_OF_LIMIT = 25;
/** How often a waiting write looks whether its turn has come. */
const POLL_MS = 50;
/** A waiting write keeps others from starting for this long, in case its request is ended before it. */
const CLAIM_MS = 2000;
/** How many keys a record is offered to, while other isolates have just written them. */
const MOST_TRIES = 3;
/** A record outlives its use by the least lifetime that KV allows. */
const SPARE_SECONDS = 60;

/** Whether the hits that only this isolate knows of justify a write. `hurried` is as it was when the request came. */
export function isWorthWriting(
  caller: SharedCaller,
  charge: Charge,
  remaining: number,
  hurried: boolean,
  now: number,
  slack: number | undefined,
): boolean {
  const fewest = hurried || charge.limit <= SMALL_LIMIT ? 1 : 2;
  // Slack is for a caller who is far from the limit.
  const held =
    hurried || slack === undefined
      ? remaining / PARTS_OF_REMAINING
      : Math.min(slack * charge.limit, remaining / FEWEST_PARTS);
  if (caller.unsent >= Math.max(held, fewest)) return true;
  const hasComeBack = caller.used > charge.cost;
  return hasComeBack && now - caller.wroteAt > LONGEST_SILENCE_MS;
}

/** Writes the caller's record when its turn comes. A write that is already waiting will carry the newest hits too. */
export async function writeOwn(caller: SharedCaller, charge: Charge, useKv: UseKv): Promise<void> {
  if (Date.now() < caller.writingUntil) return;
  caller.writingUntil = Date.now() + CLAIM_MS;
  let untilTurnMs = caller.wroteAt + TURN_MS - Date.now();
  while (untilTurnMs > mayBeEarlyMs(caller, charge)) {
    await sleep(POLL_MS);
    untilTurnMs -= POLL_MS;
  }
  const isEarly = untilTurnMs > 0;
  if (isEarly) caller.lane++;
  caller.wroteAt = Date.now();
  caller.writingUntil = 0;
  caller.unsent = 0;
  // An early write is for this isolate's successor, unless others are known to be listening.
  const isAlone = caller.logs.size === 1;
  const slicings = isEarly && isAlone ? [] : slicingsFor(caller, charge);
  await useKv((kv, key) => {
    const put: Put = (name, lifeMs) => tryPut(kv, `${key}:${name}`, toRecord(caller), lifeMs);
    const toLane = writeLane(caller, charge.windowMs, slicings.length > 0, put);
    return Promise.all([toLane, ...slicings.map((slicing) => writeSlice(slicing, put))]);
  });
}

/** With much to tell, each lane takes one write in a turn. */
function mayBeEarlyMs(caller: SharedCaller, { limit }: Charge): number {
  return caller.unsent * PARTS_OF_LIMIT < limit ? 0 : TURN_MS - TURN_MS / LANES;
}

/** Writes the record under a lane's or a slice's number, and tells whether KV took it. */
type Put = (name: number, lifeMs: number) => Promise<boolean>;

async function writeLane(caller: SharedCaller, windowMs: number, hasSlices: boolean, put: Put): Promise<void> {
  const { wroteAt } = caller;
  for (let tries = 1; !(await put(caller.lane % LANES, windowMs)) && tries < MOST_TRIES; tries++) {
    caller.lane++;
    // While slices carry the news, only the last record has to reach a lane.
    if (hasSlices) await sleep(TURN_MS);
    const isOvertaken = caller.wroteAt > wroteAt;
    if (isOvertaken) return;
  }
}

async function writeSlice(slicing: Slicing, put: Put): Promise<void> {
  const most = isBrief(slicing) ? MOST_TRIES : 1;
  for (let tries = 0; tries < most; tries++) {
    if (await put(Math.floor(Date.now() / slicing.lengthMs), LONG_WINDOW_MS)) return;
  }
}

async function tryPut(kv: KvNamespace, key: string, record: string, lifeMs: number): Promise<boolean> {
  try {
    await within(GIVE_UP_MS, kv.put(key, record, { expirationTtl: lifeMs / 1000 + SPARE_SECONDS }));
    return true;
  } catch (error) {
    // A 429 only means that another isolate has written this key within the second.
    if (/\b429\b/.test(`${error}`)) return false;
    throw error;
  }
}

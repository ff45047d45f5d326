// An isolate takes more than one request needs, and spends the rest by itself for a moment.
//
// The store counts a lease as of its end. So each unit stays in the log for a whole window after the request that
// used it, and no window holds more than the limit, even if the isolate dies.

import type { Context } from "../../core/contracts/context.ts";
import { sleep } from "../../core/contracts/time-limit.ts";
import type { Caller } from "../callers.ts";
import { callerTable, newCaller } from "../callers.ts";
import type { Charge, Correction, ThrottleStore, Usage } from "../store.ts";

/** A lease lasts this long, or one part in this many of its window: a caller can lose that share of its allowance. */
const LEASE_MS = 1500;
const PARTS_OF_WINDOW = 40;
/** A lease is this many times what the caller's recent pace would use. */
const HEADROOM = 1.5;
/** A refusal is repeated for up to this long without asking. */
const REFUSAL_MS = 1000;
/** How often a request looks whether another's call has come back. On Workers it cannot await that one's promise. */
const POLL_MS = 4;
const TABLE_BYTES = 4e6;

/** It goes to the store with a charge. */
export interface LeaseRequest {
  /** The units wanted beyond the charge's cost, and the time as of which all are then counted. */
  extra: number;
  until: number;
  /** What is left of the last lease, which ended or ends at `unusedAt`. */
  unused: number;
  unusedAt: number;
}

export interface LeasingCharge extends Correction {
  lease?: LeaseRequest;
}

export interface LeasedUsage extends Usage {
  granted?: number;
}

interface Holder extends Caller {
  left: number;
  until: number;
  /** The limit under which the store last answered, and that answer. */
  limit: number;
  answer: Usage | undefined;
  refusedCost: number;
  refusedUntil: number;
  /** The cost that was asked for lately. It fades over the length of a lease. */
  pace: number;
  pacedAt: number;
  askingUntil: number;
}

export function withLeases<Env>(store: ThrottleStore<Env>, timeoutMs: number): ThrottleStore<Env> {
  const holderOf = callerTable(TABLE_BYTES, newHolder);

  async function ask(holder: Holder, charge: LeasingCharge, ctx: Context<Env>): Promise<Usage> {
    const { cost, limit, now, isCorrection } = charge;
    const extra = isCorrection || !cost ? 0 : Math.floor(Math.max(0, holder.pace - cost) * HEADROOM);
    const until = now + leaseMsOf(charge);
    charge.lease = { extra, until, unused: holder.left, unusedAt: holder.until };
    Object.assign(holder, { left: 0, until: 0, askingUntil: now + timeoutMs });
    try {
      const { granted = 0, ...usage }: LeasedUsage = await store.take(charge, ctx);
      if (isCorrection) return usage;
      const refusedUntil = usage.allowed ? 0 : Math.min(usage.resetAt, now + REFUSAL_MS);
      Object.assign(holder, { limit, answer: usage, left: granted, until, refusedCost: cost, refusedUntil });
      if (granted) charge.now = until;
      return { ...usage, remaining: usage.remaining + granted };
    } finally {
      charge.lease = undefined;
      holder.askingUntil = 0;
    }
  }

  return {
    async take(charge: LeasingCharge, ctx) {
      const holder = holderOf(charge);
      notePace(holder, charge);
      const deadline = charge.now + timeoutMs;
      while (Date.now() < Math.min(holder.askingUntil, deadline)) await sleep(POLL_MS);
      charge.now = Math.max(charge.now, Date.now());
      return (!charge.isCorrection && decideHere(holder, charge)) || ask(holder, charge, ctx);
    },
    refund(charge, ctx) {
      const holder = holderOf(charge);
      holder.refusedUntil = 0;
      const isFromLease = charge.now === holder.until && Date.now() < holder.until;
      if (!isFromLease) return store.refund(charge, ctx);
      holder.left += charge.cost;
    },
    reset(charge, ctx) {
      Object.assign(holderOf(charge), { left: 0, until: 0, refusedUntil: 0 });
      return store.reset(charge, ctx);
    },
  };
}

function decideHere(holder: Holder, charge: Charge): Usage | undefined {
  const { answer } = holder;
  const { cost, now } = charge;
  if (!answer || holder.limit !== charge.limit) return undefined;
  if (now < holder.refusedUntil && cost >= holder.refusedCost) return answer;
  if (now >= holder.until || cost > holder.left || !answer.allowed) return undefined;
  holder.left -= cost;
  charge.now = holder.until;
  return { ...answer, remaining: answer.remaining + holder.left };
}

function notePace(holder: Holder, charge: Correction): void {
  if (charge.isCorrection) return;
  const elapsed = Math.max(0, charge.now - holder.pacedAt);
  holder.pace = holder.pace * Math.exp(-elapsed / leaseMsOf(charge)) + charge.cost;
  holder.pacedAt = charge.now;
}

function leaseMsOf({ windowMs }: Charge): number {
  return Math.ceil(Math.min(LEASE_MS, windowMs / PARTS_OF_WINDOW));
}

function newHolder(): Holder {
  const times = { until: 0, refusedUntil: 0, pacedAt: 0, askingUntil: 0 };
  return { ...newCaller(), ...times, left: 0, limit: 0, answer: undefined, refusedCost: 0, pace: 0 };
}

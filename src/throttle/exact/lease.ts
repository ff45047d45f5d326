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
/** A request waits for another's call for this share of its time at most, and keeps the rest for a call of its own. */
const SHARE_WAITED = 0.5;
/** A call that is this far past its time limit is given up for lost. Workers end a request's work by then. */
const LOST_AFTER_MS = 30_000;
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

/** An exact store, with the steps of its `take` apart. */
export interface RemoteStore<Env> extends ThrottleStore<Env> {
  timeoutMs: number;
  /** It settles when the store answers, however late that is. */
  call(action: keyof ThrottleStore, charge: LeasingCharge, ctx: Context<Env>, waitMs: number): Promise<LeasedUsage>;
  /** Gives `undefined`, and reports it, if the call fails or is late. */
  answerIn(waitMs: number, answer: Promise<LeasedUsage>, ctx: Context<Env>): Promise<LeasedUsage | undefined>;
  takeWhileDown: ThrottleStore<Env>["take"];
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
  /** The one call for a lease that is under way, and the time at which its request stops waiting. */
  asking: { deadline: number } | undefined;
}

export function withLeases<Env>(store: RemoteStore<Env>): ThrottleStore<Env> {
  const { timeoutMs } = store;
  const holderOf = callerTable(TABLE_BYTES, newHolder);

  async function askForLease(holder: Holder, charge: Correction, ctx: Context<Env>, waitMs: number): Promise<Usage> {
    const { cost, now, isCorrection } = charge;
    const extra = isCorrection || !cost ? 0 : Math.floor(Math.max(0, holder.pace - cost) * HEADROOM);
    const lease = { extra, until: now + leaseMsOf(charge), unused: holder.left, unusedAt: holder.until };
    const asking = { deadline: now + waitMs };
    Object.assign(holder, { left: 0, until: 0, asking });
    const call = store.call("take", { ...charge, lease }, ctx, waitMs);
    const done = () => {
      if (holder.asking === asking) holder.asking = undefined;
    };

    const answer = await store.answerIn(waitMs, call, ctx);
    if (!answer) {
      const givenBack = call.then(({ granted }) => giveBack(granted, lease, charge, ctx));
      ctx.waitUntil(givenBack.then(done, done));
      return store.takeWhileDown(charge, ctx);
    }
    done();
    const { granted = 0, ...usage } = answer;
    if (isCorrection) return usage;
    const isOver = Date.now() >= lease.until;
    if (granted && isOver) ctx.waitUntil(giveBack(granted, lease, charge, ctx));
    const refusedUntil = usage.allowed ? 0 : Math.min(usage.resetAt, now + REFUSAL_MS);
    const left = isOver ? 0 : granted;
    Object.assign(holder, {
      limit: charge.limit,
      answer: usage,
      left,
      until: lease.until,
      refusedCost: cost,
      refusedUntil,
    });
    if (granted) charge.now = lease.until;
    return { ...usage, remaining: usage.remaining + granted };
  }

  /** For a lease that came too late to be spent. */
  async function giveBack(granted: number | undefined, lease: LeaseRequest, charge: Charge, ctx: Context<Env>) {
    if (granted) await store.refund({ ...charge, cost: granted, now: lease.until }, ctx);
  }

  async function askForOwnCost(charge: Charge, ctx: Context<Env>, waitMs: number): Promise<Usage> {
    const answer = await store.answerIn(waitMs, store.call("take", charge, ctx, waitMs), ctx);
    return answer ?? store.takeWhileDown(charge, ctx);
  }

  return {
    async take(charge: Correction, ctx) {
      const holder = holderOf(charge);
      notePace(holder, charge);
      const start = Date.now();
      const patience = start + timeoutMs * SHARE_WAITED;
      while (Date.now() < Math.min(holder.asking?.deadline ?? 0, patience)) await sleep(POLL_MS);
      charge.now = Math.max(charge.now, Date.now());
      const decided = !charge.isCorrection && decideHere(holder, charge);
      if (decided) return decided;
      const waitMs = Math.max(0, start + timeoutMs - Date.now());
      const isAsking = holder.asking && charge.now < holder.asking.deadline + LOST_AFTER_MS;
      return isAsking ? askForOwnCost(charge, ctx, waitMs) : askForLease(holder, charge, ctx, waitMs);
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
  const times = { until: 0, refusedUntil: 0, pacedAt: 0 };
  return { ...newCaller(), ...times, left: 0, limit: 0, answer: undefined, asking: undefined, refusedCost: 0, pace: 0 };
}

import type { Context } from "../../core/contracts/context.ts";
import { add, fits, forget, type Log, refund, take } from "../log.ts";
import { memoryStore } from "../memory-store.ts";
import { checkOptions, failureReporter, refuseWhileDown, storedKey, within } from "../remote.ts";
import type { Charge, ExactStoreOptions, ThrottleStore, Usage } from "../store.ts";
import type { LeasedUsage, LeaseRequest, LeasingCharge, RemoteStore } from "./lease.ts";
import { withLeases } from "./lease.ts";

/** No lease is over one part in this many of what is left, so that other isolates find some too. */
const PARTS_OF_LEFT = 4;

export type Action = keyof ThrottleStore;

/** A log as Durable Objects and Deno KV keep it. */
export interface StoredLog extends Log {
  format: 1;
}

/** Makes a store of a function that does one action atomically somewhere else, where it is given only a hashed key. */
export function exactStore<Env>(
  options: ExactStoreOptions,
  send: (action: Action, charge: LeasingCharge, env: Env, timeoutMs: number) => Promise<LeasedUsage>,
): ThrottleStore<Env> {
  checkOptions(options);
  const { timeoutMs = 5000, whenDown } = options;
  const local = whenDown === "local" ? memoryStore() : undefined;
  const countedLocally = new WeakSet<Charge>();
  const report = failureReporter();

  const call: RemoteStore<Env>["call"] = async (action, charge, ctx, waitMs) =>
    send(action, { ...charge, key: await storedKey(charge) }, ctx.env, waitMs);
  const answerIn = <Answer extends Usage>(waitMs: number, answer: Promise<Answer>, ctx: Context<Env>) =>
    within(waitMs, answer).catch((error) => void report(error, ctx));
  const run = (action: Action, charge: Charge, ctx: Context<Env>) =>
    answerIn(timeoutMs, call(action, charge, ctx, timeoutMs), ctx);
  const takeWhileDown: ThrottleStore<Env>["take"] = (charge, ctx) => {
    countedLocally.add(charge);
    return local ? local.take(charge, ctx) : refuseWhileDown();
  };

  const store: ThrottleStore<Env> = {
    take: async (charge, ctx) => (await run("take", charge, ctx)) ?? takeWhileDown(charge, ctx),
    refund: (charge, ctx) => (countedLocally.has(charge) ? local?.refund(charge, ctx) : run("refund", charge, ctx)),
    async reset(charge, ctx) {
      local?.reset(charge, ctx);
      if (!(await run("reset", charge, ctx)) && !local) refuseWhileDown();
    },
  };
  return options.lease ? withLeases({ ...store, timeoutMs, call, answerIn, takeWhileDown }) : store;
}

export function emptyLog(): StoredLog {
  return { format: 1, hits: [], used: 0 };
}

/** Does an action to a log. `changed` tells whether the log has to be saved. */
export function apply(log: Log, action: Action, charge: LeasingCharge): { usage: LeasedUsage; changed: boolean } {
  if (action === "take" && charge.lease) return takeWithLease(log, charge, charge.lease);
  if (action === "refund") refund(log, charge);
  if (action === "reset") forget(log, Infinity);
  const usage = take(log, action === "take" ? charge : { ...charge, cost: 0 });
  return { usage, changed: action !== "take" || (usage.allowed && charge.cost > 0) };
}

function takeWithLease(
  log: Log,
  charge: Charge,
  { extra, until, unused, unusedAt }: LeaseRequest,
): ReturnType<typeof apply> {
  if (unused) refund(log, { ...charge, cost: unused, now: unusedAt });
  const granted = fits(log, charge)
    ? Math.min(extra, Math.floor((charge.limit - log.used - charge.cost) / PARTS_OF_LEFT))
    : 0;
  if (granted) add(log, { ...charge, cost: charge.cost + granted, now: until });
  const usage = take(log, granted ? { ...charge, cost: 0 } : charge);
  return { usage: { ...usage, granted }, changed: unused > 0 || (usage.allowed && charge.cost > 0) };
}

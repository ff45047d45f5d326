import type { Context } from "../../core/contracts/context.ts";
import { forget, type Log, refund, take } from "../log.ts";
import { memoryStore } from "../memory-store.ts";
import { checkOptions, failureReporter, refuseWhileDown, storedKey, within } from "../remote.ts";
import type { Charge, StoreOptions, ThrottleStore, Usage } from "../store.ts";

export type Action = keyof ThrottleStore;

/** A log as Durable Objects and Deno KV keep it. */
export interface StoredLog extends Log {
  format: 1;
}

/** Makes a store of a function that does one action atomically somewhere else, where it is given only a hashed key. */
export function exactStore<Env>(
  options: StoreOptions,
  send: (action: Action, charge: Charge, env: Env) => Promise<Usage>,
): ThrottleStore<Env> {
  checkOptions(options);
  const { timeoutMs = 5000, whenDown } = options;
  const local = whenDown === "local" ? memoryStore() : undefined;
  const countedLocally = new WeakSet<Charge>();
  const report = failureReporter();

  const run = async (action: Action, charge: Charge, ctx: Context<Env>) => {
    const key = await storedKey(charge);
    try {
      return await within(timeoutMs, send(action, { ...charge, key }, ctx.env));
    } catch (error) {
      report(error, ctx);
      return undefined;
    }
  };

  return {
    async take(charge, ctx) {
      const usage = await run("take", charge, ctx);
      if (usage) return usage;
      countedLocally.add(charge);
      return local ? local.take(charge, ctx) : refuseWhileDown();
    },
    refund: (charge, ctx) => (countedLocally.has(charge) ? local?.refund(charge, ctx) : run("refund", charge, ctx)),
    async reset(charge, ctx) {
      local?.reset(charge, ctx);
      if (!(await run("reset", charge, ctx)) && !local) refuseWhileDown();
    },
  };
}

export function emptyLog(): StoredLog {
  return { format: 1, hits: [], used: 0 };
}

/** Does an action to a log. `changed` tells whether the log has to be saved. */
export function apply(log: Log, action: Action, charge: Charge): { usage: Usage; changed: boolean } {
  if (action === "refund") refund(log, charge);
  if (action === "reset") forget(log, Infinity);
  const usage = take(log, action === "take" ? charge : { ...charge, cost: 0 });
  return { usage, changed: action !== "take" || (usage.allowed && charge.cost > 0) };
}

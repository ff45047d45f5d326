import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import type { FromEnv, KvNamespace } from "../../storage/bindings.ts";
import { callerTable } from "../callers.ts";
import { fits, lastTime, refund, take } from "../log.ts";
import { checkOptions, refuseWhileDown } from "../remote.ts";
import type { Charge, StoreOptions, ThrottleStore } from "../store.ts";
import { connectionTo } from "./connection.ts";
import { isHurried, notePace, noteRefusal } from "./pace.ts";
import { isReading, isWorthReading, readOthers, waitForRead } from "./read.ts";
import { addOwn, mergeRecords, newSharedCaller, refundOwn, type SharedCaller } from "./record.ts";
import { isWorthWriting, writeOwn } from "./write.ts";

/** The size of the table of callers. Each also holds its writers' logs, so the heap grows by about three times this. */
const TABLE_BYTES = 6e6;

/**
 * Counts in the isolate, and shares the counts through Workers KV in the background. It is exact in one isolate.
 * Across several it lets somewhat more than the limit through, never less.
 *
 * @example
 * throttle({ name: "burst", rate: "100/min", by: "token", store: kvStore((env) => env.THROTTLE) });
 */
export function kvStore<Env = unknown>(
  namespace: FromEnv<Env, KvNamespace>,
  options: StoreOptions & {
    /**
     * The share of the limit, from 0 to 1, that an isolate may hold back before it writes. Default: 2% of what is left.
     * What an isolate holds back is lost if it ends. The option does not apply to a caller who is fast or near
     * the limit.
     */
    slack?: number;
  } = {},
): ThrottleStore<Env> {
  warnOfUnknownOptions("kvStore", options, ["slack", "timeoutMs", "whenDown"]);
  checkOptions(options);
  const { timeoutMs = 250, whenDown, slack } = options;
  if (slack !== undefined && !(slack >= 0 && slack <= 1)) misuse('Set "slack" from 0 to 1.');
  const callerOf = callerTable(TABLE_BYTES, newSharedCaller);
  const connection = connectionTo(namespace);

  function startRead(caller: SharedCaller, charge: Charge, ctx: Context<Env>): void {
    if (connection.isDown(charge.now)) return;
    ctx.waitUntil(readOthers(caller, charge, timeoutMs, connection.forCharge(charge, ctx)));
  }

  function startWrite(caller: SharedCaller, charge: Charge, ctx: Context<Env>): void {
    if (connection.isDown(Date.now())) return;
    ctx.waitUntil(writeOwn(caller, charge, connection.forCharge(charge, ctx)));
  }

  return {
    async take(charge, ctx) {
      const caller = callerOf(charge);
      const { now } = charge;
      const hurried = isHurried(caller, now);
      // A caller who is known to be over the limit costs no KV operation.
      if (fits(caller, charge)) {
        if (isWorthReading(caller, now)) startRead(caller, charge, ctx);
        if (isReading(caller, now + timeoutMs)) await waitForRead(caller, now + timeoutMs);
        const isUnchecked = connection.isDown(now) || caller.readingUntil > 0;
        if (isUnchecked && whenDown === "refuse") refuseWhileDown();
        // It is counted as of the end of the wait, and after any reset that the read has brought.
        charge.now = Math.max(Date.now(), caller.resetAt + 1);
        notePace(caller, charge);
      }
      const usage = take(caller, charge);
      if (!usage.allowed) noteRefusal(caller, charge.windowMs, now);
      else if (charge.cost) {
        addOwn(caller, charge, now);
        if (isWorthWriting(caller, charge, usage.remaining, hurried, now, slack)) startWrite(caller, charge, ctx);
      }
      return usage;
    },
    refund(charge, ctx) {
      const caller = callerOf({ ...charge, cost: 0 });
      refund(caller, charge);
      refundOwn(caller, charge);
      const wasPublished = caller.unsent < 0;
      if (wasPublished) startWrite(caller, charge, ctx);
    },
    reset(charge, ctx) {
      const caller = callerOf(charge);
      caller.resetAt = Math.max(charge.now, lastTime(caller) ?? 0);
      mergeRecords(caller, [], 0);
      startWrite(caller, charge, ctx);
    },
  };
}

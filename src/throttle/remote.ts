import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import { timeLimit } from "../core/contracts/time-limit.ts";
import { sha256 } from "../values/digest.ts";
import type { Charge, StoreOptions } from "./store.ts";

const REPORT_EVERY_MS = 60_000;

/** The name under which a caller's counts leave the isolate. The 1 is the version of the stored formats. */
export async function storedKey({ key }: Charge): Promise<string> {
  return `throttle:1:${await sha256(key)}`;
}

export function checkOptions({ timeoutMs = 1, whenDown = "local" }: StoreOptions): void {
  // A timer holds 31 bits, and past them fires at once.
  if (!(timeoutMs >= 0 && timeoutMs < 2 ** 31) || !/^(local|refuse)$/.test(whenDown)) {
    misuse('Set "timeoutMs" from 0 to below 2 ** 31, and "whenDown" to local or refuse.');
  }
}

/** Gives a function that hands a store's failures to `onError`, at most one a minute. */
export function failureReporter(): (error: unknown, ctx: Context) => void {
  let quietUntil = 0;
  return (error, ctx) => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + REPORT_EVERY_MS;
    ctx.report(error);
  };
}

export function refuseWhileDown(): never {
  refuse(503, "throttle_unavailable", "The rate limit cannot be checked. Try again in 5 s.", {
    headers: { "retry-after": "5" },
  });
}

/** Rejects if `work` has not settled in time. */
export function within<Value>(ms: number, work: Promise<Value>): Promise<Value> {
  return timeLimit(work, ms, () => misuse(`The throttle's store did not answer in ${ms} ms.`));
}

import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Quota, Throttle } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";

interface RefusalOptions<Env, User> {
  /** The `detail` of the 429, given the seconds to wait. */
  message?(wait: number, ctx: Context<Env, User>): MaybePromise<string>;
  /** Nobody is refused, and no header is sent. It is told of each request that would have been. */
  dryRun?(wait: number, ctx: Context<Env, User>): unknown;
}

/**
 * The same throttle or quota, with its own message for a refusal, or as a dry run.
 *
 * @example
 * withRefusals(throttle({ name: "burst", rate: "100/min" }), { message: (wait) => `Réessayez dans ${wait} s.` });
 */
export function withRefusals<Env, User, Own extends object>(
  throttle: Own & Throttle<Env, User>,
  options: RefusalOptions<Env, User>,
): Own & Throttle<Env, User> {
  warnOfUnknownOptions("withRefusals", options, ["dryRun", "message"]);
  const { message, dryRun } = options;
  async function check(ctx: Context<Env, User>): Promise<Quota | undefined> {
    const quota = await throttle.check(ctx);
    return quota?.retryAfter && message ? { ...quota, detail: await message(quota.retryAfter, ctx) } : quota;
  }

  async function checkDry(ctx: Context<Env, User>): Promise<Quota | undefined> {
    try {
      const quota = await throttle.check(ctx);
      if (!quota?.retryAfter) return quota && { ...quota, remaining: Infinity, headers: {} };
      await dryRun?.(quota.retryAfter, ctx);
    } catch (error) {
      // A store that is down has reported itself.
      if (!(error instanceof HttpError)) ctx.report(error);
    }
    return undefined;
  }

  return { ...throttle, check: dryRun ? checkDry : check };
}

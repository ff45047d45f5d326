import { misuse } from "../core/contracts/errors.ts";
import { after, attempt } from "../core/contracts/maybe-promise.ts";
import type { Quota, Throttle } from "../core/contracts/policies.ts";
import type { FromEnv } from "../storage/bindings.ts";
import { fromEnv } from "../storage/bindings.ts";
import { failureReporter, storedKey } from "./remote.ts";
import type { ChargedQuota, ThrottleStore } from "./store.ts";
import type { ThrottleOptions } from "./throttle.ts";
import { throttle } from "./throttle.ts";

interface RateLimitBinding {
  limit(options: { key: string }): Promise<{ success: boolean }>;
}

interface BindingThrottleOptions<Env, User> extends Pick<ThrottleOptions<Env, User>, "name" | "by"> {
  binding: FromEnv<Env, RateLimitBinding>;
  /** The binding's period in seconds, which is the wait that a refused caller is told. */
  period: 10 | 60;
}

/**
 * Cloudflare's Rate Limiting binding as a throttle. What it refuses is not charged to the throttles after it.
 *
 * @example
 * createApi({ throttles: [bindingThrottle({ name: "burst", binding: (env) => env.BURST, period: 10 }), hourly] });
 */
export function bindingThrottle<Env = unknown, User = unknown>(
  options: BindingThrottleOptions<Env, User>,
): Throttle<Env, User> {
  const { binding, period, ...common } = options;
  if (period !== 10 && period !== 60) misuse('Set "period" to that of the binding: 10 or 60.');
  const report = failureReporter();
  const store: ThrottleStore<Env> = {
    async take(charge, ctx) {
      const key = await storedKey(charge);
      const { success } = await attempt(
        () => fromEnv(binding, ctx.env, "The Rate Limiting binding").limit({ key }),
        (error) => {
          report(error, ctx);
          return { success: true };
        },
      );
      // It tells no count, so any other throttle's headers are sent.
      return { allowed: success, remaining: Infinity, resetAt: charge.now + charge.windowMs };
    },
    refund() {},
    reset() {},
  };
  const { name, beforeAuth, check } = throttle({ ...common, rate: `1/${period}s`, store, headers: false });
  const final = (quota: Quota | undefined): ChargedQuota | undefined =>
    quota && { ...quota, charged: undefined, isFinal: quota.retryAfter > 0 };
  return { name, beforeAuth, check: (ctx) => after(check(ctx), final) };
}

import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { after } from "../core/contracts/maybe-promise.ts";
import type { Throttle } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { memoryStore } from "./memory-store.ts";
import type { Charge, Correction, ThrottleStore } from "./store.ts";
import { NO_LIMIT } from "./store.ts";
import type { ChargeFinder, ResettableThrottle, ThrottleOptions } from "./throttle.ts";
import { throttle } from "./throttle.ts";

const DAY_MS = 86_400_000;
/** A count is kept for this many times its period, so that it can still be read for a bill. */
const PERIODS_KEPT = 2;

/** From `start` up to `end`, as dates or as `Date.now()` gives them. */
interface Period {
  start: Date | number;
  end: Date | number;
}

interface QuotaOptions<Env, User> extends Omit<ThrottleOptions<Env, User>, "rate"> {
  /** A function gives each caller its plan's, or `null` to exempt it. What was used stays when the limit changes. */
  limit: number | ((ctx: Context<Env, User>) => MaybePromise<number | null>);
  /** By the UTC calendar, or the caller's own billing period, which its `start` tells from others. */
  per: "day" | "month" | ((ctx: Context<Env, User>) => MaybePromise<Period>);
}

/** Another caller, or another period. Where `limit` or `per` is a function, it knows this request's caller alone. */
interface Whose {
  key?: string | number;
  ip?: string;
  limit?: number;
  period?: Period;
}

interface QuotaUsage {
  /** `null` for a caller who is exempt. */
  limit: number | null;
  used: number;
  remaining: number | null;
  resetsAt: Date;
}

export interface PeriodQuota<Env = unknown, User = unknown> extends Throttle<Env, User> {
  /** What a caller has used in a period. It charges nothing. */
  usage: (ctx: Context<Env, User>, whose?: Whose) => Promise<QuotaUsage>;
  reset: (ctx: Context<Env, User>, whose?: Whose) => Promise<void>;
}

/**
 * Limits each caller to `limit` in a day, a month or a billing period. It goes among the `throttles`.
 *
 * @example
 * const monthly = quota({ name: "monthly", limit: 100_000, per: "month", store });
 * api.get("/usage", (ctx) => monthly.usage(ctx));
 */
export function quota<Env = unknown, User = unknown>(options: QuotaOptions<Env, User>): PeriodQuota<Env, User> {
  warnOfUnknownOptions("quota", options, ["by", "cost", "headers", "limit", "name", "per", "store"]);
  const { limit, per, store = memoryStore(), name, by, cost, headers } = options;
  const common = { name, by, cost, headers };
  if (typeof per !== "function" && per !== "day" && per !== "month") misuse('Set "per" to day, month or a function.');
  if (typeof limit !== "function") rateFor(limit);
  const limitOf = (ctx: Context<Env, User>) => (typeof limit === "function" ? limit(ctx) : limit);
  const periodOf = async (ctx: Context<Env, User>, now: number) =>
    typeof per === "function" ? checked(await per(ctx), now) : calendarPeriod(per, now);
  const stored = new WeakMap<Charge, Charge>();

  const inPeriods: ThrottleStore<Env> = {
    async take(charge, ctx) {
      const period = await periodOf(ctx as Context<Env, User>, charge.now);
      const own = inPeriod(charge, period);
      stored.set(charge, own);
      charge.windowMs = +period.end - +period.start;
      return { ...(await store.take(own, ctx)), resetAt: +period.end };
    },
    refund: (charge, ctx) => store.refund(Object.assign(stored.get(charge) as Charge, { cost: charge.cost }), ctx),
    reset: store.reset,
  };
  const rate = (ctx: Context<Env, User>) => after(limitOf(ctx), (own) => (own === null ? own : rateFor(own)));
  const inner = throttle({ ...common, rate, store: inPeriods }) as ResettableThrottle<Env, User> &
    ChargeFinder<Env, User>;
  const anyRate = throttle({ ...common, rate: rateFor(NO_LIMIT), store: inPeriods }) as typeof inner;

  async function find(ctx: Context<Env, User>, { key, ip, period: given }: Whose) {
    const other = key === undefined ? ip && { ip } : { key };
    const charge = (await anyRate.chargeFor(ctx, other || undefined)) as Charge;
    const period = given ? checked(given, +given.start) : await periodOf(ctx, charge.now);
    const correction: Correction = { ...inPeriod(charge, period), isCorrection: true };
    return { period, charge: correction };
  }

  return {
    name: inner.name,
    beforeAuth: inner.beforeAuth,
    check: inner.check,
    async usage(ctx, whose = {}) {
      const { charge, period } = await find(ctx, whose);
      const used = NO_LIMIT - (await store.take(charge, ctx)).remaining;
      const own = whose.limit ?? (await limitOf(ctx));
      return {
        limit: own,
        used,
        remaining: own === null ? own : Math.max(0, own - used),
        resetsAt: new Date(period.end),
      };
    },
    async reset(ctx, whose = {}) {
      await store.reset((await find(ctx, whose)).charge, ctx);
    },
  };
}

/** A store knows only sliding windows. Under a key of the period's own, in a window that outlasts it, nothing slides out. */
function inPeriod(charge: Charge, { start, end }: Period): Charge {
  return { ...charge, key: `quota/${+start}/${charge.key}`, windowMs: PERIODS_KEPT * Math.max(DAY_MS, +end - +start) };
}

/** The unit only names the count, since `inPeriod` sets the window. */
function rateFor(limit: number): string {
  if (!Number.isInteger(limit) || limit < 0 || limit > NO_LIMIT)
    misuse(`A quota's limit must be a whole number from 0, not ${limit}.`);
  return `${limit}/day`;
}

function calendarPeriod(per: "day" | "month", now: number): Period {
  const date = new Date(now);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  return per === "day"
    ? { start: Date.UTC(year, month, day), end: Date.UTC(year, month, day + 1) }
    : { start: Date.UTC(year, month), end: Date.UTC(year, month + 1) };
}

/** A period that has just ended still counts, since a billing system may be late to renew it. */
function checked(period: Period, now: number): Period {
  const [start, end] = [+period?.start, +period?.end];
  if (!(start < end && now < end + (end - start))) {
    misuse('A quota\'s period needs a "start" before its "end", as dates or milliseconds, and must not be long past.');
  }
  return { start, end };
}

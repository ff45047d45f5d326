import type { Context } from "../core/contracts/context.ts";
import { misuse, warn } from "../core/contracts/errors.ts";
import { after, isPromise, type MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Quota, Throttle } from "../core/contracts/policies.ts";
import { userKey } from "../core/contracts/user-key.ts";
import { onWorkers, warnOfUnknownOptions } from "../core/door.ts";
import { addressBlock } from "../http/address-block.ts";
import { memoize } from "../values/memoize.ts";
import { rateHeaders } from "./headers.ts";
import { memoryStore } from "./memory-store.ts";
import { parseRate } from "./rate.ts";
import type { Charge, ChargedQuota, ThrottleStore, Usage } from "./store.ts";

export interface ThrottleOptions<Env = unknown, User = unknown> {
  /** Throttles with one name and window share their counts in a store. Letters, digits, `_`, `.` and `-`. */
  name: string;
  /** `100/min`, `5/10m`, `1000/day`. A function gives each caller its own, or `null` to exempt it. */
  rate: string | ((ctx: Context<Env, User>) => MaybePromise<string | null>);
  /** Whose count a request adds to. The address stands in where there is no user or key. Default: `"user"`. */
  by?: "ip" | "token" | "user" | ((ctx: Context<Env, User>) => MaybePromise<string | number | null | undefined>);
  /** Default: a `memoryStore()` of its own. */
  store?: ThrottleStore<Env>;
  /** How much of the limit a request uses, rounded up. Default: 1. A cost above the limit is always refused. */
  cost?: number | ((ctx: Context<Env, User>) => MaybePromise<number>);
  /** `X-RateLimit-*` (the default), the `RateLimit` fields of an IETF draft, or none. */
  headers?: "x-ratelimit" | "draft-10" | "draft-12" | false;
}

export interface ChargeFinder<Env, User> {
  /** A charge of no cost for this request's caller, or for another. */
  chargeFor(ctx: Context<Env, User>, other?: OtherCaller): Promise<Charge | undefined>;
}

interface Caller {
  ip?: string | null;
  request?: Request;
}

export type OtherCaller = ({ ip: string; key?: never } | { key: string | number; ip?: never }) & { rate?: string };

export interface ResettableThrottle<Env = unknown, User = unknown> extends Throttle<Env, User> {
  /**
   * Forgets what this request's caller has used. For another caller give its `ip`, or as `key` the token, user id or
   * value that `by` goes by. Where the rate is a function, give that caller's `rate` too.
   */
  reset: (ctx: Context<Env, User>, other?: OtherCaller) => Promise<void>;
}

/**
 * Limits each caller to `rate` in any window of that length. Routes that are given the same throttle share its counts.
 *
 * @example
 * createApi({ throttles: [throttle({ name: "burst", rate: "100/min", by: "token" })] });
 */
export function throttle<Env = unknown, User = unknown>(
  options: ThrottleOptions<Env, User>,
): ResettableThrottle<Env, User> {
  const { name, rate, by = "user", store = memoryStore(), cost = 1, headers = "x-ratelimit" } = options;
  if (!/^[\w.-]+$/.test(name ?? "")) misuse('Give the throttle a name of letters, digits, "_", "." and "-".');
  if (typeof by !== "function" && !/^(ip|token|user)$/.test(by)) misuse('Set "by" to ip, token, user or a function.');
  if (headers && !/^(x-ratelimit|draft-1[02])$/.test(headers)) {
    misuse('Set "headers" to x-ratelimit, draft-10, draft-12 or false.');
  }
  warnOfUnknownOptions("throttle", options, ["name", "rate", "by", "store", "cost", "headers"]);
  let hasWarned = false;
  const rateOf = memoize((rate) => {
    const { limit, seconds } = parseRate(rate);
    return {
      limit,
      windowMs: seconds * 1000,
      byIp: `${name}:${seconds}:ip:`,
      keyOf: keysAfter(`${name}:${seconds}:id:`),
    };
  });
  if (typeof rate !== "function") rateOf(rate);
  if (typeof cost !== "function") wholeCost(cost);

  /** What the caller is counted under, or `null` for its address. */
  function idOf(ctx: Context<Env, User>): MaybePromise<unknown> {
    // A wrong credential goes by its address, or each made-up token would bring a new allowance.
    if (typeof by === "function") return ctx.auth && !ctx.user ? null : by(ctx);
    if (by === "ip" || !ctx.user) return null;
    return by === "token" ? ctx.auth?.token : userKey(ctx.user);
  }

  function addressOf({ ip, request }: Caller): string {
    if (!ip && !hasWarned) {
      hasWarned = true;
      warn(`Callers without an address share one count in "${name}". Set "clientIp".`);
    }
    // With Pseudo IPv4, Cloudflare puts an address from 240.0.0.0/4 in the place of each IPv6 one.
    const real = /^2[45]\d\./.test(`${ip}`) && onWorkers() && request?.headers.get("cf-connecting-ipv6");
    return addressBlock(real || ip || "");
  }

  function chargeOf(rate: string, id: unknown, cost: number, from: Caller): Charge {
    const { limit, windowMs, byIp, keyOf } = rateOf(rate);
    const key = id == null ? byIp + addressOf(from) : keyOf(id);
    return { key, limit, windowMs, cost, now: Date.now() };
  }

  function check(ctx: Context<Env, User>): MaybePromise<Quota | undefined> {
    if ((ctx.quota as ChargedQuota | undefined)?.isFinal) return;
    if (typeof rate === "function" || typeof cost === "function" || typeof by === "function") return askAndCharge(ctx);
    return takeCharge(chargeOf(rate, idOf(ctx), wholeCost(cost), ctx), ctx);
  }

  /** It goes on at once unless a setting gives a promise. */
  function askAndCharge(ctx: Context<Env, User>): MaybePromise<Quota | undefined> {
    return after(settingFor(rate, ctx), (rate) => {
      if (rate === null) return undefined;
      return after(idOf(ctx), (id) =>
        after(settingFor(cost, ctx), (cost) => takeCharge(chargeOf(rate, id, wholeCost(cost), ctx), ctx)),
      );
    });
  }

  function takeCharge(charge: Charge, ctx: Context<Env, User>): MaybePromise<Quota> {
    // A store may move the charge's time on while it waits.
    const { now } = charge;
    const usage = charge.cost > charge.limit ? neverFits(charge) : store.take(charge, ctx);
    return isPromise(usage)
      ? after(usage, (ready) => quotaOf(charge, ready, now, ctx))
      : quotaOf(charge, usage, now, ctx);
  }

  function quotaOf(charge: Charge, usage: Usage, now: number, ctx: Context<Env, User>): ChargedQuota {
    const wait = Math.max(1, Math.ceil((usage.resetAt - now) / 1000));
    return {
      retryAfter: usage.allowed ? 0 : wait,
      remaining: usage.remaining,
      headers: rateHeaders(headers, name, charge, usage, wait),
      refund: () => store.refund(charge, ctx),
      charged: { charge, store },
    };
  }

  async function chargeFor(ctx: Context<Env, User>, other?: OtherCaller): Promise<Charge | undefined> {
    const given = other?.rate ?? (await settingFor(rate, ctx));
    const id = other ? other.key : await idOf(ctx);
    return given ? chargeOf(given, id, 0, other ?? ctx) : undefined;
  }

  const made: ResettableThrottle<Env, User> & ChargeFinder<Env, User> = {
    name,
    beforeAuth: by === "ip",
    check,
    chargeFor,
    async reset(ctx, other) {
      const charge = await chargeFor(ctx, other);
      if (charge) await store.reset(charge, ctx);
    },
  };
  return made;
}

/** A burst or a flood is one caller's, and a key that is made anew takes a store several times as long to look up. */
function keysAfter(prefix: string): (id: unknown) => string {
  let lastId: unknown;
  let lastKey = "";
  return (id) => {
    // An object may read otherwise by now.
    if (id !== lastId || typeof id === "object") lastKey = prefix + id;
    lastId = id;
    return lastKey;
  };
}

function neverFits({ now, windowMs }: Charge): Usage {
  return { allowed: false, remaining: 0, resetAt: now + windowMs };
}

function settingFor<Value extends string | number | null, Ctx>(
  setting: Value | ((ctx: Ctx) => MaybePromise<Value>),
  ctx: Ctx,
): MaybePromise<Value> {
  return typeof setting === "function" ? setting(ctx) : setting;
}

export function wholeCost(cost: number): number {
  return typeof cost === "number" && cost >= 0
    ? Math.ceil(cost)
    : misuse(`A throttle's cost must be 0 or more, not ${cost}.`);
}

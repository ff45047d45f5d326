import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Quota } from "../core/contracts/policies.ts";

/** What one request asks of a store. */
export interface Charge {
  /** Names the throttle, its window and the caller. It may hold a token: hash it before it leaves the isolate. */
  key: string;
  limit: number;
  windowMs: number;
  /** A whole number from 0 to `limit`. */
  cost: number;
  /** The time of the request, as `Date.now()` gives it. A store that waits before it counts may move it on. */
  now: number;
}

/** A store's answer to a charge. */
export interface Usage {
  allowed: boolean;
  /** What is left of the limit after this request. */
  remaining: number;
  /** When a refused charge would fit, or else when `remaining` next grows, as `Date.now()` gives it. */
  resetAt: number;
}

/** Keeps a throttle's counts. */
export interface ThrottleStore<Env = unknown> {
  /** Counts the charge if it fits in the window that ends now. A refused charge counts for nothing. */
  take: (charge: Charge, ctx: Context<Env>) => MaybePromise<Usage>;
  /** Gives back a charge that `take` allowed. It is given the same object. */
  refund: (charge: Charge, ctx: Context<Env>) => unknown;
  /** Forgets what has been counted under the charge's key. */
  reset: (charge: Charge, ctx: Context<Env>) => unknown;
}

/** The settings of a store that can fail. */
export interface StoreOptions {
  /** The longest that a request waits for the store. Default: 250 for KV, 5,000 for the exact stores. */
  timeoutMs?: number;
  /**
   * While the store fails, `"local"` counts in this isolate alone and `"refuse"` answers 503.
   * Default: `"local"` for KV, `"refuse"` for the exact stores.
   */
  whenDown?: "local" | "refuse";
}

export interface ExactStoreOptions extends StoreOptions {
  /**
   * Each isolate takes a share of the allowance at a time and spends it by itself. The limit still holds exactly. A
   * lease is at most a quarter of what is left, and lasts 1.5 s, or 2.5% of the window if that is shorter. A request is
   * freed up to that much later. Isolates with and without leases can share a store.
   */
  lease?: boolean;
}

/** What Restline's own throttles add to a quota. */
export interface ChargedQuota extends Quota {
  charged?: { charge: Charge; store: ThrottleStore<never> };
  /** It refuses, and the throttles after it are not to be charged. */
  isFinal?: boolean;
}

/** A charge that reads or corrects a count. Its `limit` is not the caller's, so no lease is taken for it. */
export interface Correction extends Charge {
  isCorrection?: boolean;
}

/** The largest limit that a rate can have. */
export const NO_LIMIT = 999_999_999_999_999;

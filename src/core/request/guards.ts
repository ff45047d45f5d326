import { listHeader } from "../../http/headers.ts";
import type { Context } from "../contracts/context.ts";
import { HttpError, refusal } from "../contracts/errors.ts";
import type { MaybePromise } from "../contracts/maybe-promise.ts";
import { after, attempt, firstResult, isPromise } from "../contracts/maybe-promise.ts";
import type { Authentication, Authenticator, Permission, Quota, Throttle } from "../contracts/policies.ts";
import type { Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";

/**
 * Lets a request through when it has a user. It is the default wherever there are authenticators.
 *
 * @example
 * api.get("/me", { permissions: [isSignedIn()] }, (ctx) => ctx.user);
 */
export function isSignedIn<User>(detail?: string): Permission<User, unknown> & { readonly needsUser: true } {
  return { detail, needsUser: true, allows: ({ user }) => user !== null };
}

/** Asks an authenticator, unless an earlier one has decided. A failure is only noted, for the throttles to charge it. */
export function authenticateBy(authenticator: Authenticator): Step {
  return (ctx) => {
    if (ctx.auth || ctx.error) return;
    ctx.asked = authenticator;
    try {
      const found = ctx.runtime?.actAs?.auth ?? authenticator.authenticate(ctx);
      if (!isPromise(found)) return noteUser(found, ctx);
      return Promise.resolve(found).then(
        (auth) => noteUser(auth, ctx),
        (error) => noteFailure(error, ctx),
      );
    } catch (error) {
      noteFailure(error, ctx);
    }
  };
}

export function credentialRefusal({ error }: Exchange): HttpError | undefined {
  if (error instanceof HttpError) return error;
  if (error) throw error;
}

export function chargeTo(throttle: Throttle): Step {
  return (ctx) => after(throttle.check(ctx), noteQuota, ctx);
}

/** Refuses with the longest wait if any throttle is used up, and gives back what the others were charged. */
export function throttleRefusal(ctx: Exchange): HttpError | Promise<never> | undefined {
  const { quota, quotas } = ctx;
  if (!quota?.retryAfter) return;
  const wait = `${quota.retryAfter}`;
  const error = refusal(429, "throttled", quota.detail ?? ctx.app.waitMessage(wait), {
    headers: { "retry-after": wait },
  });
  if (!quotas?.some(hasPassed)) return error;
  const refunds = quotas.filter(hasPassed).map((passed) => attempt(() => passed.refund?.(), ctx.report));
  return Promise.all(refunds).then(() => Promise.reject(error));
}

function hasPassed(quota: Quota): boolean {
  return !quota.retryAfter;
}

export function demand(permission: Permission): Step {
  const refusalUnless = (verdict: boolean, ctx: Context) =>
    unlessRefusal(verdict) ? undefined : refusalBy(permission, ctx);
  return (ctx) => permission.allows && after(permission.allows(ctx), refusalUnless, ctx);
}

/** What a guard answered. An error or a response is truthy and would pass for a yes, so it counts as thrown. */
export function unlessRefusal<Answer>(answer: Answer): Answer {
  const isPlain = typeof answer !== "object" || answer?.constructor === Object;
  if (!isPlain && (answer instanceof Error || answer instanceof Response)) throw answer;
  return answer;
}

/** Not async: where the permissions answer at once, a refusal stops even a handler that forgot to await it. */
export function authorize<Item>(ctx: Exchange, object: Item): MaybePromise<Item> {
  const refusalOf = (permission: Permission) =>
    permission.allowsObject &&
    after(permission.allowsObject(ctx, object as never), (verdict) =>
      unlessRefusal(verdict) ? undefined : refusalBy(permission, ctx),
    );
  return after(firstResult(ctx.policies.permissions, refusalOf), (refused) => {
    if (refused) throw refused;
    ctx.authorized = object;
    return object;
  });
}

export function refuseBy(permission: Permission, ctx: Context): never {
  throw refusalBy(permission, ctx);
}

function refusalBy({ code = "permission_denied", detail }: Permission, ctx: Context): HttpError {
  if (ctx.user !== null || !challengeOf(ctx)) return refusal(403, code, detail ?? "You may not do this.");
  return unauthenticated(ctx, "not_authenticated", detail ?? "Send a credential to do this.");
}

/** The value of `WWW-Authenticate`: empty where no authenticator has a challenge. */
export function challengeOf(ctx: Context): string {
  return listHeader(ctx.policies.authenticators.flatMap(({ challenge }) => challenge ?? []));
}

function unauthenticated(ctx: Context, code: string, detail: string, challenge?: string): HttpError {
  // RFC 9110 §15.5.2 allows no 401 without a challenge.
  const status = challenge || challengeOf(ctx) ? 401 : 403;
  return refusal(status, code, detail, { headers: challenge ? { "www-authenticate": challenge } : {} });
}

function noteUser(auth: Authentication | undefined, ctx: Exchange): void {
  if (!auth) return;
  try {
    // A `verify` that answers `undefined` or `false` means no, too.
    ctx.user = unlessRefusal(auth.user) || null;
    ctx.auth = auth;
    if (ctx.user) return;
    const detail = auth.detail ?? "The credential is wrong.";
    noteFailure(unauthenticated(ctx, "invalid_credentials", detail, auth.challenge), ctx);
  } catch (error) {
    noteFailure(error, ctx);
  }
}

function noteFailure(error: unknown, ctx: Exchange): void {
  ctx.error = error || new Error("An authenticator failed.");
  // A wrong credential stays charged to the throttles that ran before it, or a guesser would never run them out.
  ctx.quotas = undefined;
}

function noteQuota(quota: Quota | undefined, ctx: Exchange): void {
  if (!quota) return;
  unlessRefusal(quota);
  ctx.quotas = ctx.quotas ? [...ctx.quotas, quota] : [quota];
  if (!ctx.quota || isTighter(quota, ctx.quota)) ctx.quota = quota;
}

function isTighter(quota: Quota, other: Quota): boolean {
  return quota.retryAfter === other.retryAfter
    ? quota.remaining < other.remaining
    : quota.retryAfter > other.retryAfter;
}

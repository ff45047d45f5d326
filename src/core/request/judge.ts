// Judging a caller outside the pipeline, mostly by the guards of another route than the one that was called.

import type { Context } from "../contracts/context.ts";
import { HttpError } from "../contracts/errors.ts";
import type { Authentication, Authenticator, Permission } from "../contracts/policies.ts";
import type { Route } from "../contracts/route.ts";
import { varyByCredential } from "../contracts/vary.ts";
import type { Endpoint } from "./endpoint.ts";
import { Exchange, exchangeOf } from "./exchange.ts";
import { unlessRefusal } from "./guards.ts";
import { memoOf, onceFor } from "./memo.ts";
import { type Guards, guardSteps } from "./steps.ts";

/** What each authenticator made of the request. All the contexts of one request share it, so each is asked once. */
type Findings = Map<Authenticator, Promise<Authentication | undefined>>;

/** What the other route's request would have, where that differs from this one's. */
type OtherRequest = Pick<Context, "params"> & Partial<Pick<Context, "query" | "body">>;

/**
 * Puts a caller through these guards by the steps of a real request, and gives the refusal if there is one. What a
 * guard of the app's own throws is not caught.
 */
export async function judge(ctx: Context, guards: Guards): Promise<HttpError | undefined> {
  for (const step of guardSteps(guards)) {
    const outcome = await step(exchangeOf(ctx));
    if (outcome instanceof HttpError) return outcome;
  }
}

/** Like `judge`, and throws the refusal. */
export async function passGuards(ctx: Context, guards: Guards): Promise<void> {
  const refusal = await judge(ctx, guards);
  if (refusal) throw refusal;
}

/** The context as `route` would have it past its authenticators and `permissions`, or `undefined` if they refuse. */
export async function callerAs(
  ctx: Context,
  route: Route,
  other: OtherRequest,
  permissions: readonly Permission[] = route.permissions,
): Promise<Context | undefined> {
  const caller = contextFor(ctx, route, other.params);
  noteFindings(ctx);
  const guards: Guards = { permissions };
  if (route.authenticators !== ctx.policies.authenticators) {
    Object.assign(caller, { user: null, auth: undefined });
    const auth = await credentialOf(caller, ctx);
    guards.authenticators = [{ authenticate: () => auth }];
    keepFromCaches(exchangeOf(ctx), route.authenticators, !!auth);
  }
  return (await judge(Object.assign(caller, other), guards)) ? undefined : caller;
}

/** The context as `route` would have it, with the same user. No guard has run. */
export function contextFor(ctx: Context, route: Route, params: Record<string, string>): Context {
  const { app, request, env, runtime, version, user, auth } = exchangeOf(ctx);
  const other = new Exchange(app, request, env, runtime);
  Object.assign(other.state, ctx.state);
  other.addressFrom = ctx;
  other.memo = memoOf(ctx);
  other.route = route as Endpoint;
  other.policies = route as Endpoint;
  other.method = route.method;
  other.params = params;
  other.version = version;
  other.user = user;
  other.auth = auth;
  return other;
}

/** The same, with no user unless `route` takes the credential that the caller was known by. Nothing is verified anew. */
export function contextWithin(ctx: Context, route: Route, params: Record<string, string>): Context {
  const isTaken = route.authenticators.includes(exchangeOf(ctx).asked as Authenticator);
  return Object.assign(contextFor(ctx, route, params), !isTaken && { user: null, auth: undefined });
}

export async function permitsObject(
  ctx: Context,
  object: unknown,
  permissions: readonly Permission[] = ctx.policies.permissions,
): Promise<boolean> {
  for (const permission of permissions) {
    if (permission.allowsObject && !unlessRefusal(await permission.allowsObject(ctx, object as never))) return false;
  }
  return true;
}

/**
 * Whether `ctx.route` should be offered to this caller. A resource's route finds its own item. For any other, `object`
 * is the one that it would act on, if that is known. A guard may also refuse by throwing.
 */
export async function isOffered(ctx: Context, object?: unknown): Promise<boolean> {
  const { permissions, extras } = ctx.route as Endpoint;
  if (await judge(ctx, { permissions })) return false;
  return extras?.admits ? extras.admits(ctx) : object === undefined || permitsObject(ctx, object);
}

export function isRefusal(error: unknown): error is HttpError {
  return error instanceof HttpError && error.status < 500;
}

/** Keeps what the context's own authenticators found, so that they are not asked again for another route. */
export function noteFindings(ctx: Context): void {
  const findings = findingsOf(ctx);
  const { asked, auth } = exchangeOf(ctx);
  const { authenticators } = ctx.policies;
  for (const authenticator of authenticators.slice(0, authenticators.indexOf(asked as Authenticator) + 1)) {
    if (findings.has(authenticator)) continue;
    findings.set(authenticator, Promise.resolve(authenticator === asked ? auth : undefined));
  }
}

/** The answer now depends on a credential that its own route may not ask for. */
function keepFromCaches(ctx: Exchange, authenticators: readonly Authenticator[], isSent: boolean): void {
  if (authenticators.length) varyByCredential(ctx.headers, authenticators);
  ctx.hasOtherCredential ||= isSent;
  if (ctx.addressFrom) keepFromCaches(exchangeOf(ctx.addressFrom), authenticators, isSent);
}

function findingsOf(ctx: Context): Findings {
  return onceFor<Findings>(ctx, findingsOf, () => new Map());
}

/** What the first of the caller's authenticators to find a credential makes of it. */
async function credentialOf(caller: Context, own: Context): Promise<Authentication | undefined> {
  const findings = findingsOf(own);
  for (const authenticator of caller.policies.authenticators) {
    if (!findings.has(authenticator)) findings.set(authenticator, askAnew(authenticator, exchangeOf(caller), own));
    const auth = await findings.get(authenticator);
    if (auth) return auth;
  }
}

/** A wrong credential is charged to the throttles that stand before its own route, or this would be a free way to guess. */
async function askAnew(
  authenticator: Authenticator,
  caller: Exchange,
  own: Context,
): Promise<Authentication | undefined> {
  const throttles = caller.policies.throttles.filter(
    (each) => each.beforeAuth && !own.policies.throttles.includes(each),
  );
  await passGuards(caller, { throttles });
  const auth = caller.runtime?.actAs?.auth ?? (await findCredential(authenticator, caller));
  if (!auth || auth.user) await Promise.all((caller.quotas ?? []).map((quota) => quota.refund?.()));
  caller.quotas = undefined;
  return auth;
}

async function findCredential(authenticator: Authenticator, ctx: Context): Promise<Authentication | undefined> {
  try {
    const auth = await authenticator.authenticate(ctx);
    unlessRefusal(auth?.user);
    return auth;
  } catch (error) {
    if (isRefusal(error)) return { user: null, token: "" };
    throw error;
  }
}

// Judging a caller by the guards of another route than the one that was called.

import type { Context } from "../contracts/context.ts";
import { HttpError } from "../contracts/errors.ts";
import type { Authentication, Authenticator, Permission } from "../contracts/policies.ts";
import type { Route } from "../contracts/route.ts";
import type { Endpoint, Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { chargeTo, throttleRefusal, unlessRefusal } from "./guards.ts";
import { memoOf, onceFor } from "./memo.ts";

/** What each authenticator made of the request. All the contexts of one request share it, so each is asked once. */
type Findings = Map<Authenticator, Promise<Authentication | undefined>>;

/** The context as `route` would have it, with the same user. */
export function contextFor(ctx: Context, route: Route, params: Record<string, string>): Context {
  const { app, request, env, runtime, version, user, auth } = ctx as Exchange;
  const other = new (ctx.constructor as typeof Exchange)(app, request, env, runtime);
  Object.assign(other.state, ctx.state);
  // The runtime knows the address only for the request that it made, which middleware may have replaced.
  Object.defineProperty(other, "ip", { get: () => ctx.ip });
  return Object.assign(other, {
    route,
    policies: route,
    method: route.method,
    params,
    version,
    user,
    auth,
    memo: memoOf(ctx),
  });
}

/** The same, with no user unless `route` takes the credential that the caller was known by. Nothing is verified anew. */
export function contextWithin(ctx: Context, route: Route, params: Record<string, string>): Context {
  const isTaken = route.authenticators.includes((ctx as Exchange).asked as Authenticator);
  return Object.assign(contextFor(ctx, route, params), !isTaken && { user: null, auth: undefined });
}

/** The context as `route` would have it after its own authenticators, or `undefined` if they refuse the credential. */
export async function standIn(
  ctx: Context,
  route: Route,
  params: Record<string, string>,
): Promise<Context | undefined> {
  const other = contextFor(ctx, route, params) as Exchange;
  const findings = noteFindings(ctx as Exchange);
  if (route.authenticators === ctx.policies.authenticators) return other;
  other.auth = undefined;
  other.user = null;
  for (const authenticator of route.authenticators) {
    if (!findings.has(authenticator)) findings.set(authenticator, askAnew(authenticator, other, ctx));
    other.auth = await findings.get(authenticator);
    if (!other.auth) continue;
    other.user = other.auth.user || null;
    return other.user ? other : undefined;
  }
  return other;
}

/** Runs guards outside the pipeline, and throws what they refuse with. */
export async function passGuards(ctx: Exchange, steps: readonly Step[]): Promise<void> {
  for (const step of steps) {
    const outcome = await step(ctx);
    if (outcome instanceof HttpError) throw outcome;
  }
}

/** Whether `ctx.user` passes the permissions of `ctx.route` on the request. */
export async function permits(ctx: Context): Promise<boolean> {
  for (const permission of ctx.policies.permissions) {
    if (permission.allows && !unlessRefusal(await permission.allows(ctx))) return false;
  }
  return true;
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
  const { admits } = ctx.route as Endpoint;
  if (!(await permits(ctx))) return false;
  return admits ? admits(ctx) : object === undefined || permitsObject(ctx, object);
}

export function isRefusal(error: unknown): error is HttpError {
  return error instanceof HttpError && error.status < 500;
}

/** Adds what the context's own authenticators found. */
export function noteFindings(ctx: Exchange): Findings {
  const findings = onceFor<Findings>(ctx, noteFindings, () => new Map());
  const { authenticators } = ctx.policies;
  for (const authenticator of authenticators.slice(0, authenticators.indexOf(ctx.asked as Authenticator) + 1)) {
    if (findings.has(authenticator)) continue;
    findings.set(authenticator, Promise.resolve(authenticator === ctx.asked ? ctx.auth : undefined));
  }
  return findings;
}

/** A wrong credential is charged to the throttles that stand before its own route, or this would be a free way to guess. */
async function askAnew(
  authenticator: Authenticator,
  other: Exchange,
  own: Context,
): Promise<Authentication | undefined> {
  const ahead = other.policies.throttles.filter((each) => each.beforeAuth && !own.policies.throttles.includes(each));
  await passGuards(other, [...ahead.map(chargeTo), throttleRefusal]);
  const auth = other.runtime?.actAs?.auth ?? (await findCredential(authenticator, other));
  if (!auth || auth.user) await Promise.all((other.quotas ?? []).map((quota) => quota.refund?.()));
  other.quotas = undefined;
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

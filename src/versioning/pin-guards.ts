// The guards of a request that follows a pin. Those of the first route find the caller. Those of the caller's own route
// then judge as if the request had named its version, and repeat only the work whose outcome could differ.

import type { Authentication, Authenticator } from "../core/contracts/policies.ts";
import { guardSteps } from "../core/declare/steps.ts";
import type { Endpoint, Scope, Step } from "../core/request/endpoint.ts";
import type { Exchange } from "../core/request/exchange.ts";
import { authenticateBy } from "../core/request/guards.ts";
import { contextFor, passGuards } from "../describe/stand-in.ts";
import { isRead } from "../http/method.ts";

/** What the first route's authenticators made of the request. */
export interface Identified {
  first: Endpoint;
  /** Those that were asked. If there is an `auth`, the last one found it. */
  consulted: readonly Authenticator[];
  auth: Authentication | undefined;
  /** The provisional version, if one of them looked at it. */
  seenVersion: string | undefined;
}

/** Runs the first route's guards up to its last authenticator. A wrong credential is only noted. */
export async function identifyBy(first: Endpoint, ctx: Exchange, negotiates: boolean): Promise<Identified> {
  const { renderers, throttles, authenticators } = first;
  const early = throttles.filter((throttle) => throttle.beforeAuth);
  await passGuards(ctx, stepsOf({ renderers: negotiates ? renderers : [], throttles: early }));
  const seenVersion = await versionSeenBy(ctx, () => passGuards(ctx, authenticators.map(authenticateBy)));
  const consulted = authenticators.slice(0, authenticators.indexOf(ctx.asked as Authenticator) + 1);
  return { first, consulted, auth: ctx.auth, seenVersion };
}

/**
 * Charges a request that gets to no route of its own. Wrong credentials use these throttles up, so a right one must
 * meet them too, whatever its fate, or a guesser could tell the two apart for ever.
 */
export async function chargeFirstRoute(ctx: Exchange, first: Endpoint): Promise<void> {
  const { route, policies } = ctx;
  ctx.route = ctx.policies = first;
  await passGuards(ctx, stepsOf({ throttles: first.throttles.filter((throttle) => !throttle.beforeAuth) }));
  Object.assign(ctx, { route, policies });
}

/** The steps of `ctx.route`, with the first route's throttles that are still to be charged. */
export function stepsLeft(ctx: Exchange, identified: Identified): Step[] {
  const route = ctx.route as Endpoint;
  const { throttles } = identified.first;
  const front = stepsOf({
    renderers: route.renderers,
    throttles: [
      ...throttles.filter((throttle) => !throttle.beforeAuth),
      ...route.throttles.filter((throttle) => !throttles.includes(throttle)),
    ],
    authenticators: route.authenticators.map((authenticator) => recalling(authenticator, ctx, identified)),
  });
  // A credential that only the first route takes opens nothing here.
  ctx.user = null;
  ctx.auth = ctx.asked = undefined;
  return [...front, ...route.steps.slice(guardSteps({ ...route, permissions: [] }).length)];
}

/** An authenticator that was asked already gives the same answer, unless that may not hold for this route. */
function recalling(authenticator: Authenticator, ctx: Exchange, identified: Identified): Authenticator {
  const { consulted, auth } = identified;
  if (!consulted.includes(authenticator) || ctx.runtime?.actAs?.auth) return authenticator;
  return {
    authenticate() {
      ctx.asked = authenticator;
      if (isStale(ctx, identified)) return authenticator.authenticate(asSent(ctx));
      return authenticator === consulted.at(-1) ? auth : undefined;
    },
  };
}

function isStale(ctx: Exchange, { first, auth, seenVersion }: Identified): boolean {
  if (seenVersion && seenVersion !== ctx.version) return true;
  // A cookie that was taken for a read has not met the check against forged requests.
  const becomesWrite = isRead(ctx.method, first) && !isRead(ctx.method, ctx.route);
  return becomesWrite && !!auth && ctx.request.headers.has("cookie");
}

/** A new context has the URL as it was sent, with a key that an authenticator has taken out of this one. */
function asSent(ctx: Exchange): Exchange {
  const anew = contextFor(ctx, ctx.route as Endpoint, ctx.params) as Exchange;
  // The body can be read from the request only once.
  return Object.defineProperty(anew, "bytes", { value: ctx.bytes });
}

/** Runs `work`, and gives `ctx.version` if it was read meanwhile. */
async function versionSeenBy(ctx: Exchange, work: () => Promise<void>): Promise<string | undefined> {
  const { version } = ctx;
  let seen: string | undefined;
  Object.defineProperty(ctx, "version", { get: () => (seen = version) });
  try {
    await work();
  } finally {
    Object.defineProperty(ctx, "version", { value: version, writable: true });
  }
  return seen;
}

function stepsOf(guards: Partial<Scope>): Step[] {
  return guardSteps({ renderers: [], throttles: [], authenticators: [], permissions: [], ...guards });
}

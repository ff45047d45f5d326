// The version chooses the route, the route has the authenticators, and the user has the version. So a request that
// names none is routed twice: to a route that can tell who is calling, and then in that caller's version.

import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Authenticator, Versioning } from "../core/contracts/policies.ts";
import { guardSteps } from "../core/declare/steps.ts";
import type { Deferring, Endpoint, Scope, Step } from "../core/request/endpoint.ts";
import { isInVersion } from "../core/request/endpoint.ts";
import type { Exchange } from "../core/request/exchange.ts";
import { authenticateBy, credentialRefusal, demand } from "../core/request/guards.ts";
import { runSteps } from "../core/request/pipeline.ts";
import { findRoute, matchPath, servesMethod } from "../core/request/router.ts";
import { contextFor, passGuards } from "../describe/stand-in.ts";
import type { MeantForVersion, Pinning } from "../describe/versions.ts";
import { isRead } from "../http/method.ts";
import type { VersionSource } from "./sources.ts";

export type Pin<User> = (user: User, ctx: Context) => MaybePromise<string | null | undefined>;

/** How far one request has come. */
interface Progress {
  /** A source has found a version in the request. */
  isNamed?: boolean;
  /** `ctx.version` only serves to find the first route. */
  isProvisional?: boolean;
  /** Set once the caller is known. */
  pin?: { version: string | null | undefined };
}

/** The versioning that `build` makes of the sources, with the caller's account as the last resort. */
export function withPins(
  from: readonly VersionSource[],
  build: (from: readonly VersionSource[]) => Versioning,
  pinned: Pin<unknown>,
): Versioning & Deferring & Pinning {
  const requests = new WeakMap<Context, Progress>();
  const progressOf = (ctx: Context) => requests.get(ctx) ?? {};
  const watched = from.map(
    (source): VersionSource => ({
      ...source,
      read(ctx, found) {
        const sent = source.read(ctx, found);
        if (sent?.length) progressOf(ctx).isNamed = true;
        return sent;
      },
    }),
  );
  const account: VersionSource = {
    name: "the account",
    read(ctx) {
      const progress = progressOf(ctx);
      if (progress.isNamed || (ctx as MeantForVersion).meantVersion) return undefined;
      progress.isProvisional = !progress.pin;
      return progress.pin ? progress.pin.version : provisionalVersion(ctx as Exchange, plain);
    },
  };
  const plain = build(from.length ? [...watched, account] : []);

  async function runPinned(ctx: Exchange): Promise<Response> {
    const first = ctx.route as Endpoint;
    const negotiates = rivalsOf(ctx).every(({ renderers }) => renderers === first.renderers);
    await passGuards(ctx, identifying(first, negotiates ? {} : { renderers: [] }));
    const version = ctx.user ? await pinned(ctx.user, ctx) : undefined;
    // With no version to go on in, a missing credential is the better news.
    if (!version && !plain.default) await passGuards(ctx, first.permissions.map(demand));
    progressOf(ctx).pin = { version };
    ctx.route = ctx.renderer = undefined;
    const steps = findRoute(ctx);
    return runSteps(ctx, ctx.route ? stepsLeft(ctx, first) : steps);
  }

  return {
    ...plain,
    resolve(ctx, segment) {
      requests.set(ctx, { pin: progressOf(ctx).pin });
      return plain.resolve(ctx, segment);
    },
    admit: (ctx) => (progressOf(ctx).isProvisional ? undefined : plain.admit?.(ctx)),
    takeOver: (ctx) => (progressOf(ctx).isProvisional ? [runPinned] : undefined),
    async followPin(ctx, identify) {
      if (!progressOf(ctx).isProvisional) return;
      const caller = await identify();
      const version = caller.user ? await pinned(caller.user, caller) : undefined;
      if (!version) return;
      progressOf(ctx).pin = { version };
      (ctx as Exchange).version = plain.resolve(ctx, undefined);
      plain.admit?.(ctx);
    },
  };
}

/** The default or newest version if the path has a route in it, or else one that the route at hand exists in. */
function provisionalVersion(ctx: Exchange, { versions, default: fallback }: Versioning): string | undefined {
  const usual = fallback ?? versions.at(-1);
  const fits = (scope: Scope) => isInVersion(scope, usual);
  return fits(ctx.policies) || rivalsOf(ctx).some(fits) ? usual : ctx.policies.versions?.at(-1);
}

/** The routes that may answer this request, in one version or another. */
function rivalsOf({ app, path, method }: Exchange): Endpoint[] {
  return matchPath(app, path)
    .fitting.map(({ route }) => route)
    .filter((route) => servesMethod(route, method));
}

/** The steps of `ctx.route`, less the throttles and authenticators that have run for `first`. */
function stepsLeft(ctx: Exchange, first: Endpoint): Step[] {
  const route = ctx.route as Endpoint;
  const asked = first.authenticators.slice(0, first.authenticators.indexOf(ctx.asked as Authenticator) + 1);
  // A credential that only the first route takes opens nothing here.
  if (!route.authenticators.includes(ctx.asked as Authenticator)) {
    ctx.user = null;
    ctx.auth = ctx.asked = undefined;
  }
  const front = identifying(route, {
    throttles: route.throttles.filter((throttle) => !first.throttles.includes(throttle)),
    authenticators: route.authenticators.filter((authenticator) => !asked.includes(authenticator)),
  });
  const becomesWrite = isRead(ctx.method, first) && !isRead(ctx.method, route);
  if (becomesWrite && ctx.auth && ctx.request.headers.has("cookie")) front.push(authenticateAsWrite);
  return [...front, ...route.steps.slice(identifying(route, {}).length)];
}

/** A cookie that was taken for a read has not met the check against forged requests. */
async function authenticateAsWrite(ctx: Exchange): Promise<void> {
  // A new context has the URL as it was sent, with a key that the authenticator has taken out of this one.
  const anew = contextFor(ctx, ctx.route as Endpoint, ctx.params) as Exchange;
  anew.auth = undefined;
  await passGuards(anew, [authenticateBy(ctx.asked as Authenticator), credentialRefusal]);
}

/** A route's steps up to its permissions. */
function identifying({ renderers, throttles, authenticators }: Endpoint, changes: Partial<Scope>): Step[] {
  return guardSteps({ renderers, throttles, authenticators, permissions: [], ...changes });
}

// The version chooses the route, the route has the authenticators, and the user has the version. So a request that
// names none is routed twice: to a route that can tell who is calling, and then in that caller's version.

import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Versioning } from "../core/contracts/policies.ts";
import { varyByCredential } from "../core/contracts/vary.ts";
import type { MeantForVersion, Pinning } from "../core/contracts/versions.ts";
import type { Deferring, Endpoint, Scope, Step } from "../core/request/endpoint.ts";
import { isInVersion } from "../core/request/endpoint.ts";
import type { Exchange } from "../core/request/exchange.ts";
import { credentialRefusal, demand } from "../core/request/guards.ts";
import { passGuards } from "../core/request/judge.ts";
import { runSteps } from "../core/request/pipeline.ts";
import { findRoute, matchPath, servesMethod } from "../core/request/router.ts";
import { chargeFirstRoute, identifyBy, stepsLeft } from "./pin-guards.ts";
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
    varyByCredential(ctx.headers, first.authenticators);
    const negotiates = rivalsOf(ctx).every(({ renderers }) => renderers === first.renderers);
    const pass = await identifyBy(first, ctx, negotiates);
    let steps: readonly Step[];
    try {
      steps = await routeByPin(ctx, first);
    } catch (error) {
      await chargeFirstRoute(ctx, pass);
      throw error;
    }
    await chargeFirstRoute(ctx, pass, ctx.route?.throttles);
    return runSteps(ctx, ctx.route ? stepsLeft(ctx, pass) : steps);
  }

  async function routeByPin(ctx: Exchange, first: Endpoint): Promise<readonly Step[]> {
    await passGuards(ctx, [credentialRefusal]);
    const version = ctx.user ? await pinned(ctx.user, ctx) : undefined;
    // With no version to go on in, a missing credential is the better news.
    if (!version && !plain.default) await passGuards(ctx, first.permissions.map(demand));
    progressOf(ctx).pin = { version };
    ctx.route = ctx.renderer = undefined;
    return findRoute(ctx);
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

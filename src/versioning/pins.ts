// The version chooses the route, the route has the authenticators, and the user has the version. So a request that
// names none is routed twice: to a route that can tell who is calling, and then in that caller's version.

import type { Context } from "../core/contracts/context.ts";
import type { Pinning } from "../core/contracts/extras.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Policies, Versioning } from "../core/contracts/policies.ts";
import { isInVersion, passGuards, rivalRoutes, routeAgain, workingState } from "../core/door.ts";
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
): Versioning & Pinning {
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
      if (progress.isNamed || workingState(ctx).meantVersion) return undefined;
      progress.isProvisional = !progress.pin;
      return progress.pin ? progress.pin.version : provisionalVersion(ctx, plain);
    },
  };
  const plain = build(from.length ? [...watched, account] : []);

  async function findPin(ctx: Context): Promise<void> {
    const version = ctx.user ? await pinned(ctx.user, ctx) : undefined;
    // With no version to go on in, a missing credential is the better news.
    if (!version && !plain.default) await passGuards(ctx, { permissions: ctx.policies.permissions });
    progressOf(ctx).pin = { version };
  }
  const runPinned = (ctx: Context) => routeAgain(ctx, () => findPin(ctx));

  return {
    ...plain,
    resolve(ctx, segment) {
      requests.set(ctx, { pin: progressOf(ctx).pin });
      return plain.resolve(ctx, segment);
    },
    admit: (ctx) => (progressOf(ctx).isProvisional ? undefined : plain.admit?.(ctx)),
    takeOver: (ctx) => (progressOf(ctx).isProvisional ? runPinned : undefined),
    async followPin(ctx, identify) {
      if (!progressOf(ctx).isProvisional) return;
      const caller = await identify();
      const version = caller.user ? await pinned(caller.user, caller) : undefined;
      if (!version) return;
      progressOf(ctx).pin = { version };
      workingState(ctx).version = plain.resolve(ctx, undefined);
      plain.admit?.(ctx);
    },
  };
}

/** The default or newest version if the path has a route in it, or else one that the route at hand exists in. */
function provisionalVersion(ctx: Context, { versions, default: fallback }: Versioning): string | undefined {
  const usual = fallback ?? versions.at(-1);
  const fits = (scope: Policies) => isInVersion(scope, usual);
  return fits(ctx.policies) || rivalRoutes(ctx).some(fits) ? usual : ctx.policies.versions?.at(-1);
}

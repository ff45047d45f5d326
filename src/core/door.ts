// All that a feature may know of the core, besides contracts/. Only the core sees a context as an Exchange, a route as
// an Endpoint, or the app behind a group.

import type { Group } from "./contracts/api.ts";
import type { Context } from "./contracts/context.ts";
import type { RouteExtras } from "./contracts/extras.ts";
import type { Policies } from "./contracts/policies.ts";
import type { Route } from "./contracts/route.ts";
import { addRoute } from "./declare/add-route.ts";
import type { Inside } from "./declare/create-api.ts";
import { type Endpoint, isInVersion } from "./request/endpoint.ts";
import { type Exchange, exchangeOf } from "./request/exchange.ts";
import { matchPath } from "./request/router.ts";

// Declaring.
export { checkOptionNames, POLICY_NAMES, warnOfUnknownOptions } from "./declare/option-names.ts";
export { onWorkers } from "./request/address.ts";
// Reading a request's text and body.
export { refuseBroken, refuseEncoded, refuseSize } from "./request/body.ts";
export * from "./request/decode.ts";
export { isInVersion } from "./request/endpoint.ts";
export { jsonIn, readNames } from "./request/field-names.ts";
// Judging a caller.
export { isSignedIn, refuseBy, unlessRefusal } from "./request/guards.ts";
export { isOptional } from "./request/input.ts";
export { jsonParser, jsonRenderer } from "./request/json.ts";
export * from "./request/judge.ts";
// Remembering something for the length of a request.
export { memoOf, onceFor } from "./request/memo.ts";
export { explainedProblem, problemOf } from "./request/render-error.ts";
// Routing once more, and links.
export { routeAgain } from "./request/route-again.ts";
export { rivalRoutes } from "./request/router.ts";
export { subrequest } from "./request/subrequest.ts";
export { pathOf, versionOfLink } from "./request/url-for.ts";
// Checking values by a schema.
export * from "./request/validate.ts";

/** What features may read and set of a request, beyond its public context. */
type WorkingState = Readonly<
  Pick<Exchange, "received" | "runtime" | "quotas" | "hasOtherCredential" | "meantVersion">
> &
  Pick<Exchange, "bodyError" | "escapeSegment" | "parsedUrl" | "version"> & { policies: Policies };

export function workingState(ctx: Context<unknown, unknown, unknown, unknown>): WorkingState {
  return exchangeOf(ctx);
}

/** What features have hung on a route. It is not enumerable, so that a route stays plain to print. */
export function extrasOf(route: Route): RouteExtras {
  if (!("extras" in route)) Object.defineProperty(route, "extras", { value: {} });
  return (route as Endpoint).extras as RouteExtras;
}

/** All the routes of the api that is answering this request. */
export function allRoutes(ctx: Context): readonly Route[] {
  return exchangeOf(ctx).app.declaredRoutes;
}

export function basePathOf(ctx: Context): string {
  return exchangeOf(ctx).app.basePath;
}

/** The routes that answer this request's path in its version, one for each method, with their parameters. */
export function routesHere(ctx: Context, path: string = ctx.path): { route: Route; params: Record<string, string> }[] {
  return matchPath(exchangeOf(ctx).app, path)
    .filter(({ route }) => !ctx.version || isInVersion(route, ctx.version))
    .filter(({ route }, at, all) => all.findIndex((other) => other.route.method === route.method) === at);
}

/** Whether two routes come from one declaration. Adapters make one of it for each set of versions. */
export function isVariantOf(one: Route, other: Route): boolean {
  return (one as Endpoint).patternParts === (other as Endpoint).patternParts;
}

/** The object that last passed `ctx.authorize`: the stored row behind an item's representation. */
export function authorizedObject(ctx: Context): unknown {
  return exchangeOf(ctx).authorized;
}

/** Cuts one item of a stream down to the route's `response` schema. */
export function filterItem(ctx: Context, item: unknown): unknown {
  const cut = exchangeOf(ctx).route?.cutResult;
  return cut ? cut(item, ctx) : item;
}

/** A group's whole prefix, the policies that it gives its routes, and all the routes of its api so far. */
export function insideOf(group: Group): { prefix: string; policies: Policies; routes: readonly Route[] } {
  const { app, scope, prefix } = (group as Group & Inside).madeFrom;
  return { prefix, policies: scope, routes: app.declaredRoutes };
}

/** Declares a GET with the group's policies at the host's root, and under the base path if there is one. */
export function getAtRoot(group: Group, path: string, handler: (ctx: Context) => unknown): void {
  const { app, scope } = (group as Group & Inside).madeFrom;
  for (const basePath of new Set(["", app.basePath])) addRoute({ ...app, basePath }, scope, "GET", path, {}, handler);
}

/** Escapes the dots of a segment such as "ann.json", which would be taken for "ann" with a format suffix. */
export function withoutSuffix(segment: string, { renderers }: Route): string {
  return renderers.some(({ format }) => segment.endsWith(`.${format}`)) ? segment.replaceAll(".", "%2E") : segment;
}

/** By its own option, or by a middleware that says so. */
export function isDeprecated({ deprecated, middleware }: Route): boolean {
  return !!deprecated || middleware.some((each) => "deprecated" in each);
}

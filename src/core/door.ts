import type { JsonSchema } from "../values/json-schema.ts";
import type { Group } from "./contracts/api.ts";
import type { Context } from "./contracts/context.ts";
import type { Policies } from "./contracts/policies.ts";
import type { Route } from "./contracts/route.ts";
import type { Inside } from "./declare/create-api.ts";
import type { Endpoint } from "./request/endpoint.ts";
import { isInVersion } from "./request/endpoint.ts";
import type { Exchange } from "./request/exchange.ts";
import { matchPath, paramsOf } from "./request/router.ts";

// Every context is an Exchange and every route an Endpoint. The public types only leave out their working state.

/** All the routes of the api that is answering this request. */
export function allRoutes(ctx: Context): readonly Route[] {
  return (ctx as Exchange).app.declaredRoutes;
}

/** The routes that answer this request's path in its version, one for each method, with their parameters. */
export function routesHere(ctx: Context, path: string = ctx.path): { route: Route; params: Record<string, string> }[] {
  const { fitting, segments } = matchPath((ctx as Exchange).app, path);
  return fitting
    .filter(({ route }) => !ctx.version || isInVersion(route, ctx.version))
    .filter(({ route }, at, all) => all.findIndex((other) => other.route.method === route.method) === at)
    .map((entry) => ({ route: entry.route, params: paramsOf(entry, segments) }));
}

/** The object that last passed `ctx.authorize`: the stored row behind an item's representation. */
export function authorizedObject(ctx: Context): unknown {
  return (ctx as Exchange).authorized;
}

/** Cuts one item of a stream down to the route's `response` schema. */
export function filterItem(ctx: Context, item: unknown): unknown {
  const cut = (ctx.route as Endpoint | undefined)?.cutResult;
  return cut ? cut(item, ctx) : item;
}

/** A group's whole prefix, the policies that it gives its routes, and all the routes of its api so far. */
export function insideOf(group: Group): { prefix: string; policies: Policies; routes: readonly Route[] } {
  const [app, scope, prefix] = (group as Group & Inside).madeFrom;
  return { prefix, policies: scope, routes: app.declaredRoutes };
}

/** A route that checks its path's parameters by itself, and says here what they are. */
export interface TypedPath {
  paramSchemas?: Record<string, JsonSchema | undefined>;
}

/** Escapes the dots of a segment such as "ann.json", which would be taken for "ann" with a format suffix. */
export function withoutSuffix(segment: string, { renderers }: Route): string {
  return renderers.some(({ format }) => segment.endsWith(`.${format}`)) ? segment.replaceAll(".", "%2E") : segment;
}

/** By its own option, or by a middleware that says so. */
export function isDeprecated({ deprecated, middleware }: Route): boolean {
  return !!deprecated || middleware.some((each) => "deprecated" in each);
}

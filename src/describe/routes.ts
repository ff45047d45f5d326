import type { Context } from "../core/contracts/context.ts";
import { firstResult } from "../core/contracts/maybe-promise.ts";
import type { Route } from "../core/contracts/route.ts";
import type { Endpoint } from "../core/request/endpoint.ts";
import { isInVersion } from "../core/request/endpoint.ts";
import type { Exchange } from "../core/request/exchange.ts";
import { matchPath, paramsOf } from "../core/request/router.ts";
import { pathOf } from "../core/request/url-for.ts";

// Every context is an Exchange and every route an Endpoint. The public types only leave out their working state.

/** All the routes of the api that is answering this request. */
export function allRoutes(ctx: Context): readonly Route[] {
  return (ctx as Exchange).app.routes;
}

/** The routes that answer this request's path in its version, one for each method, with their parameters. */
export function routesHere(ctx: Context, path: string = ctx.path): { route: Route; params: Record<string, string> }[] {
  const matches = matchPath((ctx as Exchange).app, path);
  return matches.entries
    .filter(({ route }) => !ctx.version || isInVersion(route, ctx.version))
    .filter(({ route }, at, all) => all.findIndex((other) => other.route.method === route.method) === at)
    .map((entry) => ({ route: entry.route, params: paramsOf(entry, matches) }));
}

/** A route's whole path in a version, base path included, with `fill` giving the text of each parameter. */
export function routePath(
  route: Route,
  version: string | undefined,
  fill: (name: string, rest: boolean) => string,
): string {
  return pathOf(route as Endpoint, version, fill);
}

/** The context as another route on the same path would see it, for asking that route's policies. */
export function contextFor(ctx: Context, route: Route, params: Record<string, string>): Context {
  const { app, request, env, runtime, version, user, auth } = ctx as Exchange;
  const other = new (ctx.constructor as typeof Exchange)(app, request, env, runtime);
  Object.assign(other.state, ctx.state);
  return Object.assign(other, { route, policies: route, method: route.method, params, version, user, auth });
}

/** Whether `ctx.user` passes the permissions of `ctx.route`: those on the request, and those on `object` if it is given. */
export async function permits(ctx: Context, object?: unknown): Promise<boolean> {
  const refused = await firstResult(ctx.policies.permissions, async (permission) => {
    if (permission.allows && !(await permission.allows(ctx))) return true;
    if (object === undefined || !permission.allowsObject) return undefined;
    return (await permission.allowsObject(ctx, object as never)) ? undefined : true;
  });
  return !refused;
}

/** The object that last passed `ctx.authorize`: the stored row behind an item's representation. */
export function authorizedObject(ctx: Context): unknown {
  return (ctx as Exchange).authorized;
}

/** Cuts one item of a stream down to the route's `response` schema. */
export function filterItem(ctx: Context, item: unknown): unknown {
  const filter = (ctx.route as Endpoint | undefined)?.filter;
  return filter ? filter(item, ctx) : item;
}

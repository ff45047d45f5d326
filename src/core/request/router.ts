import { listHeader } from "../../http/headers.ts";
import { valuesBetween } from "../../http/path-pattern.ts";
import { splitPath } from "../../http/url.ts";
import type { Context } from "../contracts/context.ts";
import { refusal, refuse } from "../contracts/errors.ts";
import type { Pinning } from "../contracts/extras.ts";
import type { Route } from "../contracts/route.ts";
import { decodeComponent } from "./decode.ts";
import type { Endpoint, Scope, Step } from "./endpoint.ts";
import { type App, type Entry, isInVersion } from "./endpoint.ts";
import { type Exchange, exchangeOf } from "./exchange.ts";
import { lookUp } from "./trie.ts";

/** The routes whose paths fit a request's, best first, whatever their methods and versions. */
interface Matches {
  fitting: readonly Entry[];
  segments: string[];
}

/** Finds the version and the route and notes them in `ctx`. It gives the steps that answer the request. */
export function findRoute(ctx: Exchange): readonly Step[] {
  // workerd and Deno pass these on as they came, and a URL made from them later would name another route.
  if (/[\\\t]|\/(\.|%2e){1,2}(\/|$)/i.test(ctx.path))
    refuse(400, "invalid_url", 'Send a path without ".", ".." or "\\".');
  const { fitting, segments } = matchPath(ctx.app, ctx.path);
  for (const entry of fitting) {
    const { route } = entry;
    if (servesMethod(route, ctx.method) && enter(ctx, route, segments[entry.versionAt])) {
      ctx.foundEntry = entry;
      ctx.route = route;
      ctx.params = paramsOf(entry, segments);
      const takeOver = (route.versioning as Pinning | undefined)?.takeOver?.(ctx);
      return takeOver ? [takeOver] : route.steps;
    }
  }
  return withoutRoute(ctx, fitting, segments);
}

/** A 404, a 405, or the answer to an OPTIONS. */
function withoutRoute(ctx: Exchange, fitting: readonly Entry[], segments: readonly string[]): Step[] {
  const allowed: string[] = [];
  for (const { route, versionAt } of fitting) {
    if (enter(ctx, route, segments[versionAt])) allowed.push(route.method);
  }
  if (!allowed.length) {
    const scope = ctx.app.ownScope;
    const segment = segments[scope.versionAt] ?? "";
    // An unknown or retired version says more than "no such route".
    if (scope.versioning?.isSegment?.(segment)) enter(ctx, scope, segment);
    checkUrlLength(ctx);
    return [() => refusal(404, "not_found", `No route matches this path${ctx.version ? ` in ${ctx.version}` : ""}.`)];
  }
  if (allowed.includes("GET")) allowed.push("HEAD");
  const allow = listHeader([...allowed, "OPTIONS"].sort());
  if (ctx.method === "OPTIONS") return [() => new Response(null, { status: 204, headers: { allow } })];
  refuse(405, "method_not_allowed", `${ctx.method} is not allowed here. Use one of: ${allow}.`, { headers: { allow } });
}

/** The routes that may answer this request, in one version or another. */
export function rivalRoutes(ctx: Context): Route[] {
  return matchPath(exchangeOf(ctx).app, ctx.path)
    .fitting.map(({ route }) => route)
    .filter((route) => servesMethod(route, ctx.method));
}

function servesMethod(route: Endpoint, method: string): boolean {
  return route.method === method || route.method === "*" || (method === "HEAD" && route.method === "GET");
}

export function matchPath(app: App, path: string): Matches {
  // Split first, decode once: `a%2Fb` is one segment.
  let segments = splitPath(path);
  if (path.includes("%")) segments = segments.map(decodeComponent);
  return { fitting: lookUp(app.trie, segments, 0), segments };
}

export function paramsOf({ paramPlaces }: Entry, segments: readonly string[]): Record<string, string> {
  const params: Record<string, string> = {};
  for (const { at, kind, names, texts } of paramPlaces) {
    const sent = segments[at] as string;
    if (kind === "mixed")
      valuesBetween(texts, sent)?.forEach((value, nth) => {
        params[names[nth] as string] = value;
      });
    else params[names[0] as string] = kind === "param" ? sent : segments.slice(at).join("/");
  }
  return params;
}

/** Takes on a route's policies and finds the version by them. False when the route does not exist in that version. */
function enter(ctx: Exchange, scope: Scope, segment: string | undefined): boolean {
  ctx.policies = scope;
  checkUrlLength(ctx);
  ctx.version = scope.versioning?.resolve(ctx, segment);
  scope.versioning?.admit?.(ctx);
  return isInVersion(scope, ctx.version);
}

function checkUrlLength(ctx: Exchange): void {
  const most = ctx.policies.limits.url;
  // Middleware may have put a shorter request in its place, whose URL is slower to read.
  if (ctx.sentUrl.length > most && ctx.request.url.length > most)
    refuse(414, "uri_too_long", `Send a URL of at most ${most} characters.`);
}

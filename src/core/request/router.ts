import { listHeader } from "../../http/headers.ts";
import type { Context } from "../contracts/context.ts";
import { type HttpError, refusal, refuse } from "../contracts/errors.ts";
import type { Pinning } from "../contracts/extras.ts";
import type { Route } from "../contracts/route.ts";
import type { Endpoint, Scope, Step } from "./endpoint.ts";
import { type App, type Entry, isInVersion } from "./endpoint.ts";
import { type Exchange, exchangeOf } from "./exchange.ts";
import { likelySegmentAt, readPath, readSentPath, type SentPath, segmentAt } from "./sent-path.ts";
import { lookUp } from "./trie.ts";

/** Finds the version and the route and notes them in `ctx`. It gives the steps that answer the request. */
export function findRoute(ctx: Exchange): readonly Step[] {
  const path = readSentPath(ctx.path);
  const fitting = lookUp(ctx.app.trie, path, 0);
  for (const entry of fitting) {
    const { route } = entry;
    if (servesMethod(entry, ctx.method) && enter(ctx, route, versionIn(path, entry))) {
      ctx.foundEntry = entry;
      ctx.route = route;
      ctx.params = paramsOf(entry, path);
      const takeOver = (route.versioning as Pinning | undefined)?.takeOver?.(ctx);
      return takeOver ? [takeOver] : route.steps;
    }
  }
  return withoutRoute(ctx, fitting, path);
}

/** A 404, a 405, or the answer to an OPTIONS. */
function withoutRoute(ctx: Exchange, fitting: readonly Entry[], path: SentPath): Step[] {
  const allowed: string[] = [];
  for (const entry of fitting) {
    if (enter(ctx, entry.route, versionIn(path, entry))) allowed.push(entry.method);
  }
  if (!allowed.length) {
    const scope = ctx.app.ownScope;
    const segment = scope.versioning?.isSegment && (segmentAt(path, scope.versionAt) ?? "");
    // An unknown or retired version says more than "no such route".
    if (segment !== undefined && scope.versioning?.isSegment?.(segment)) enter(ctx, scope, segment);
    checkUrlLength(ctx);
    return [notFound];
  }
  if (allowed.includes("GET")) allowed.push("HEAD");
  const allow = listHeader([...allowed, "OPTIONS"].sort());
  if (ctx.method === "OPTIONS") return [() => new Response(null, { status: 204, headers: { allow } })];
  refuse(405, "method_not_allowed", `${ctx.method} is not allowed here. Use one of: ${allow}.`, { headers: { allow } });
}

function notFound({ version }: Exchange): HttpError {
  return refusal(
    404,
    "not_found",
    version ? `No route matches this path in ${version}.` : "No route matches this path.",
  );
}

/** The routes that may answer this request, in one version or another. */
export function rivalRoutes(ctx: Context): Route[] {
  return matchPath(exchangeOf(ctx).app, ctx.path)
    .map(({ route }) => route)
    .filter((route) => servesMethod(route, ctx.method));
}

function servesMethod(route: { method: string }, method: string): boolean {
  return route.method === method || route.method === "*" || (method === "HEAD" && route.method === "GET");
}

/** The routes whose patterns fit a path, best first, whatever their methods and versions, each with its parameters. */
export function matchPath(app: App, text: string): { route: Endpoint; params: Record<string, string> }[] {
  const path = readPath(text);
  return lookUp(app.trie, path, 0).map((entry) => ({ route: entry.route, params: paramsOf(entry, path) }));
}

function versionIn(path: SentPath, entry: Entry): string | undefined {
  const { versioning } = entry.route;
  return versioning && likelySegmentAt(path, entry.versionAt, versioning.versions);
}

function paramsOf({ paramPlaces }: Entry, path: SentPath): Record<string, string> {
  const params: Record<string, string> = {};
  for (const place of paramPlaces) {
    params[place.name] = place.read ? place.read(path) : (segmentAt(path, place.at) as string);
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

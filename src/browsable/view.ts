import type { Context } from "../core/contracts/context.ts";
import { HttpError, type Problem } from "../core/contracts/errors.ts";
import type { ResourceInfo } from "../core/contracts/resource-info.ts";
import type { Route } from "../core/contracts/route.ts";
import { allRoutes, explainedProblem, extrasOf, isInVersion, routesHere } from "../core/door.ts";
import { addHeader } from "../http/headers.ts";
import { asJsonData } from "../values/json.ts";
import { type Data, isData } from "../values/plain-data.ts";
import { parseUrl } from "../values/url.ts";
import { hiddenNames } from "./hidden.ts";
import { hrefOf, isWebUrl } from "./links.ts";
import type { BrowsableOptions } from "./renderer.ts";

export type Match = ReturnType<typeof routesHere>[number];

/** What the parts of one page are drawn from. */
export interface View {
  ctx: Context;
  options: BrowsableOptions;
  status: number;
  /** The response's headers, as far as they are known before it is rendered. */
  headers: Headers;
  /** The body that a JSON client gets. */
  body: unknown;
  /** The same without its envelope. */
  result: unknown;
  /** Set when the result is one object. A resource's envelope is taken off. */
  item: Data | undefined;
  /** Set when the result is a list of objects. */
  rows: Record<string, unknown>[] | undefined;
  /** The neighbouring pages, from the `Link` header or else from the body. */
  previous: string | undefined;
  next: string | undefined;
  /** The paging parameters that say which page this is, and not how long. On an error it is all of them. */
  position: string[];
  problem: Problem | undefined;
  /** The request's URL, less what chose the format and any key. */
  url: URL;
  href: string;
  /** The routes that this caller is shown. */
  routes: Route[];
  /** Those of them on this path. */
  here: Match[];
  /** The one that the page is about: the one that answered, or else the first. */
  route: Route | undefined;
  /** The resource that declared it. */
  resource: ResourceInfo | undefined;
  /** The fields that this caller may not see, and so cannot filter or sort by. */
  hidden: readonly string[];
}

export async function viewOf(
  data: unknown,
  ctx: Context,
  head: { status: number; headers?: HeadersInit },
  options: BrowsableOptions,
): Promise<View> {
  const { route, version, error } = ctx;
  const { status } = head;
  const succeeded = status < 300;
  const routes = allRoutes(ctx).filter(
    (it) => !it.hidden && (!version || isInVersion(it, version)) && (options.shows?.(it, ctx) ?? true),
  );

  const headers = new Headers(head.headers);
  for (const [name, value] of [...Object.entries(ctx.quota?.headers ?? {}), ...ctx.headers]) {
    addHeader(headers, name, value);
  }
  // An HttpOnly cookie must stay out of reach of scripts.
  if (headers.has("set-cookie")) headers.set("set-cookie", "(hidden)");

  const url = new URL(ctx.url);
  url.pathname = ctx.path;
  if (ctx.format) url.searchParams.delete("format", ctx.format);
  // On a 404 no authenticator has run to take its key out of the URL.
  for (const { securityScheme } of allRoutes(ctx).flatMap((it) => it.authenticators)) {
    if (securityScheme?.in === "query") url.searchParams.delete(`${securityScheme.name}`);
  }

  const result = asJsonData(data);
  const rows = succeeded && (route?.list ? asJsonData(route.list.rows(data)) : (memberOf(result, "results") ?? result));
  const [previous, next] = ["previous", "next"].map((name) => {
    const inHeader = headers.get("link")?.match(`<([^<>]+)>; *rel="?${name.slice(0, 4)}`);
    return [inHeader?.[1], memberOf(result, name)].find(isWebUrl);
  });
  const neighbour = parseUrl(`${next ?? previous}`) ?? url;
  const position = (route?.list?.paging ?? []).filter(
    (name) => !succeeded || neighbour.searchParams.get(name) !== url.searchParams.get(name),
  );
  const here = routesAt(ctx, ctx.path).filter((match) => routes.includes(match.route));
  const subject = here.find((match) => !route || match.route === route)?.route;
  const resource = subject && extrasOf(subject).resource?.();
  const isList = Array.isArray(rows) && rows.every(isData);
  const item = resource?.envelope ? memberOf(result, resource.envelope) : result;
  return {
    ctx,
    options,
    status,
    headers,
    body: succeeded && route?.successEnvelope ? asJsonData(route.successEnvelope(data, ctx)) : result,
    result,
    item: succeeded && !isList && isData(item) ? item : undefined,
    rows: isList ? rows : undefined,
    position,
    previous,
    next,
    problem: error instanceof HttpError && error.status === status ? explainedProblem(ctx, error) : undefined,
    url,
    href: hrefOf({ ctx }, url),
    routes,
    here,
    route: subject,
    resource,
    hidden: await hiddenNames(ctx, subject, resource),
  };
}

/** The routes on a path. One that does not decode has none, and its 400 is a page like any other. */
export function routesAt(ctx: Context, path: string): Match[] {
  try {
    return routesHere(ctx, path);
  } catch {
    return [];
  }
}

export function memberOf(value: unknown, key: string): unknown {
  return Object.hasOwn(Object(value), key) ? (value as Data)[key] : undefined;
}

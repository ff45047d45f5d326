import { faultInValues, writeSegment } from "../../http/path-pattern.ts";
import { paramText } from "../../http/url.ts";
import { toWellFormed } from "../../values/unicode.ts";
import type { Context, UrlOptions } from "../contracts/context.ts";
import { misuse } from "../contracts/errors.ts";
import type { Route } from "../contracts/route.ts";
import type { Endpoint } from "./endpoint.ts";
import { isInVersion } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";

export function urlFor(
  ctx: Exchange,
  name: string,
  params: Record<string, unknown> = {},
  options?: UrlOptions,
): string {
  const versionFor = (named: Route) => named.versioning && (options?.version ?? versionOfLink(ctx, named));
  const route =
    ctx.app.routesByName.get(name)?.find((named) => {
      const version = versionFor(named);
      return (
        !named.versioning || (named.versioning.versions.includes(version as string) && isInVersion(named, version))
      );
    }) ?? misuse(`No route is named "${name}" in this version.`);

  const version = versionFor(route);
  const valueFor = (key: string) => toWellFormed(`${params[key] ?? ""}`);
  for (const segment of route.patternParts) {
    const fault = faultInValues(segment, valueFor);
    if (fault) misuse(`urlFor("${name}") needs ${fault}.`);
  }
  const path = pathOf(route, version, (key, rest) => {
    const text = paramText(valueFor(key), rest) as string;
    return rest ? text : (ctx.escapeSegment?.(text, route) ?? text);
  });

  const url = new URL(ctx.url.origin + path);
  for (const [key, value] of Object.entries(options?.query ?? {})) {
    for (const item of [value ?? []].flat()) url.searchParams.append(key, `${item}`);
  }
  route.versioning?.link?.(url, version as string, ctx);
  return url.href;
}

/** The version that a link to a route gets when none is asked for: the caller's, else the default, else the newest. */
export function versionOfLink(ctx: Pick<Context, "version">, { versioning }: Route): string | undefined {
  return (
    versioning?.versions.find((known) => known === ctx.version) ?? versioning?.default ?? versioning?.versions.at(-1)
  );
}

/** A route's whole path in a version, base path included, with `fill` giving the text of each parameter. */
export function pathOf(
  route: Route,
  version: string | undefined,
  fill: (name: string, rest: boolean) => string,
): string {
  const segments = (route as Endpoint).patternParts.map((segment) => writeSegment(segment, fill));
  if (version && route.versioning?.isSegment) segments.splice((route as Endpoint).versionAt, 0, version);
  return `/${segments.join("/")}${/.\/$/.test(route.path) ? "/" : ""}`;
}

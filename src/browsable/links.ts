import type { Route } from "../core/contracts/route.ts";
import { pathOf, withoutSuffix } from "../core/door.ts";
import { parseSegment } from "../http/path-pattern.ts";
import { html } from "../values/html.ts";
import type { View } from "./view.ts";

/** A link when the text is an http(s) URL, and otherwise just the label. */
export function linked(text: unknown, label: unknown = text): unknown {
  return isWebUrl(text) ? html`<a href="${text}">${label}</a>` : label;
}

export function isWebUrl(text: unknown): text is string {
  return typeof text === "string" && /^https?:\/\/\S+$/i.test(text);
}

/** A URL without its origin where that is the page's own, so that it holds behind a proxy. */
export function hrefOf({ ctx }: Pick<View, "ctx">, url: URL): string {
  // A path that starts with `//` would name another host.
  return url.origin === ctx.url.origin ? url.pathname.replace(/^\/+/, "/") + url.search : url.href;
}

/** A link to a path of this api, which names the version wherever this request did. */
export function hrefTo(view: View, path: string, route: Route | undefined): string {
  const url = new URL(view.ctx.url.origin + path);
  const version = versionFor(view, route);
  if (version) route?.versioning?.link?.(url, version, view.ctx);
  return hrefOf(view, url);
}

/** A route's path in the caller's version. A parameter that `valueOf` does not know is left as `:name`. */
export function pathTo(
  view: View,
  route: Route,
  valueFor: (name: string) => string | undefined,
  version: string | undefined = versionFor(view, route),
): string {
  return pathOf(route, version, (name, rest) => {
    const value = valueFor(name);
    if (value === undefined) return `:${name}`;
    return rest ? value.split("/").map(encodeURIComponent).join("/") : withoutSuffix(encodeURIComponent(value), route);
  });
}

/** A link to this list with one parameter set, and without its position or the parameter `drop`. */
export function withParam(view: View, name: string, value: string, drop = ""): string {
  const url = new URL(view.url);
  for (const each of [...view.position, drop]) url.searchParams.delete(each);
  url.searchParams.set(name, value);
  return hrefOf(view, url);
}

/** The parameter that is the whole of a route's last segment, as in `/books/:id`. */
export function lastParamOf(route: Route | undefined): string | undefined {
  const { kind, names } = parseSegment(route?.path.split("/").findLast(Boolean) ?? "");
  return kind === "param" ? names[0] : undefined;
}

function versionFor({ ctx }: View, route: Route | undefined): string | undefined {
  const { versions = [], default: fallback } = route?.versioning ?? {};
  const offered = route?.versions ?? versions;
  return [ctx.version, fallback].find((version) => offered.includes(version as string)) ?? offered.at(-1);
}

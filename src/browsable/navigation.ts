import type { Route } from "../core/contracts/route.ts";
import { isLiteral, parseSegment } from "../http/path-pattern.ts";
import { groupBy } from "../values/group-by.ts";
import { type Html, html } from "../values/html.ts";
import { carryQuery } from "./carry-query.ts";
import { hrefOf, hrefTo, lastParamOf, pathTo } from "./links.ts";
import { attrs, humanize, methodBadge } from "./markup.ts";
import { type Match, routesAt, type View } from "./view.ts";

/** Every path of the api with its methods, under its first tag. */
export function endpoints(view: View): Html {
  const sections = [...groupBy(view.routes, (route) => route.tags?.[0] ?? "Endpoints")].map(
    ([tag, routes]) =>
      html`<h2>${tag}</h2><ul>${[...groupBy(routes, (route) => route.path).values()].map((same) => endpoint(view, same))}</ul>`,
  );
  return html`<nav id="endpoints" aria-label="Endpoints" popover>${sections}</nav>`;
}

/** What lies one step below an item: its actions, and the lists that are nested in it. */
export function linksBelow(view: View): Html | undefined {
  const { route, item } = view;
  if (!item || !lastParamOf(route)) return undefined;
  const base = view.ctx.path.replace(/\/?$/, "/");
  const names = new Set(view.routes.map(({ path }) => path.split("/").findLast(Boolean) ?? "").filter(isLiteral));
  const links = [...names].flatMap((name) => {
    const isBelow = (match: Match) => match.route.path.endsWith(`/${name}`) && view.routes.includes(match.route);
    const match = routesAt(view.ctx, base + name).find(isBelow);
    if (!match) return [];
    // An action's link leads to its form, and does nothing yet.
    const text = humanize(name) + (match.route.method === "GET" ? "" : "…");
    return html`<a class="button" href="${hrefTo(view, base + name, match.route)}">${text}</a>`;
  });
  return links.length ? html`<nav class="below" aria-label="Of this item">${links}</nav>` : undefined;
}

/** The segments of the path, each a link where there is something to get. */
export function breadcrumbs(view: View): Html {
  const crumbs = trail(view).map(
    ({ text, href }) => html`<li>${href ? html`<a href="${href}">${text}</a>` : text}</li>`,
  );
  return html`<nav aria-label="Breadcrumbs"><ol>${crumbs}</ol></nav>`;
}

export function trail(view: View): { text: string; href: string | undefined }[] {
  // Each crumb costs a route lookup, and the client chooses how many there are.
  const segments = view.ctx.path.split("/").filter(Boolean).slice(0, 16);
  return ["Home", ...segments].map((text, depth) => {
    const path = `/${segments.slice(0, depth).join("/")}`;
    const match = routesAt(view.ctx, path).find(({ route }) => route.method === "GET" && view.routes.includes(route));
    return { text, href: match && depth < segments.length ? hrefTo(view, path, match.route) : undefined };
  });
}

/** Links to this page in each version. What a link cannot carry, the script sends. */
export function versions(view: View): Html | undefined {
  const { ctx, here } = view;
  const { versioning } = ctx.policies;
  if (!versioning) return undefined;
  const links = versioning.versions.map((version) => {
    const url = new URL(view.url);
    const [match] = here;
    url.pathname = match
      ? pathTo(view, match.route, (name) => match.params[name], version)
      : ctx.path.replace(/[^/]+/g, (segment) => (versioning.isSegment?.(segment) ? version : segment));
    carryQuery(view, url, version);
    versioning.link?.(url, version, ctx);
    const { headers, accept, deprecated } = versioning.describe?.(version) ?? {};
    return html`<a${attrs({
      href: hrefOf(view, url),
      "aria-current": version === ctx.version && "true",
      "data-version": (headers || accept) && JSON.stringify({ headers, accept }),
      title: deprecated && "Deprecated",
    })}>${deprecated ? html`<s>${version}</s>` : version}</a>`;
  });
  return html`<nav class="switch" aria-label="Version">${links}</nav>`;
}

function endpoint(view: View, routes: Route[]): Html {
  const route = routes[0] as Route;
  const [current] = view.here;
  // `/zoos/:zoo/animals` takes its zoo from `/zoos/:id`: a parameter is known by the path that leads to it.
  const known = new Map(current && parametersOf(current.route).map(([name, lead]) => [lead, current.params[name]]));
  const values = new Map(parametersOf(route).map(([name, lead]) => [name, known.get(lead)]));
  const href = hrefTo(
    view,
    pathTo(view, route, (name) => values.get(name)),
    route,
  );
  const methods = [...new Set(routes.map(({ method }) => method))].map(methodBadge);
  const label = html`<code>${route.path}</code><span>${methods}</span>`;
  const [blank] = [...values].find(([, value]) => value === undefined) ?? [];
  return blank
    ? html`<li><button data-do="fill" value="${href}" data-blank=":${blank}">${label}</button></li>`
    : html`<li><a${attrs({ href, "aria-current": route.path === current?.route.path && "page" })}>${label}</a></li>`;
}

function parametersOf({ path }: Route): [name: string, lead: string][] {
  const segments = path.split("/").map(parseSegment);
  const leadTo = (end: number) => segments.slice(0, end + 1).map(({ texts }) => texts.join(":"));
  return segments.flatMap(({ names }, end) =>
    names.map((name, at): [string, string] => [name, `${leadTo(end).join("/")} ${at}`]),
  );
}

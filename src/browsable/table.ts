import { withoutSuffix } from "../core/door.ts";
import { paramText } from "../http/url.ts";
import { type Html, html } from "../values/html.ts";
import { isData } from "../values/plain-data.ts";
import { toWellFormed } from "../values/unicode.ts";
import { hrefTo, isWebUrl, lastParamOf, linked, withParam } from "./links.ts";
import { attrs } from "./markup.ts";
import { type Related, type RelatedByPath, relatedLink } from "./related.ts";
import { memberOf, routesAt, type View } from "./view.ts";

type Row = Record<string, unknown>;

/** A list's rows. A heading sorts where the route can, and a row's first cell leads to its item. */
export function table(view: View, rows: Row[], related: RelatedByPath): Html {
  if (!rows.length) return html`<p id="table" class="empty">No results.</p>`;
  // Rows that each have keys of their own would otherwise make a table of quadratic size.
  const columns = [...new Set(rows.flatMap(Object.keys))].slice(0, 30);
  const itemHref = itemLinker(view);
  const body = rows.map((row) => {
    const href = itemHref(row);
    const cells = columns.map((column, at) => {
      const value = memberOf(row, column);
      return html`<td>${href && !at ? html`<a href="${href}">${textOf(value)}</a>` : cell(view, value, related.get(column))}</td>`;
    });
    return html`<tr>${cells}</tr>`;
  });
  return html`<div id="table" tabindex="0" role="group" aria-label="Rows">
<table><thead><tr>${columns.map((column) => heading(view, column))}</tr></thead><tbody>${body}</tbody></table></div>`;
}

function heading(view: View, column: string): Html {
  const { ctx, url } = view;
  const { param = "", direction = "", fields } = ctx.route?.list?.ordering ?? {};
  if (ctx.method !== "GET" || !fields?.includes(column)) return html`<th>${column}</th>`;
  const first = `${url.searchParams.get(direction) === "desc" ? "-" : ""}${url.searchParams.get(param)?.split(",")[0]}`;
  const sort = first === column ? "ascending" : first === `-${column}` && "descending";
  const href = withParam(view, param, first === column ? `-${column}` : column, direction);
  return html`<th${attrs({ "aria-sort": sort })}><a href="${href}">${column}</a></th>`;
}

/** Finds the route one parameter below this one, and gives a function from a row to its place there. */
function itemLinker(view: View): (row: Row) => string | undefined {
  const base = view.ctx.path.replace(/\/?$/, "/");
  const route = routesAt(view.ctx, `${base}-`).find((match) => match.route.method === "GET")?.route;
  const param = lastParamOf(route);
  return (row) => {
    if (isWebUrl(row.url) && row.url.startsWith(view.url.origin + base)) return row.url;
    const key = param && (memberOf(row, param) ?? row.id);
    if (!route || key === undefined || typeof key === "object") return undefined;
    const segment = paramText(toWellFormed(`${key}`), false);
    return segment && hrefTo(view, base + withoutSuffix(segment, route), route);
  };
}

function cell(view: View, value: unknown, related: Related | undefined): unknown {
  const { url } = view;
  if (related) return [value ?? []].flat().map((each, at) => [at > 0 && ", ", relatedLink(view, related, each)]);
  if (Array.isArray(value) && value.some(isData)) return `${value.length} ${value.length === 1 ? "row" : "rows"}`;
  if (typeof value !== "string") return html`<var>${textOf(value)}</var>`;
  return linked(value, value.startsWith(`${url.origin}/`) ? value.slice(url.origin.length) : value);
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : JSON.stringify(value);
}

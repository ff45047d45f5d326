// What a resource does to many items at once: export, import, and a change to all that the filters give.

import type { Route } from "../core/contracts/route.ts";
import { extrasOf } from "../core/door.ts";
import { type Html, html } from "../values/html.ts";
import { hrefOf, hrefTo, pathTo } from "./links.ts";
import { type Offer, offerOf } from "./offered.ts";
import { countOf } from "./pager.ts";
import { paramsOf } from "./schema-fields.ts";
import { type Match, memberOf, type View } from "./view.ts";

export interface Bulk {
  exporter: Offer | undefined;
  importer: Offer | undefined;
}

/** The routes beside a resource's list that this caller may use. */
export async function bulkRoutes(view: View): Promise<Bulk> {
  const offered = async (action: string) => {
    const match = view.resource?.action === "list" && view.status < 300 && siblingFor(view, action);
    return match ? offerOf(view, match) : undefined;
  };
  return { exporter: await offered("bulkExport"), importer: await offered("bulkCreate") };
}

/** A button for each format in which the whole list can be saved, with its filters, ordering and fields. */
export function exportButtons(view: View, route: Route): Html {
  const url = withQuery(view, route, view.route?.list?.paging ?? []);
  const buttons = route.renderers
    .filter(({ mediaType }) => mediaType !== "text/html")
    .map(
      ({ mediaType, format }) =>
        html`<button data-do="download" value="${url}" data-type="${mediaType}">${format.toUpperCase()}</button>`,
    );
  return html`<div class="export" role="group" aria-labelledby="export"><span id="export">Export ${selectionOf(view)}</span>${buttons}</div>`;
}

export function isBulkChange(route: Route): boolean {
  return ["bulkUpdate", "bulkDelete"].includes(`${extrasOf(route).resource?.().action}`);
}

/**
 * The URL that changes the rows of this list, or `undefined` while no filter is in use. A parameter that the list
 * passes over goes along, so that the route refuses it.
 */
export function bulkChangeUrl(view: View, route: Route): string | undefined {
  const { paging = [], ordering, filters = [], search } = view.route?.list ?? {};
  const display = Object.keys(paramsOf(view.route)).filter((name) => name !== search && !filters.includes(name));
  const url = withQuery(view, route, [...paging, ...display, `${ordering?.param}`]);
  return url === pathOfSibling(view, route) ? undefined : url;
}

/** "all 12 rows", as far as the list tells. */
export function selectionOf(view: View): string {
  const count = countOf(view) ?? (view.next || view.previous ? undefined : view.rows?.length);
  return count === 1 ? "1 row" : `all ${count === undefined ? "" : `${count} `}rows`;
}

/** What a bulk write did, in a sentence. */
export function outcomeOf({ resource, status, rows, result }: View): string | undefined {
  const count = resource?.action === "bulkCreate" ? rows?.length : memberOf(result, "count");
  const verb = memberOf({ bulkCreate: "Added", bulkUpdate: "Changed" }, `${resource?.action}`);
  return status < 300 && verb ? `${verb} ${count} ${count === 1 ? "row" : "rows"}.` : undefined;
}

/** Another route of the same resource, with the parameters of this path. */
export function pathOfSibling(view: View, route: Route): string {
  const path = pathTo(view, route, (name) => view.here[0]?.params[name]);
  return hrefTo(view, path, route);
}

function withQuery(view: View, route: Route, without: readonly string[]): string {
  const url = new URL(pathOfSibling(view, route), view.url);
  // The version may be there already.
  const skipped = [...without, ...url.searchParams.keys()];
  for (const [name, value] of view.url.searchParams) {
    if (value && !skipped.includes(name)) url.searchParams.append(name, value);
  }
  return hrefOf(view, url);
}

function siblingFor({ routes, route, here }: View, action: string): Match | undefined {
  const plan = route && extrasOf(route).plan;
  const sibling = routes.find((each) => extrasOf(each).plan === plan && extrasOf(each).resource?.().action === action);
  return sibling && { route: sibling, params: here[0]?.params ?? {} };
}

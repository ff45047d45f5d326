import type { Route } from "../core/contracts/route.ts";
import { type Html, html } from "../values/html.ts";
import { bodyPanels, takesCsv } from "./body-panels.ts";
import { bulkChangeUrl, pathOfSibling, selectionOf } from "./bulk.ts";
import { confirmedButton, formFoot, sendingForm } from "./form.ts";
import { hrefOf } from "./links.ts";
import type { Offer } from "./offered.ts";
import type { RelatedByPath } from "./related.ts";
import { itemOf, membersOf, wholeOf } from "./schema-fields.ts";
import type { View } from "./view.ts";

/** Changes or deletes the rows that the list's filters give, once that is confirmed. */
export function bulkChangeForm(view: View, offer: Offer, related: RelatedByPath, hidden: boolean): Html {
  const { route } = offer;
  const { method } = route;
  const url = bulkChangeUrl(view, route);
  const verb = method === "DELETE" ? "Delete" : "Change";
  if (!url) {
    const advice = html`<p class="prose">Add a filter first. This acts on all the rows that the filters give.</p>`;
    return html`<div class="unready" id="${method}"${hidden && html` hidden`}><h3>${verb} many ${view.resource?.name}</h3>${advice}</div>`;
  }
  const what = `${verb} ${selectionOf(view)} of this list`;
  const body =
    route.body &&
    html`<p class="prose">A field that is left empty stays as it is.</p>${bodyPanels(view, offer, { id: method, related })}`;
  const content = html`<h3>${what}</h3>${body}${formFoot(confirmedButton(method, `${what}?`, url))}`;
  return sendingForm(view, { id: method, route, url, hidden, next: firstPage(view), reloads: true }, content);
}

/** Sends a file to a resource's bulk create. */
export function importForm(view: View, { route, locked }: Offer, hidden: boolean): Html {
  const types = route.parsers.flatMap(({ mediaTypes }) => mediaTypes);
  const columns = membersOf(itemOf(wholeOf(route.body, locked))).map(
    ({ name, required }, at) => html`${at > 0 && ", "}<code>${name}</code>${required && " (required)"}`,
  );
  const what = takesCsv(route) ? "A CSV file with a header, or a JSON list." : "A JSON list.";
  const content = html`<h3>Import ${view.resource?.name}</h3>
<p class="prose">${what} All its rows are added, or none.${columns.length > 0 && html` Fields: ${columns}.`}</p>
<div id="importFile" data-body="File" data-types="${`${types}`}"><label class="field">File<input type="file" accept="${acceptOf(route)}" required></label></div>
${formFoot(html`<button class="primary">Import the file</button>`)}`;
  return sendingForm(view, { id: "import", route, url: pathOfSibling(view, route), hidden, reloads: true }, content);
}

/** The page that was showing may be gone afterwards. */
function firstPage(view: View): string {
  const url = new URL(view.url);
  for (const name of view.position) url.searchParams.delete(name);
  return hrefOf(view, url);
}

function acceptOf(route: Route): string {
  return takesCsv(route) ? ".csv,.tsv,.txt,.json" : ".json";
}

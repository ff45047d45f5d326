import { type Html, html } from "../values/html.ts";
import { humanize } from "./markup.ts";
import { type RelatedByPath, relatedLink } from "./related.ts";
import { memberOf, type View } from "./view.ts";

/** An item's related items, each by its label. */
export function itemLinks(view: View, all: RelatedByPath): Html | undefined {
  const shown = [...all.values()].filter(({ path }) => memberOf(view.item, path) !== undefined);
  const entries = shown.map((related) => {
    const values = [memberOf(view.item, related.path) ?? []].flat();
    const links = values.map((value) => html`<li>${relatedLink(view, related, value)}</li>`);
    return html`<dt>${humanize(related.path)}</dt><dd>${links.length ? html`<ul>${links}</ul>` : "None"}</dd>`;
  });
  return entries.length
    ? html`<section id="related" class="card" aria-label="Related"><dl>${entries}</dl></section>`
    : undefined;
}

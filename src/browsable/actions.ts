import { type Html, html } from "../values/html.ts";
import { isBulkChange } from "./bulk.ts";
import { bulkChangeForm, importForm } from "./bulk-forms.ts";
import { form } from "./form.ts";
import { methodBadge, type Tab, tabs } from "./markup.ts";
import type { Offer, Writes } from "./offered.ts";
import type { RelatedByPath } from "./related.ts";
import type { View } from "./view.ts";

/** A form for each method on this path that the caller may use, and one for a list's import. */
export function actions(
  view: View,
  writes: Writes,
  importer: Offer | undefined,
  related: RelatedByPath,
): Html | undefined {
  const { allowed, refused } = writes;
  if (!allowed.length && !importer) {
    if (view.ctx.user || !refused.length) return undefined;
    return html`<p class="locked">Sign in to use ${refused.map(({ route }) => methodBadge(route.method))}</p>`;
  }
  const names = allowed.map(({ route }): Tab => [route.method, route.method]);
  const forms = allowed.map((offer, at) => {
    const draw = view.rows && isBulkChange(offer.route) ? bulkChangeForm : form;
    return draw(view, offer, related, at > 0);
  });
  if (importer) {
    names.push(["import", "Import"]);
    forms.push(importForm(view, importer, allowed.length > 0));
  }
  return html`<section class="card actions" aria-label="Request"><div class="bar"><h2>Request</h2>${tabs("Method", names)}</div>${forms}</section>`;
}

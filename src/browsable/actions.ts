import { type Html, html } from "../values/html.ts";
import { form } from "./form.ts";
import { methodBadge, type Tab, tabs } from "./markup.ts";
import type { Writes } from "./offered.ts";
import type { RelatedByPath } from "./related.ts";
import type { View } from "./view.ts";

/** A form for each method on this path that the caller may use. */
export function actions(view: View, { allowed, refused }: Writes, related: RelatedByPath): Html | undefined {
  if (!allowed.length) {
    if (view.ctx.user || !refused.length) return undefined;
    return html`<p class="locked">Sign in to use ${refused.map(({ route }) => methodBadge(route.method))}</p>`;
  }
  const methods = allowed.map(({ route }): Tab => [route.method, route.method]);
  const forms = allowed.map(({ route }, at) => form(view, route, related, at > 0));
  return html`<section class="card actions" aria-label="Request"><div class="bar"><h2>Request</h2>${tabs("Method", methods)}</div>${forms}</section>`;
}

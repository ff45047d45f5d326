import type { Route } from "../core/contracts/route.ts";
import { extrasOf } from "../core/door.ts";
import { type Html, html } from "../values/html.ts";
import { queryField } from "./fields.ts";
import { sendingForm } from "./form.ts";
import { hrefTo, lastParamOf, pathTo } from "./links.ts";
import { humanize } from "./markup.ts";
import { offerOf } from "./offered.ts";
import { keyIn, labelFor, type Related, type RelatedByPath, relatedLink } from "./related.ts";
import { memberOf, type View } from "./view.ts";

/** An item's related items by their labels. Where the resource has routes for single links, each has its button. */
export async function itemLinks(view: View, all: RelatedByPath): Promise<Html | undefined> {
  const shown = [...all.values()].filter(({ path }) => memberOf(view.item, path) !== undefined);
  if (!shown.length) return undefined;
  const entries = await Promise.all(shown.map((related) => entry(view, related)));
  return html`<section id="related" class="card" aria-label="Related"><dl>${entries}</dl></section>`;
}

async function entry(view: View, related: Related): Promise<Html> {
  const [adder, remover] = await Promise.all(["PUT", "DELETE"].map((method) => linkRoute(view, related, method)));
  const keys = [memberOf(view.item, related.path) ?? []].flat().map((value) => keyIn(related, value));
  const links = keys.map(
    (key) => html`<li>${relatedLink(view, related, key)}${remover && removeForm(view, remover, related, key)}</li>`,
  );
  const list = links.length ? html`<ul>${links}</ul>` : "None";
  return html`<dt>${humanize(related.path)}</dt><dd>${list}${adder && addForm(view, adder, related, keys)}</dd>`;
}

/** The route such as `/invoices/:id/tags/:tag`, if the caller may use it. */
async function linkRoute(view: View, { path }: Related, method: string): Promise<Route | undefined> {
  const [item] = view.here;
  if (!item) return undefined;
  const route = view.routes.find(
    (each) =>
      each.method === method &&
      !each.body &&
      extrasOf(each).plan === extrasOf(item.route).plan &&
      each.path === `${item.route.path}/${path}/:${lastParamOf(each)}`,
  );
  return route && (await offerOf(view, { route, params: item.params }))?.route;
}

function removeForm(view: View, route: Route, related: Related, key: unknown): Html {
  const name = `Remove ${labelFor(related, key)} from ${related.path}`;
  return linkForm(view, route, `${key}`, html`<button aria-label="${name}">×</button>`);
}

/** The script puts the key that is chosen into the URL's blank. */
function addForm(view: View, route: Route, related: Related, linked: unknown[]): Html | undefined {
  const isOffered = (key: unknown) => !linked.includes(key);
  if (related.choices && !related.hasMore && !related.choices.some(({ key }) => isOffered(key))) return undefined;
  const attributes = { name: false, required: true, "data-blank": `:${lastParamOf(route)}` };
  const choice = queryField({ name: related.path, shape: [], root: {} }, `link-${encodeURIComponent(related.path)}`, {
    label: `Add to ${related.path}`,
    attributes,
    related,
    isOffered,
  });
  return linkForm(view, route, undefined, html`${choice}<button>Add</button>`);
}

function linkForm(view: View, route: Route, key: string | undefined, content: Html): Html {
  const path = pathTo(view, route, (name) => (name === lastParamOf(route) ? key : view.here[0]?.params[name]));
  // One link overwrites nothing else, so it is conditional only where the resource demands that.
  const etag = !!route.throws?.[428] && view.headers.get("etag");
  const sending = { route, url: hrefTo(view, path, route), etag, reloads: true };
  return sendingForm(view, sending, html`${content}<div role="alert"></div>`);
}

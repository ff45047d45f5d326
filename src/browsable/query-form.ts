import { type Html, html } from "../http/html.ts";
import { field, fieldsOf } from "./fields.ts";
import { hrefOf, withQuery } from "./links.ts";
import { attrs } from "./markup.ts";
import type { View } from "./view.ts";

/** The search box, and a field for each other query parameter. Paging and sorting belong to the table. */
export function queryForm(view: View): Html | undefined {
  const { route } = view.ctx;
  if (route?.method !== "GET" || !view.routes.includes(route)) return undefined;
  const { search, filters = [], paging = [], ordering } = route.list ?? {};
  const described = new Map(fieldsOf(route.query).map((it) => [it.name, it]));
  const names = [...new Set([...filters, ...described.keys()])].filter(
    (name) => ![search, ordering?.param, ...paging].includes(name),
  );
  if (!search && !names.length) return undefined;

  const url = withQuery(view);
  const sent = url.searchParams;
  const inputs = names.flatMap((name) => {
    const { shape = [], root = {}, required = false } = described.get(name) ?? {};
    const values = sent.has(name) ? sent.getAll(name) : [undefined];
    return values.map((value, at) => field(`query${at}`, { name, shape, root, required }, value, true));
  });
  const kept = [...sent]
    .filter(([name]) => name !== search && !names.includes(name))
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
  const active = names.filter((name) => sent.get(name)).length;
  const searchBox =
    search &&
    html`<input type="search" name="${search}" value="${sent.get(search)}" aria-label="Search" placeholder="Search">`;
  const panel =
    names.length > 0 &&
    html`<details${attrs({ open: active > 0 || view.status === 400 })}>
<summary class="button">${route.list ? "Filters" : "Parameters"}${active > 0 && ` (${active})`}</summary>
<div class="card">${inputs}<p><button class="primary">Apply</button></p></div></details>`;
  url.search = "";
  return html`<form class="query" role="search" action="${hrefOf(view, url)}" data-do="query" novalidate>${kept}${searchBox}${panel}</form>`;
}

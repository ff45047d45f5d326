import { FILTER_OPERATORS } from "../schema/filter-operators.ts";
import { groupBy } from "../values/group-by.ts";
import { type Html, html } from "../values/html.ts";
import { field, fieldsOf } from "./fields.ts";
import { attrs } from "./markup.ts";
import type { View } from "./view.ts";

/**
 * The search box, a row for each parameter in use, and buttons that add the others. Their rows are there too, hidden,
 * for a browser without script. Paging and sorting belong to the table.
 */
export function queryForm(view: View): Html | undefined {
  const { route } = view;
  if (route?.method !== "GET") return undefined;
  const { search, filters = [], paging = [], ordering } = route.list ?? {};
  const sent = view.url.searchParams;
  const described = fieldsOf(route.query);
  // A parameter that is unknown and empty has nothing to edit, and is kept as it is.
  const given = [...sent].filter(([, value]) => value).map(([name]) => name);
  const names = [...new Set([...filters, ...described.map(({ name }) => name), ...given])].filter(
    (name) => ![search, ordering?.param, ordering?.direction, ...paging].includes(name),
  );
  if (!search && !names.length) return undefined;

  const worded = names.map((name, at) => inWords(name, `filter${at}`));
  const rows = worded.map(({ name, id, subject, operator }) => {
    // A list passes over a parameter that it does not know, which must not look like a filter in use.
    const description = !route.list || filters.includes(name) ? "" : "Not a filter.";
    const it = described.find((each) => each.name === name) ?? { name, shape: [{ description }], root: {} };
    const values = sent.has(name) ? sent.getAll(name) : [undefined];
    const label = `${subject} ${operator}`;
    return html`<div class="filter"${attrs({ id, hidden: !values.join("") && !it.required })}>${values.map((value, at) => field(id + at, it, value, label))}
<button type="button" data-do="drop" value="${id}" aria-label="Remove ${label}">×</button></div>`;
  });
  const offers = [...groupBy(worded, ({ subject }) => subject)].map(
    ([subject, same]) =>
      html`<dt>${subject}</dt><dd>${same.map(
        ({ id, operator }) =>
          html`<button type="button" popovertarget="offers" data-do="add" value="${id}">${operator}</button>`,
      )}</dd>`,
  );
  const kept = [...sent]
    .filter(([name]) => ![search, ...names, ...view.position].includes(name))
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
  const searchBox =
    search &&
    html`<input type="search" name="${search}" value="${sent.get(search)}" aria-label="Search" placeholder="Search">`;
  const adding = route.list ? "Add filter" : "Add parameter";
  const adder =
    names.length > 0 &&
    html`<button type="button" popovertarget="offers">${adding}</button>
<dialog id="offers" aria-label="${adding}" popover><dl>${offers}</dl></dialog>`;
  return html`<form class="query" role="search" action="${view.href.split("?")[0]}" data-do="query" novalidate>${kept}${searchBox}${adder}${rows}<button>Apply</button></form>`;
}

/** `age__gte` is "age" and "is at least". */
function inWords(name: string, id: string): { name: string; id: string; subject: string; operator: unknown } {
  const [, subject = name, suffix = ""] = name.match(/(.+)__(.+)/) ?? [];
  const operator = Object.hasOwn(FILTER_OPERATORS, suffix) ? FILTER_OPERATORS[suffix]?.words : undefined;
  return { name, id, subject: operator ? subject : name, operator: operator ?? "is" };
}

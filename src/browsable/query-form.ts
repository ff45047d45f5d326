import { FILTER_OPERATORS } from "../schema/filter-operators.ts";
import { isHidden } from "../schema/guarded.ts";
import { groupBy } from "../values/group-by.ts";
import { type Html, html } from "../values/html.ts";
import { isChoice } from "./control.ts";
import { queryField } from "./fields.ts";
import { attrs } from "./markup.ts";
import { pathOfFilter, type RelatedByPath } from "./related.ts";
import { type Field, fieldsOf, typesOf } from "./schema-fields.ts";
import type { View } from "./view.ts";

/** One parameter, in words: `age__gte` is "age" and "is at least". */
interface Parameter {
  field: Field;
  id: string;
  subject: string;
  operator: string;
}

/**
 * The search box, a row for each parameter in use, and buttons that add the others. Their rows are there too, hidden,
 * for a browser without script. Paging and sorting belong to the table.
 */
export function queryForm(view: View, related: RelatedByPath): Html | undefined {
  const { route, url } = view;
  if (route?.method !== "GET") return undefined;
  const search = route.list?.search;
  const parameters = parametersOf(view);
  if (!search && !parameters.length) return undefined;

  const expand = view.resource && parameters.find(({ field }) => field.name === "expand");
  const others = parameters.filter((each) => each !== expand);
  const drawn = [search, ...parameters.map(({ field }) => field.name), ...view.position];
  const kept = [...url.searchParams]
    .filter(([name]) => !drawn.includes(name))
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
  const searchBox =
    search &&
    html`<input type="search" name="${search}" value="${url.searchParams.get(search)}" aria-label="Search" placeholder="Search">`;
  return html`<form class="query" role="search" action="${view.href.split("?")[0]}" data-do="query" novalidate>${kept}${searchBox}
${others.length > 0 && offers(others, route.list ? "Add filter" : "Add parameter")}${others.map((each) => row(view, each, related))}
${expand && html`<div class="expand">${controls(view, expand, "Expand", related)}</div>`}<button>Apply</button></form>`;
}

function parametersOf({ route, url, hidden }: View): Parameter[] {
  const { search, filters = [], paging = [], ordering } = route?.list ?? {};
  const described = fieldsOf(route?.query);
  // A parameter that is unknown and empty has nothing to edit, and is kept as it is.
  const given = [...url.searchParams].filter(([, value]) => value).map(([name]) => name);
  const offered = [...filters, ...described.map(({ name }) => name)].filter((name) => !isHidden(hidden, name));
  const names = [...new Set([...offered, ...given])].filter(
    (name) => ![search, ordering?.param, ordering?.direction, ...paging].includes(name),
  );
  return names.map((name, at) => {
    // A list passes over a parameter that it does not know, which must not look like a filter in use.
    const description = !route?.list || filters.includes(name) ? "" : "Not a filter.";
    const field = described.find((each) => each.name === name) ?? { name, shape: [{ description }], root: {} };
    const [, subject = name, suffix = ""] = name.match(/(.+)__(.+)/) ?? [];
    const operator = Object.hasOwn(FILTER_OPERATORS, suffix) ? FILTER_OPERATORS[suffix]?.words : undefined;
    return {
      field,
      id: `filter${at}`,
      subject: (operator ? subject : name).replaceAll("__", " "),
      operator: operator ?? "is",
    };
  });
}

function offers(parameters: Parameter[], title: string): Html {
  const button = ({ id, operator }: Parameter) =>
    html`<button type="button" popovertarget="offers" data-do="addFilter" value="${id}">${operator}</button>`;
  const entries = [...groupBy(parameters, ({ subject }) => subject)].map(
    ([subject, same]) => html`<dt>${subject}</dt><dd>${same.map(button)}</dd>`,
  );
  return html`<button type="button" popovertarget="offers">${title}</button>
<dialog id="offers" aria-label="${title}" popover><dl>${entries}</dl></dialog>`;
}

function row(view: View, parameter: Parameter, related: RelatedByPath): Html {
  const { field, id, subject, operator } = parameter;
  const label = `${subject} ${operator}`;
  const isInUse = field.required || view.url.searchParams.getAll(field.name).some(Boolean);
  return html`<div class="filter"${attrs({ id, hidden: !isInUse })}>${controls(view, parameter, label, related)}
<button type="button" data-do="dropFilter" value="${id}" aria-label="Remove ${label}">×</button></div>`;
}

/** One choice for all of a list's values, or else a box for each time that the URL has the parameter. */
function controls(view: View, { field, id }: Parameter, label: string, all: RelatedByPath): Html[] {
  const values = view.url.searchParams.getAll(field.name);
  const related = all.get(pathOfFilter(field.name));
  const isList = typesOf(field).includes("array");
  // A list splits a lone value at its commas. Another route is given each value by itself.
  const takesCommas = isList && !!(view.route?.list || view.resource);
  const isSplit = takesCommas && values.length < 2;
  if (isList && isChoice(field, { related, inQuery: true })) {
    // The choices of `fields` and `expand` are names of fields.
    const isOffered = (key: unknown) =>
      !!view.route?.list?.filters?.includes(field.name) || !isHidden(view.hidden, `${key}`);
    const current = isSplit ? values[0]?.split(",") : values;
    return [
      queryField(field, `${id}-all`, {
        label,
        related,
        current,
        isOffered,
        attributes: { "data-commas": takesCommas },
      }),
    ];
  }
  return (values.length ? values : [undefined]).map((current, at) =>
    queryField(field, `${id}-${at}`, { label, related, current, attributes: { "data-commas": isSplit } }),
  );
}

import type { Route } from "../core/contracts/route.ts";
import { type Html, html } from "../values/html.ts";
import { field, fitsRows, rows, type Spot } from "./fields.ts";
import { attrs, humanize, type Tab, tabs } from "./markup.ts";
import { isPartial, type Offer } from "./offered.ts";
import type { RelatedByPath } from "./related.ts";
import { membersOf, typesOf, wholeOf } from "./schema-fields.ts";
import { memberOf, type View } from "./view.ts";

interface Body {
  /** That of the form. */
  id: string;
  related: RelatedByPath;
  /** The item that it starts from. */
  current?: unknown;
}

/** The ways to enter a route's body: its schema's fields, a file, or raw text. */
export function bodyPanels(view: View, offer: Offer, body: Body): Html {
  const { route } = offer;
  const types = route.parsers.flatMap(({ mediaTypes }) => mediaTypes);
  const panels = Object.entries({
    Form: types.some(isFormType) && fieldsPanel(view, offer, body),
    File: filePanel(route),
    Raw: rawPanel(types, body.current),
  }).filter(([, content]) => content);
  const buttons = panels.map(([name]): Tab => [body.id + name, name]);
  return html`${panels.length > 1 && tabs("Body as", buttons)}${panels.map(
    ([name, content], at) =>
      html`<div${attrs({ id: body.id + name, "data-body": name, "data-types": `${types}`, hidden: at > 0 })}>${content}</div>`,
  )}`;
}

function fieldsPanel(view: View, { route, locked }: Offer, { id, related, current }: Body): Html | undefined {
  const { envelope, owned = [] } = view.resource ?? {};
  const about: Spot["about"] = (names) => {
    const path = names.slice(envelope && names[0] === envelope ? 1 : 0).join(".");
    return { related: related.get(path), owned: owned.find(({ name }) => name === path) };
  };
  const whole = wholeOf(route.body, locked);
  if (fitsRows(whole, current)) return rows(whole, current, { id, about }, "Items");
  // A list that the page left out would look empty, and one new row would replace it all.
  const hidesLists = current !== undefined && isPartial(view);
  const members = membersOf(whole).filter(
    (it) => !hidesLists || memberOf(current, it.name) !== undefined || !/array|object|boolean/.test(`${typesOf(it)}`),
  );
  const spot = { id, about, startsBlank: route.method === "PATCH" && current === undefined };
  const fixed = locked.filter((name) => memberOf(current, name) !== undefined).map(humanize);
  const remark = fixed.length > 0 && html`<p class="hint">You may not change: ${fixed.join(", ")}.</p>`;
  return members.length
    ? html`${members.map((it) => field(it, memberOf(current, it.name), spot))}${remark}`
    : undefined;
}

export function takesCsv({ parsers }: Route): boolean {
  return parsers.some(({ mediaTypes }) => mediaTypes.includes("text/csv"));
}

function filePanel(route: Route): Html | undefined {
  const uploads = route.parsers.flatMap(({ upload, mediaTypes }) => (upload ? mediaTypes : []));
  const types = uploads.filter((type) => !isFormType(type));
  if (takesCsv(route) && typesOf(wholeOf(route.body)).includes("array")) types.push(".csv");
  return types.length ? html`<label class="field">File<input type="file" accept="${types.join()}"></label>` : undefined;
}

function rawPanel(allTypes: string[], current: unknown): Html | undefined {
  const types = allTypes.filter((type) => !/^multipart|\*/.test(type));
  if (!types.length) return undefined;
  const json = current !== undefined && `${types[0]}`.includes("json") && JSON.stringify(current, null, 2);
  return html`<label class="field">Content type<select>${types.map((type) => html`<option>${type}</option>`)}</select></label>
<label class="field">Body<textarea rows="8" data-json spellcheck="false">${json}</textarea></label>`;
}

function isFormType(type: string): boolean {
  return /^application\/json|form/.test(type);
}

import { type Html, html } from "../values/html.ts";
import { attrs } from "./markup.ts";
import { keyIn, labelFor, type Related } from "./related.ts";
import { choicesOf, type Field, itemOf, keyword, typesOf } from "./schema-fields.ts";

/** More related items than this get a search box. */
const MOST_WITHOUT_SEARCH = 12;

/** A longer text gets a box of several lines. */
const MOST_IN_ONE_LINE = 255;

export interface ControlOptions {
  label: string;
  attributes: Record<string, unknown>;
  current: unknown;
  related: Related | undefined;
  /** Its value is text in a URL. In a body it is JSON, unless the field is a string. */
  inQuery?: boolean;
  /** A yes or no can also be left open. */
  needsBlank?: boolean;
  isOffered?(choice: unknown): boolean;
}

/** The input, box or choice that suits a field's schema. */
export function control(field: Field, options: ControlOptions): Html {
  const { attributes, current, inQuery } = options;
  const types = typesOf(field);
  const file = [...field.shape, ...itemOf(field).shape].find(
    (it) => it.format === "binary" || (it.contentMediaType && !it.contentEncoding),
  );
  if (file) {
    const accept = file.contentMediaType !== "application/octet-stream" && file.contentMediaType;
    return html`<input type="file"${attrs({ ...attributes, accept, multiple: types.includes("array") })}>`;
  }
  if (`${types}` === "boolean" && !inQuery && !options.needsBlank) {
    const checked = (current ?? keyword(field, "default")) === true;
    return html`<input type="checkbox"${attrs({ ...attributes, checked })}>`;
  }
  return isChoice(field, options) ? select(field, options) : textBox(field, options);
}

export function isChoice(field: Field, { related, inQuery }: Pick<ControlOptions, "related" | "inQuery">): boolean {
  return !!related?.choices || offeredBy(field, inQuery).length > 0;
}

/** A list in a body has an order and may repeat a value, which boxes could not show. */
function offeredBy(field: Field, inQuery?: boolean): { key: unknown; label: string }[] {
  return choicesOf(inQuery && typesOf(field).includes("array") ? itemOf(field) : field);
}

function select(field: Field, options: ControlOptions): Html {
  const { label, attributes, current, related, inQuery, isOffered = () => true } = options;
  const isMultiple = typesOf(field).includes("array");
  const textOf = (key: unknown) => (inQuery ? `${key}` : JSON.stringify(key));
  const choices = (related?.choices ?? offeredBy(field, inQuery)).filter(({ key }) => isOffered(key));
  const values = (isMultiple ? [current].flat() : [current]).map((value) => keyIn(related, value));
  const chosen = values.filter((key) => key !== undefined && key !== null && !(inQuery && key === ""));
  // A value that is not on offer stays until it is changed.
  for (const key of chosen) {
    if (choices.some((choice) => textOf(choice.key) === textOf(key))) continue;
    choices.push({ key, label: labelFor(related, key) });
  }
  const selected = chosen.map(textOf);
  const entries = choices.map(
    ({ key, label }) =>
      html`<option${attrs({ value: textOf(key), selected: selected.includes(textOf(key)) })}>${label}</option>`,
  );
  const own = attrs({ ...attributes, "data-json": !inQuery, "data-related": related?.path });
  const finder =
    Number(related?.choices?.length) > MOST_WITHOUT_SEARCH &&
    html`<div class="finder"><input type="search" aria-label="Find ${label}" placeholder="Find…"><div></div></div>`;
  if (isMultiple) return html`<select multiple${own}>${entries}</select>${finder}`;
  const fallback = keyword(field, "default") ?? "";
  const rest = related?.hasMore && html`<option disabled>Use “Find” for the others</option>`;
  return html`<select${own}><option value="">${fallback !== "" && `Default: ${fallback}`}</option>${entries}${rest}</select>${finder}`;
}

function textBox(field: Field, { attributes, current, related, inQuery }: ControlOptions): Html {
  const types = typesOf(field);
  const isText = inQuery || types.includes("string");
  const textOf = (value: unknown) =>
    value === undefined || value === null ? "" : isText && typeof value === "string" ? value : JSON.stringify(value);
  const value = textOf(Array.isArray(current) ? current.map((each) => keyIn(related, each)) : keyIn(related, current));
  const format = `${keyword(field, "format")}`;
  const placeholder = textOf(keyword(field, "default")) || exampleOf(format, types, attributes);
  const own = { ...attributes, "data-json": !isText, placeholder };
  const isLong =
    types.includes("array") || types.includes("object") || Number(keyword(field, "maxLength")) > MOST_IN_ONE_LINE;
  if (value.includes("\n") || (isLong && !inQuery)) {
    // HTML drops a line break that comes first, so this one protects the value's own.
    return html`<textarea rows="3"${attrs(own)}>\n${value}</textarea>`;
  }
  // No `type="number"`: it turns a typing mistake into an empty value, where the api would have named it.
  const type = /password|secret/i.test(field.name + format) ? "password" : /^(date|email)$/.test(format) && format;
  return html`<input${attrs({ ...own, type, value })}>`;
}

function exampleOf(format: string, types: string[], attributes: ControlOptions["attributes"]): string | undefined {
  if (format === "date-time") return "2030-01-30T00:00:00Z";
  if (attributes["data-commas"]) return "One, another";
  return types.includes("array") && !attributes.name ? "A JSON list: […]" : undefined;
}

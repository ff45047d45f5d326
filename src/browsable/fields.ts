import type { Choices } from "../core/contracts/extras.ts";
import type { Route } from "../core/contracts/route.ts";
import { jsonSchemaOf, type StandardSchema } from "../core/contracts/schema.ts";
import { type Html, html } from "../values/html.ts";
import { type JsonSchema, memberShape, type Shape, shapeOf } from "../values/json-schema.ts";
import { isData } from "../values/plain-data.ts";
import { pointerTo } from "../values/pointer.ts";
import { attrs, humanize } from "./markup.ts";
import { memberOf } from "./view.ts";

/** One member of an object schema. */
export interface Field {
  name: string;
  /** The member's own keywords, then those of its alternatives. */
  shape: Shape;
  root: JsonSchema;
  required?: boolean;
  /** The keys and labels of the rows that a related field can name. */
  related?: Choices[string];
}

/** The writable members of a schema. One that cannot describe itself, or is no single object, has none. */
export function fieldsOf(schema: StandardSchema | undefined): Field[] {
  const root = schema && jsonSchemaOf(schema, "input");
  return root ? membersOf(shapeOf(root, root), root) : [];
}

/** The schemas of a route's query parameters, by name. */
export function paramsOf(route: Route | undefined): Record<string, JsonSchema> {
  return (route?.query && jsonSchemaOf(route.query, "input")?.properties) ?? {};
}

/**
 * A labelled control, or a set of them for a nested object. Its `data-pointer` says where its value goes in the body,
 * and which errors are its own. One with a `queryLabel` is part of a query: its value is text, and it has a `name`.
 */
export function field(form: string, it: Field, current?: unknown, queryLabel?: string, parent = ""): Html {
  const { name, shape, root, required } = it;
  const pointer = parent + pointerTo(name);
  const inQuery = queryLabel !== undefined;
  const label = queryLabel ?? shape[0]?.title ?? humanize(name);
  const members = !inQuery && pointer.split("/").length < 4 ? membersOf(shape, root) : [];
  if (members.length) {
    const inner = members.map((member) => field(form, member, memberOf(current, member.name), undefined, pointer));
    return html`<fieldset${attrs({ "data-optional": !required })}><legend>${label}</legend>${inner}</fieldset>`;
  }
  const id = form + encodeURIComponent(pointer);
  const hint = keyword(shape, "description");
  const types = typesOf(shape);
  const needed = required && `${types}` !== "boolean";
  // A field that is left empty is left out, but a PUT must not lose the null or the empty text that was there.
  const isNull = types.includes("null") && (required || current !== undefined);
  const common = {
    id,
    name: inQuery && name,
    "data-pointer": !inQuery && pointer,
    "data-empty": isNull ? "null" : current === "" && '""',
    "aria-required": needed && "true",
    "aria-describedby": `${id}:error ${id}:hint`,
  };
  return html`<div class="field"><label for="${id}">${label}</label>${needed && html` <small>required</small>`}
${control(it, common, current, inQuery)}<p class="error" id="${id}:error"></p><p id="${id}:hint">${hint}</p></div>`;
}

function control({ name, shape, root, related }: Field, common: object, current: unknown, inQuery?: boolean): Html {
  const types = typesOf(shape);
  const fallback = keyword(shape, "default");
  const items = memberShape(shape, 0, root);
  const file = [...shape, ...items].find(
    (it) => it.format === "binary" || (it.contentMediaType && !it.contentEncoding),
  );
  if (file) {
    const accept = file.contentMediaType !== "application/octet-stream" && file.contentMediaType;
    return html`<input type="file"${attrs({ ...common, accept, multiple: types.includes("array") })}>`;
  }
  if (`${types}` === "boolean" && !inQuery) {
    return html`<input type="checkbox"${attrs({ ...common, checked: (current ?? fallback) === true })}>`;
  }

  const keyOf = (key: string) => (`${typesOf(items)},${types}`.includes("string") ? key : Number(key));
  const choices = related?.map(([key, label]): [unknown, unknown] => [keyOf(key), label]) ?? shape.flatMap(choicesOf);
  const multiple = !!related && types.includes("array");
  const isText = inQuery || (types.includes("string") && !choices.length);
  const textOf = (value: unknown) =>
    value === undefined || value === null ? "" : isText && typeof value === "string" ? value : JSON.stringify(value);
  const value = textOf(current);
  const own = { ...common, "data-json": !isText };
  if (choices.length) {
    // A value that is no longer on offer stays until it is changed.
    const chosen = (multiple ? [current ?? []].flat() : [current]).map((each) => unexpanded(each, choices));
    for (const each of chosen) {
      if (textOf(each) && !choices.some(([choice]) => textOf(choice) === textOf(each)))
        choices.push([each, isData(each) ? textOf(each) : each]);
    }
    const options = choices.map(
      ([choice, text]) =>
        html`<option${attrs({ value: textOf(choice), selected: chosen.map(textOf).includes(textOf(choice)) })}>${`${text}`}</option>`,
    );
    if (multiple) return html`<select multiple${attrs(own)}>${options}</select>`;
    return html`<select${attrs(own)}><option value="">${textOf(fallback) && `Default: ${fallback}`}</option>${options}</select>`;
  }

  const format = `${keyword(shape, "format")}`;
  const isList = types.includes("array");
  const example = format === "date-time" ? "2030-01-30T00:00:00Z" : !inQuery && isList ? "A JSON list: […]" : undefined;
  const placeholder = textOf(fallback) || example;
  const isLong = isList || types.includes("object") || Number(keyword(shape, "maxLength")) > 255;
  if (value.includes("\n") || (isLong && !inQuery)) {
    // HTML drops a line break that comes first, so this one protects the value's own.
    return html`<textarea rows="3"${attrs({ ...own, placeholder })}>\n${value}</textarea>`;
  }
  // No `type="number"`: it turns a typing mistake into an empty value, where the api would have named it.
  const type = /password|secret/i.test(name + format) ? "password" : /^(date|email)$/.test(format) && format;
  return html`<input${attrs({ ...own, type, placeholder, value })}>`;
}

/** The choice whose key and label an expanded item holds. Where that is in doubt the item stays, since a body may hold one. */
function unexpanded(value: unknown, choices: readonly [key: unknown, label: unknown][]): unknown {
  if (!isData(value)) return value;
  const held = new Set(Object.values(value).map((member) => (typeof member === "object" ? undefined : `${member}`)));
  const [match, other] = choices.filter(([key, label]) => held.has(`${key}`) && held.has(`${label}`));
  return match && !other ? match[0] : value;
}

function membersOf(shape: Shape, root: JsonSchema): Field[] {
  const [object, other] = shape.filter(({ properties }) => properties);
  if (!object || other) return [];
  return Object.entries(object.properties ?? {})
    .filter(([, schema]) => !schema.readOnly)
    .map(([name, schema]) => {
      const { title, description, default: fallback } = schema;
      const shape = [{ title, description, default: fallback }, ...shapeOf(schema, root)];
      return { name, shape, root, required: !!object.required?.includes(name) };
    });
}

function choicesOf(schema: JsonSchema): [value: unknown, label: unknown][] {
  const values =
    schema.enum ?? ("const" in schema ? [schema.const] : `${schema.type}`.includes("boolean") ? [true, false] : []);
  return values.filter((value) => value !== null).map((value) => [value, ("const" in schema && schema.title) || value]);
}

function typesOf(shape: Shape): string[] {
  return shape.flatMap(({ type }) => type ?? []);
}

function keyword(shape: Shape, name: string): unknown {
  return shape.find((schema) => schema[name] !== undefined)?.[name];
}

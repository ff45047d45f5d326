// The fields of a form. Each has a pointer, which says where its value goes in the body and which errors are its own.

import type { OwnedField } from "../core/contracts/resource-info.ts";
import { type Html, html } from "../values/html.ts";
import { type Data, isData } from "../values/plain-data.ts";
import { pointerTo } from "../values/pointer.ts";
import { type ControlOptions, control } from "./control.ts";
import { attrs, humanize } from "./markup.ts";
import type { Related } from "./related.ts";
import { type Field, itemOf, keyword, membersOf, typesOf } from "./schema-fields.ts";
import { memberOf } from "./view.ts";

/** What lies deeper is typed as JSON. This also ends a schema that holds itself. */
const MOST_LEVELS = 3;

/** A new list starts with as many rows as it needs, up to this. */
const MOST_BLANK_ROWS = 5;

/** Where in a form a field stands. */
export interface Spot {
  /** What its id starts with. */
  id: string;
  /** That of the object around it. A row starts afresh, since rows move. */
  pointer?: string;
  /** The names that lead to that object. */
  path?: readonly string[];
  /** The form is a patch that starts from no item, so a box could not tell "no" from "leave it". */
  startsBlank?: boolean;
  /** What a resource knows of the field at a path. */
  about?(path: readonly string[]): { related?: Related; owned?: OwnedField };
}

/** A labelled control, a group of them for an object, or rows of them for a list of objects. */
export function field(it: Field, current: unknown, spot: Spot): Html {
  const pointer = (spot.pointer ?? "") + pointerTo(it.name);
  const own = { ...spot, pointer, path: [...(spot.path ?? []), it.name] };
  const label = `${it.shape[0]?.title ?? humanize(it.name)}`;
  if (own.path.length < MOST_LEVELS && membersOf(it).length) return group(it, current, own, label);
  if (own.path.length < MOST_LEVELS && fitsRows(it, current)) return rows(it, current, own, label);
  const { related } = spot.about?.(own.path) ?? {};
  // A related item that the caller may not see is shown as null, and stays if that is sent back.
  const empty = related && current === null ? "null" : emptyValue(it, current);
  const attributes = { "data-pointer": pointer, "data-empty": empty };
  return labelled(it, spot.id + encodeURIComponent(pointer), {
    label,
    attributes,
    current,
    related,
    needsBlank: spot.startsBlank,
  });
}

/** A parameter of a query. It has a `name`, and its value is text. */
export function queryField(it: Field, id: string, options: Partial<ControlOptions>): Html {
  const attributes = { name: it.name, ...options.attributes };
  return labelled(it, id, {
    label: it.name,
    current: undefined,
    related: undefined,
    ...options,
    attributes,
    inQuery: true,
  });
}

export function fitsRows(it: Field, current: unknown): boolean {
  const isList = typesOf(it).includes("array") && membersOf(itemOf(it)).length > 0;
  return isList && [current ?? []].flat().every(isData);
}

/** Rows that can be added, removed and moved. The script copies a new one from the template. */
export function rows(it: Field, current: unknown, spot: Spot, label: string): Html {
  const { pointer = "", path = [] } = spot;
  const { owned } = spot.about?.(path) ?? {};
  const item = itemOf(it);
  const members = membersOf(item).filter(({ name }) => name !== owned?.key || owned.choosesKeys);
  const isStrict = !owned && keyword(item, "additionalProperties") === false;
  // What has no field, such as a key, is sent back as it came, where the schema lets it.
  const isKept = (name: string) =>
    !members.some((member) => member.name === name) && (!isStrict || memberOf(keyword(item, "properties"), name));
  const row = (value: Data, at: number | "new") => {
    const kept = Object.fromEntries(Object.entries(value).filter(([name]) => isKept(name)));
    const inRow = { ...spot, id: `${spot.id}${encodeURIComponent(pointer)}-${at}`, pointer: "", startsBlank: false };
    return html`<fieldset data-row data-kept="${JSON.stringify(kept)}"><legend>Row ${at !== "new" && at + 1}</legend>
${members.map((member) => field(member, memberOf(value, member.name), inRow))}<p class="error"></p>${rowButtons(owned?.keepsOrder ?? true)}</fieldset>`;
  };
  const needed = it.required ? Math.min(Number(keyword(it, "minItems") ?? 0), MOST_BLANK_ROWS) : 0;
  const values: Data[] = Array.isArray(current) ? current : Array.from({ length: needed }, () => ({}));
  const state = attrs({
    "data-list": pointer,
    "data-key": owned?.key ?? "id",
    "data-optional": current === null || (!it.required && current === undefined),
    "data-empty": current === null && "null",
  });
  return html`<fieldset${state}><legend>${label}</legend>${hint(it)}<p class="error"></p><div class="rows">${values.map(row)}</div>
<template>${row({}, "new")}</template><button type="button" data-do="addRow">Add a row</button></fieldset>`;
}

function rowButtons(canMove: boolean): Html {
  const arrows = html`<button type="button" data-do="moveRow" value="up" aria-label="Move up">↑</button>
<button type="button" data-do="moveRow" value="down" aria-label="Move down">↓</button>`;
  return html`<div class="buttons">${canMove && arrows}
<button type="button" data-do="removeRow">Remove</button></div>`;
}

function group(it: Field, current: unknown, spot: Spot, label: string): Html {
  const empty = emptyValue(it, current);
  const state = attrs({
    "data-group": spot.pointer,
    "data-optional": !isData(current) && (!it.required || !!empty),
    "data-empty": empty,
  });
  const inner = membersOf(it).map((member) => field(member, memberOf(current, member.name), spot));
  return html`<fieldset${state}><legend>${label}</legend>${hint(it)}<p class="error"></p>${inner}</fieldset>`;
}

function labelled(it: Field, id: string, options: ControlOptions): Html {
  const isNeeded = it.required && `${typesOf(it)}` !== "boolean";
  const described = { "aria-required": isNeeded && "true", "aria-describedby": `${id}:error ${id}:hint` };
  const attributes = { id, ...options.attributes, ...described };
  return html`<div class="field"><label for="${id}">${options.label}</label>${isNeeded && html` <small>required</small>`}
${control(it, { ...options, attributes })}<p class="error" id="${id}:error"></p><p id="${id}:hint">${keyword(it, "description")}</p></div>`;
}

function hint(it: Field): Html | undefined {
  const description = keyword(it, "description");
  return description ? html`<p class="hint">${description}</p>` : undefined;
}

/** An empty field is left out, but a PUT must not lose the null or the empty text that was there. */
function emptyValue(it: Field, current: unknown): string | undefined {
  if (current === "") return '""';
  return typesOf(it).includes("null") && (it.required || current !== undefined) ? "null" : undefined;
}

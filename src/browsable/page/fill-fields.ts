import { drawCheckboxes } from "./checkboxes.ts";
import { isData, memberOf } from "./data.ts";
import { all } from "./dom.ts";
import { type Control, isControl, isList, nameOf, partsOf, rootOf, rowsOf } from "./parts.ts";
import { appendRow } from "./rows.ts";

/** Makes a panel's fields spell a body. `source` is a form whose options give the labels of related items. */
export function fillFields(panel: HTMLElement, body: unknown, source: HTMLElement = panel): void {
  fillPart(rootOf(panel), body, all("option", source));
}

/** Sets one part. `known` are options from which to copy a label. */
export function fillPart(part: HTMLElement, value: unknown, known: HTMLOptionElement[]): void {
  // An empty field cannot show whether it stands for null or for an empty text.
  if (value === null || value === "") part.dataset.empty = JSON.stringify(value);
  if (isControl(part)) fillControl(part, value, known);
  else if (isList(part)) fillList(part, value, known);
  else {
    if (value === null) part.dataset.optional = "";
    for (const inner of partsOf(part)) fillPart(inner, memberOf(value, nameOf(inner)), known);
  }
}

/** The label that a select, or one like it, has for a value. */
export function optionLabel(select: HTMLElement, value: string, known: HTMLOptionElement[]): string {
  const isAlike = ({ parentElement }: Element) =>
    parentElement?.dataset.pointer === select.dataset.pointer &&
    parentElement?.dataset.related === select.dataset.related;
  const key: unknown = JSON.parse(value);
  const fallback = typeof key === "string" ? key : value;
  return known.find((option) => option.value === value && isAlike(option))?.text ?? fallback;
}

function fillList(list: HTMLElement, value: unknown, known: HTMLOptionElement[]): void {
  for (const row of rowsOf(list)) row.remove();
  list.toggleAttribute("data-optional", !Array.isArray(value));
  for (const item of Array.isArray(value) ? value.filter(isData) : []) {
    const row = appendRow(list);
    const drawn = partsOf(row).map(nameOf);
    const kept = Object.entries(item).filter(([name]) => !drawn.includes(name));
    row.dataset.kept = JSON.stringify(Object.fromEntries(kept));
    fillPart(row, item, known);
  }
}

function fillControl(control: Control, value: unknown, known: HTMLOptionElement[]): void {
  const values = [value ?? []].flat();
  if (control instanceof HTMLSelectElement) {
    const texts = values.map((each) => JSON.stringify(each));
    const missing = texts.filter((text) => ![...control.options].some((option) => option.value === text));
    control.append(...missing.map((text) => new Option(optionLabel(control, text, known), text)));
    for (const option of control.options) option.selected = texts.includes(option.value);
    if (control.multiple) drawCheckboxes(control);
  } else if (control instanceof HTMLInputElement && control.type === "checkbox") {
    control.checked = value === true;
  } else if (control instanceof HTMLInputElement && control.type === "file") {
    const transfer = new DataTransfer();
    for (const file of values) if (file instanceof File) transfer.items.add(file);
    control.files = transfer.files;
  } else {
    const text = typeof value === "string" ? value : value === null ? "" : (JSON.stringify(value) ?? "");
    (text.includes("\n") ? asTextarea(control) : control).value = text;
  }
}

/** An input would drop line breaks. */
function asTextarea(control: Control): Control {
  if (control instanceof HTMLTextAreaElement) return control;
  const textarea = document.createElement("textarea");
  for (const { name, value } of control.attributes) textarea.setAttribute(name, value);
  control.replaceWith(textarea);
  return textarea;
}

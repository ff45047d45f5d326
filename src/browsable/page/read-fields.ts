import { type Data, dataFrom, isData, isSame, memberOf } from "./data.ts";
import { all, parsed } from "./dom.ts";
import { type Control, isControl, isList, nameOf, partsOf, rootOf, rowsOf } from "./parts.ts";

/** The body that a panel's fields spell. An empty field is left out. */
export function readFields(panel: HTMLElement): unknown {
  return valueIn(rootOf(panel));
}

/** The members that differ from `before`, as a merge patch in which a nested object changes as a whole. */
export function readPatch(panel: HTMLElement, before: unknown): Data {
  const changed = partsOf(panel).filter((part) => !isSame(valueIn(part), memberOf(before, nameOf(part))));
  return patchOf(changed, before);
}

function valueIn(part: HTMLElement): unknown {
  if (isControl(part)) return valueOfControl(part);
  if (isUnused(part)) return valueIfEmpty(part);
  if (isList(part)) return rowsOf(part).map(valueIn);
  // A row sends back the members that have no field, such as its key.
  const kept: Data = JSON.parse(part.dataset.kept ?? "{}");
  return { ...kept, ...dataFrom(partsOf(part).map((inner) => [nameOf(inner), valueIn(inner)])) };
}

function valueOfControl(control: Control): unknown {
  if (control instanceof HTMLSelectElement && control.multiple) {
    return [...control.selectedOptions].map((option) => parsed(option.value));
  }
  if (control instanceof HTMLInputElement) {
    if (control.type === "checkbox") return control.checked;
    if (control.files?.length) return control.multiple ? [...control.files] : control.files[0];
  }
  if (!control.value) return valueIfEmpty(control);
  return "json" in control.dataset ? parsed(control.value) : control.value;
}

function valueIfEmpty({ dataset }: HTMLElement): unknown {
  return dataset.empty ? parsed(dataset.empty) : undefined;
}

/** An optional list without rows, or an optional object in which nothing was entered. */
function isUnused(part: HTMLElement): boolean {
  if (!("optional" in part.dataset)) return false;
  return !all("[data-row]", part).length && !all<Control>("[data-pointer]", part).some(holdsEntry);
}

/** An unticked box alone does not bring an optional object into being. */
function holdsEntry(control: Control): boolean {
  const isBox = control instanceof HTMLInputElement && control.type === "checkbox";
  return isBox ? control.checked || control.defaultChecked : control.value !== "";
}

function patchOf(parts: HTMLElement[], before: unknown): Data {
  return dataFrom(parts.map((part) => [nameOf(part), patchValue(part, memberOf(before, nameOf(part)))]));
}

/** Left out of a patch, an emptied field would keep its value. */
function patchValue(part: HTMLElement, before: unknown): unknown {
  const value = valueIn(part);
  if ("group" in part.dataset && isData(value)) return patchOf(partsOf(part), before);
  if (value !== undefined || before === undefined) return value;
  return isControl(part) && !("json" in part.dataset) ? "" : null;
}

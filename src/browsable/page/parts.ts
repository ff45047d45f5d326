// A form's fields are a tree. Its leaves are controls, and its branches are groups (objects) and lists of rows.
import { type Path, pathOf } from "./data.ts";
import { all, one } from "./dom.ts";

export type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

const PART = "[data-pointer], [data-group], [data-list]";
const BRANCH = "[data-group], [data-list], [data-row]";

/** The parts directly inside a panel, a group or a row. */
export function partsOf(scope: HTMLElement): HTMLElement[] {
  const branch = scope.closest(BRANCH);
  return all(PART, scope).filter((part) => part.parentElement?.closest(BRANCH) === branch);
}

/** The member that a part stands for. */
export function nameOf({ dataset }: HTMLElement): string {
  return pathOf(dataset.pointer ?? dataset.group ?? dataset.list ?? "").at(-1) ?? "";
}

export function isControl(part: HTMLElement): part is Control {
  return "pointer" in part.dataset;
}

export function isList(part: HTMLElement): boolean {
  return "list" in part.dataset;
}

export function rowsOf(list: HTMLElement): HTMLElement[] {
  return all(":scope > .rows > [data-row]", list);
}

/** The row from which a list's new rows are copied. */
export function blankRowOf(list: HTMLElement): HTMLElement {
  return one<HTMLTemplateElement>(":scope > template", list).content.firstElementChild as HTMLElement;
}

/** What stands for the whole body: the panel, or its list where the body is one. */
export function rootOf(panel: HTMLElement): HTMLElement {
  return partsOf(panel).find((part) => part.dataset.list === "") ?? panel;
}

/** The parts and rows along a path, as far as the form has them. */
export function partsAlong(panel: HTMLElement, path: Path): HTMLElement[] {
  const found: HTMLElement[] = [];
  for (const step of path) {
    const within = found.at(-1) ?? rootOf(panel);
    const next = isList(within) ? rowsOf(within)[Number(step)] : partNamed(within, `${step}`);
    if (!next) break;
    found.push(next);
  }
  return found;
}

export function partNamed(scope: HTMLElement, name: string): HTMLElement | undefined {
  return partsOf(scope).find((part) => nameOf(part) === name);
}

/** The element that holds a part with its label and its messages. */
export function boxOf(part: HTMLElement): HTMLElement {
  return part.closest(".field, fieldset") as HTMLElement;
}

export function labelOf(part: HTMLElement): string {
  return `${one(":scope > :is(label, legend)", boxOf(part)).textContent}`;
}

/** Moves the focus to the first control that shows in an element. */
export function focusIn(element: HTMLElement): void {
  const controls = all("input, select, textarea, button", element);
  controls.find((control) => control.checkVisibility())?.focus();
}

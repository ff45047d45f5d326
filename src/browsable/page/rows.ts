import { drawAllCheckboxes } from "./checkboxes.ts";
import { all, around, one } from "./dom.ts";
import { blankRowOf, focusIn, rowsOf } from "./parts.ts";

const ID_ATTRIBUTES = ["id", "for", "aria-describedby"];

let copies = 0;

export function addRow(button: HTMLElement): void {
  focusIn(appendRow(around(button, "[data-list]")));
}

export function removeRow(button: HTMLElement): void {
  const list = around(button, "[data-list]");
  around(button, "[data-row]").remove();
  renumber(list);
  one(":scope > [data-do=addRow]", list).focus();
}

/** It is the neighbour that moves, so that the button keeps the focus. */
export function moveRow(button: HTMLButtonElement): void {
  const row = around(button, "[data-row]");
  const { previousElementSibling: above, nextElementSibling: below } = row;
  if (button.value === "up" && above) row.after(above);
  if (button.value === "down" && below) row.before(below);
  renumber(around(row, "[data-list]"));
}

export function appendRow(list: HTMLElement): HTMLElement {
  const row = document.importNode(blankRowOf(list), true);
  const suffix = `-${++copies}`;
  for (const name of ID_ATTRIBUTES) {
    for (const element of all(`[${name}]`, row)) {
      element.setAttribute(name, `${element.getAttribute(name)}`.replace(/\S+/g, `$&${suffix}`));
    }
  }
  one(":scope > .rows", list).append(row);
  drawAllCheckboxes(row);
  renumber(list);
  return row;
}

function renumber(list: HTMLElement): void {
  for (const [at, row] of rowsOf(list).entries()) one("legend", row).textContent = `Row ${at + 1}`;
}

// A `<select multiple>` needs Ctrl, and loses its choices to one plain click. It holds the value, and boxes show it.
import { all, create, find } from "./dom.ts";
import { boxOf, labelOf } from "./parts.ts";

export function drawAllCheckboxes(within: ParentNode): void {
  for (const select of all<HTMLSelectElement>("select[multiple]", within)) drawCheckboxes(select);
}

export function drawCheckboxes(select: HTMLSelectElement): void {
  const field = boxOf(select);
  // Where there is a search, the others are found by it.
  const options = find(".finder", field) ? select.selectedOptions : select.options;
  const group = create("div", { className: "checkboxes", role: "group", ariaLabel: labelOf(select) });
  group.setAttribute("aria-describedby", `${select.getAttribute("aria-describedby")}`);
  group.append(...[...options].map(checkboxFor));
  find(".checkboxes", field)?.remove();
  select.hidden = true;
  select.before(group);
}

function checkboxFor(option: HTMLOptionElement): HTMLElement {
  const box = create("input", { type: "checkbox", checked: option.selected });
  box.onchange = () => {
    option.selected = box.checked;
  };
  return create("label", {}, box, option.text);
}

import { all, find, one } from "./dom.ts";

/** Shows the panel of a tab in the place of its siblings', and gives it. */
export function openTab(tab: HTMLElement): HTMLElement {
  for (const sibling of all("button", tab.parentElement as HTMLElement)) {
    sibling.ariaPressed = `${sibling === tab}`;
    panelFor(sibling).hidden = true;
  }
  const panel = panelFor(tab);
  panel.hidden = false;
  return panel;
}

/** Shows a panel, if it is one of several. */
export function reveal(panel: Element): void {
  const tab = find(`[aria-controls="${panel.getAttribute("id")}"]`);
  if (tab) openTab(tab);
}

function panelFor(tab: Element): HTMLElement {
  return one(`[id="${tab.getAttribute("aria-controls")}"]`);
}

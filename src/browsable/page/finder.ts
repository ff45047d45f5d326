// The search for a related item. The page's own URL answers it, with the items that the caller may list.
import { FIND_HEADER, type Found } from "../find-header.ts";
import { drawCheckboxes } from "./checkboxes.ts";
import { around, button, create, find, one, stateOf } from "./dom.ts";
import { boxOf } from "./parts.ts";
import { send } from "./session.ts";

/** Each search is a request, which counts against the caller's throttles. */
const PAUSE_MS = 250;

let latest: AbortController | undefined;

/** Searches once the typing pauses, and lists what was found below the input. */
export async function search(input: HTMLInputElement): Promise<void> {
  latest?.abort();
  latest = new AbortController();
  const { signal } = latest;
  const results = resultsOf(input);
  // Enter must not pick a result of the text before.
  results.replaceChildren();
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  const select = one<HTMLSelectElement>("select", boxOf(input));
  try {
    const { choices, hasMore } = await fetchChoices(`${select.dataset.related}`, input.value, signal);
    const buttons = choices.map(({ key, label }) => button(label, () => choose(input, select, key, label)));
    const summary = hasMore ? "There are more. Type to narrow them." : `${choices.length || "None"} found.`;
    results.replaceChildren(create("p", { role: "status" }, summary), ...buttons);
  } catch (error) {
    if (!signal.aborted) results.replaceChildren(create("p", { role: "status" }, (error as Error).message));
  }
}

/** Enter picks the first result, and never sends the form. The arrows walk the results, and Escape closes them. */
export function steer(event: KeyboardEvent): void {
  const focused = event.target as HTMLElement;
  const input = one<HTMLInputElement>("input", around(focused, ".finder"));
  const first = find("button", resultsOf(input));
  if (event.key === "Escape") close(input);
  else if (event.key === "Enter" && focused === input) first ? first.click() : search(input);
  else if (event.key === "ArrowDown" && !first) search(input);
  else if (event.key === "ArrowDown") (focused === input ? first : (focused.nextSibling as HTMLElement))?.focus();
  else if (event.key === "ArrowUp") (focused === first ? input : (focused.previousSibling as HTMLElement))?.focus();
  else return;
  event.preventDefault();
}

async function fetchChoices(field: string, text: string, signal: AbortSignal): Promise<Found> {
  const headers = { [FIND_HEADER]: `${new URLSearchParams({ field, text })}` };
  const response = await send({ url: `${stateOf().url}`, headers, signal });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const found = response.headers.has("restline-page") && find("#found", page)?.textContent;
  if (!found) throw new Error(`The search failed: ${response.status} ${response.statusText}`);
  return JSON.parse(found);
}

function choose(input: HTMLInputElement, select: HTMLSelectElement, key: unknown, label: string): void {
  // A value in a body is JSON, and one in a URL is plain text.
  const value = "json" in select.dataset ? JSON.stringify(key) : `${key}`;
  const option = [...select.options].find((each) => each.value === value) ?? new Option(label, value);
  if (!option.parentNode) select.append(option);
  option.selected = true;
  if (select.multiple) drawCheckboxes(select);
  close(input);
}

function close(input: HTMLInputElement): void {
  latest?.abort();
  input.value = "";
  input.focus();
  resultsOf(input).replaceChildren();
}

function resultsOf(input: HTMLInputElement): HTMLElement {
  return input.nextElementSibling as HTMLElement;
}

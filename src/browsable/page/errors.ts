import { pathOf } from "./data.ts";
import { all, create, find, one, parsed, stateOf } from "./dom.ts";
import { clearToast, note } from "./messages.ts";
import { shownPanel } from "./panels.ts";
import { boxOf, type Control, focusIn, isControl, partsAlong } from "./parts.ts";

interface Problem {
  detail: string;
  /** The row that stopped a change to many. */
  item: string;
  errors: { pointer?: string; detail: string; line?: number }[];
}

/** Shows a refusal in its form, with each error beside its field. */
export async function showErrors(form: HTMLFormElement, response: Response, page?: Document): Promise<void> {
  const text = page ? (stateOf(page).problem ?? `${one("#json", page).textContent}`) : await response.text();
  const { detail = text.slice(0, 500), errors, item } = (parsed(text) ?? {}) as Partial<Problem>;
  clearErrors(form);
  clearSuccess();

  const marked: HTMLElement[] = [];
  const unplaced: HTMLElement[] = [];
  for (const { pointer = "", detail: message, line } of Array.isArray(errors) ? errors : []) {
    const part = partFor(form, pointer);
    if (!part) {
      // An error in a file names its line, which says more than its pointer.
      unplaced.push(create("li", {}, pointer && !line ? `${pointer}: ${message}` : message));
      continue;
    }
    if (isControl(part)) part.ariaInvalid = "true";
    one(":scope > .error", boxOf(part)).append(`${message}\n`);
    marked.push(boxOf(part));
  }
  const summary = marked.length ? "Check the marked fields." : unplaced.length ? "" : detail;
  const status = page ? `${one("#response .status", page).textContent}` : `${response.status} ${response.statusText}`;
  note(form, "problem", item ? `${status}, for item ${item}` : status, summary, create("ul", {}, ...unplaced));
  const first = all(".field, fieldset", form).find((box) => marked.includes(box));
  if (first) focusIn(first);
}

export function clearErrors(form: HTMLFormElement): void {
  for (const message of all(".error", form)) message.textContent = "";
  for (const control of all("[aria-invalid]", form)) control.ariaInvalid = null;
}

/** What an earlier write said must not be taken for the answer to this one. */
export function clearSuccess(): void {
  clearToast();
  if (stateOf().method === "GET") return;
  for (const success of all("#response :is(.s2, .location)")) success.remove();
}

/** The field of the body that a pointer names, or the nearest around it, or else a parameter of the query. */
function partFor(form: HTMLFormElement, pointer: string): HTMLElement | undefined {
  const path = pathOf(pointer);
  // The sign-in form has fields and no panels.
  const fields = find("[data-body]", form) ? shownPanel(form) : form;
  const inBody = fields && partsAlong(fields, path).at(-1);
  return inBody ?? all<Control>(".field [name]", form).find(({ name }) => name === path[0]);
}

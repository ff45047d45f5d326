import { all, create, datasetOf, one, parsed, stateOf, toast } from "./dom.ts";
import { callOf } from "./read-form.ts";
import { send } from "./session.ts";
import { pageOf, show, showOther, visit } from "./visit.ts";

interface Problem {
  detail: string;
  errors: { pointer: string; detail: string }[];
}

/** Sends a form. A refusal leaves it as it was typed, with the errors beside their fields. */
export async function submit(form: HTMLFormElement): Promise<void> {
  const confirmation = one<HTMLDialogElement>("dialog", form);
  // Enter in a field submits a form without its button, and must not skip the question.
  if (confirmation && !confirmation.open) return confirmation.showModal();
  confirmation?.close();
  const call = callOf(form);
  const dataset = datasetOf(form);
  if (call.method === "POST") {
    // The key outlives a request that got no answer, so that sending it again cannot create twice.
    dataset.key ||= crypto.getRandomValues(new Uint32Array(4)).join("-");
    call.headers = { ...call.headers, "Idempotency-Key": dataset.key };
  }
  const response = await send(call);
  dataset.key = "";
  const page = await pageOf(response);
  if (!response.ok) return showErrors(form, response, page);
  toast(`${call.method} succeeded: ${response.status} ${response.statusText}`);
  if (page) return show(page);
  return response.status === 204 ? visit(`${dataset.then}`) : showOther(response);
}

export async function showErrors(form: HTMLFormElement, response: Response, page?: Document): Promise<void> {
  const text = page ? (stateOf(page).problem ?? `${one("#json", page).textContent}`) : await response.text();
  const { detail = text.slice(0, 500), errors } = (parsed(text) ?? {}) as Partial<Problem>;
  const controls = all<HTMLInputElement>("[aria-describedby]", form).filter((it) => it.offsetParent);
  for (const message of all(".error", form)) message.textContent = "";
  for (const control of all("[aria-invalid]", form)) control.ariaInvalid = null;

  const unplaced: HTMLElement[] = [];
  for (const error of Array.isArray(errors) ? errors : []) {
    const control = controls.find((it) => `${error.pointer}/`.startsWith(`${it.dataset.pointer ?? `/${it.name}`}/`));
    if (control) {
      control.ariaInvalid = "true";
      control.nextElementSibling?.append(`${error.detail}\n`);
    } else unplaced.push(create("li", "", error.pointer ? `${error.pointer}: ${error.detail}` : error.detail));
  }
  const invalid = one("[aria-invalid]", form);
  const summary = invalid ? "Check the marked fields." : unplaced.length ? "" : detail;
  const status = page ? `${one("#response .status", page).textContent}` : `${response.status} ${response.statusText}`;
  const note = create("div", "note problem", create("b", "", status), summary, create("ul", "", ...unplaced));
  one("[role=alert]", form).replaceChildren(note);
  invalid?.focus();
}

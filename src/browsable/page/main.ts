// The page's script. An element names its action in `data-do`, so markup that is swapped in needs no wiring.
import { copyCurl } from "./curl.ts";
import { all, datasetOf, one, stateOf, toast } from "./dom.ts";
import { showRaw } from "./raw.ts";
import { dataOf, withFields } from "./read-form.ts";
import { keep, restore, session } from "./session.ts";
import { signIn, signOut } from "./sign-in.ts";
import { submit } from "./submit.ts";
import { load, showAccount, visit } from "./visit.ts";

const forms: Record<string, (form: HTMLFormElement) => unknown> = {
  send: submit,
  signIn,
  go: () => visit(one<HTMLInputElement>("#address").value),
  query: (form) => visit(withFields(`${form.getAttribute("action")}`, form)),
};

const buttons: Record<string, (button: HTMLButtonElement) => unknown> = {
  signOut,
  curl: copyCurl,
  open: ({ value }) => one<HTMLDialogElement>(`#${value}`).showModal(),
  close: (button) => button.closest("dialog")?.close(),
  skip: () => one("h1").focus(),
  add({ value }) {
    one(`#${value}`).hidden = false;
    one(`#${value} [name]`).focus();
  },
  drop({ value }) {
    one(`#${value}`).remove();
    one(".query > :last-child").click();
  },
  async tab(button) {
    const panelOf = (tab: Element) => one(`[id="${tab.getAttribute("aria-controls")}"]`);
    for (const tab of all("button", button.parentNode as HTMLElement)) {
      tab.ariaPressed = `${tab === button}`;
      panelOf(tab).hidden = true;
    }
    const panel = panelOf(button);
    panel.hidden = false;
    if (panel.dataset.body === "Raw") carryOver(panel, button.form as HTMLFormElement);
    if (button.value) await showRaw(await load({ url: `${stateOf().url}`, accept: button.value }), panel);
  },
  fill({ value }) {
    const address = one<HTMLInputElement>("#address");
    const { index = 0, 0: blank = "" } = value.match(/:\w+/) ?? {};
    one("#endpoints:popover-open")?.hidePopover();
    address.value = value;
    address.focus();
    address.setSelectionRange(index, index + blank.length);
  },
};

addEventListener("submit", (event) => {
  const form = event.target as HTMLFormElement;
  event.preventDefault();
  run(form, () => forms[`${datasetOf(form).do}`]?.(form));
});

addEventListener("click", (event) => {
  const button = (event.target as Element).closest<HTMLButtonElement>("button[data-do]");
  const link = (event.target as Element).closest<HTMLAnchorElement>("a[href]");
  if (button) run(button, () => buttons[`${button.dataset.do}`]?.(button));
  if (link?.origin !== location.origin || link.download) return;
  if (link.dataset.version) keep({ version: JSON.parse(link.dataset.version) });
  if (!needsScript() || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  run(link, () => visit(link.href));
});

addEventListener("popstate", revisit);

restore();
showAccount();
// The browser fetched this page without the session.
if (needsScript() && stateOf().method === "GET") revisit();

function needsScript(): boolean {
  return !!(session.credential || session.version);
}

function revisit(): void {
  run(one("#page"), () => visit(location.href));
}

/** Runs an action once at a time, so that a double click sends one request, and says so when it fails. */
async function run(source: HTMLElement, action: () => unknown): Promise<void> {
  if (source.ariaBusy) return;
  source.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    if ((error as Error).name !== "AbortError") toast(`The request failed: ${(error as Error).message}`);
  }
  source.ariaBusy = null;
}

/** Starts the raw body from the form's fields, unless it has been edited by hand. */
function carryOver(panel: HTMLElement, form: HTMLFormElement): void {
  const fields = one("[data-body=Form]", form);
  if (!fields || !one<HTMLSelectElement>("select", panel).value.includes("json")) return;
  one<HTMLTextAreaElement>("textarea", panel).defaultValue = JSON.stringify(dataOf(fields), null, 2);
}

// The page's script. An element names its action in `data-do`, so markup that is swapped in needs no wiring.
import { withFields } from "./call.ts";
import { copyCurl } from "./curl.ts";
import { around, datasetOf, find, one, stateOf } from "./dom.ts";
import { download } from "./download.ts";
import { discardDraft, formsIn, hasDrafts, hasEdits } from "./drafts.ts";
import { search, steer } from "./finder.ts";
import { toast } from "./messages.ts";
import { carryInto } from "./panels.ts";
import { focusIn } from "./parts.ts";
import { showRaw } from "./raw.ts";
import { addRow, moveRow, removeRow } from "./rows.ts";
import { keep, restore, session } from "./session.ts";
import { signIn } from "./sign-in.ts";
import { signOut } from "./sign-out.ts";
import { submit } from "./submit.ts";
import { openTab } from "./tabs.ts";
import { load, preparePage, visit } from "./visit.ts";

const ONCE_ONLY = "[data-do=send] button:not([type]), [data-do=removeRow], [data-do=dropFilter]";

const forms: Record<string, (form: HTMLFormElement) => unknown> = {
  send: submit,
  signIn,
  go: () => visit(one<HTMLInputElement>("#address").value),
  query: (form) => visit(withFields(`${form.getAttribute("action")}`, form)),
};

const buttons: Record<string, (button: HTMLButtonElement) => unknown> = {
  signOut,
  addRow,
  moveRow,
  removeRow,
  download,
  curl: copyCurl,
  open: ({ value }) => one<HTMLDialogElement>(`#${value}`).showModal(),
  close: (button) => button.closest("dialog")?.close(),
  skip: () => one("h1").focus(),
  toForm: () => focusIn(find(".actions form:not([hidden]) [data-body]:not([hidden])") ?? one(".actions")),
  addFilter({ value }) {
    one(`#${value}`).hidden = false;
    focusIn(one(`#${value}`));
  },
  dropFilter({ value }) {
    one(`#${value}`).remove();
    one(".query > :last-child").click();
  },
  discard(button) {
    discardDraft(around(button, "form"));
    return visit(location.href);
  },
  async tab(button) {
    const panel = openTab(button);
    if (button.form) carryInto(panel, button.form);
    if (button.value) await showRaw(await load({ url: `${stateOf().url}`, accept: button.value }), panel);
  },
  fill({ value, dataset: { blank = "" } }) {
    const address = one<HTMLInputElement>("#address");
    const start = value.indexOf(blank);
    find("#endpoints:popover-open")?.hidePopover();
    address.value = value;
    address.focus();
    address.setSelectionRange(start, start + blank.length);
  },
};

addEventListener("submit", (event) => {
  const form = event.target as HTMLFormElement;
  event.preventDefault();
  run(form, () => forms[`${datasetOf(form).do}`]?.(form));
});

addEventListener("click", (event) => {
  const target = event.target as Element;
  // By the second click of a double click, another row or a fresh form may be under the pointer.
  if (event.detail > 1 && target.closest(ONCE_ONLY)) return event.preventDefault();
  const button = target.closest<HTMLButtonElement>("button[data-do]");
  const link = target.closest<HTMLAnchorElement>("a[href]");
  if (button) run(button, () => buttons[`${button.dataset.do}`]?.(button));
  if (link) follow(link, event);
  if (isFinder(target)) search(target);
});

addEventListener("input", ({ target }) => isFinder(target) && search(target));

addEventListener("keydown", (event) => (event.target as Element).closest(".finder") && steer(event));

addEventListener("popstate", revisit);

addEventListener("beforeunload", (event) => {
  if (formsIn().some(hasEdits)) event.preventDefault();
});

restore();
preparePage();
// The browser fetched this page without the session.
if (hasSession() && stateOf().method === "GET") revisit();

/** A browser's own navigation would go without the session, and would end all that is typed or being sent. */
function follow(link: HTMLAnchorElement, event: MouseEvent): void {
  if (link.origin !== location.origin || link.download) return;
  if (link.dataset.version) keep({ version: JSON.parse(link.dataset.version) });
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  const hasWork = hasDrafts() || formsIn().some((form) => form.ariaBusy || hasEdits(form));
  if (opensElsewhere || !(hasSession() || hasWork)) return;
  event.preventDefault();
  run(link, () => visit(link.href));
}

function hasSession(): boolean {
  return !!(session.credential || session.version);
}

function isFinder(target: EventTarget | null): target is HTMLInputElement {
  return target instanceof HTMLInputElement && target.matches(".finder input");
}

function revisit(): void {
  visit(location.href).catch(report);
}

/** Runs an action once at a time, so that a double click sends one request, and says so when it fails. */
async function run(source: HTMLElement, action: () => unknown): Promise<void> {
  if (source.ariaBusy) return;
  source.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    report(error as Error);
  }
  source.ariaBusy = null;
}

function report({ name, message }: Error): void {
  if (name !== "AbortError") toast(`The request failed: ${message}`);
}

// What was typed and not saved outlives its page. The old form is kept, and its edits go into the next one like it.
import { fingerprint, isSame, type Path } from "./data.ts";
import { all, create, datasetOf, one, parsed } from "./dom.ts";
import { fillFields } from "./fill-fields.ts";
import { type Identify, merge } from "./merge.ts";
import { note } from "./messages.ts";
import { carryInto, contentOf, hasOwnEdits, isEdited, originalOf, panelOf, rawToFields, shownPanel } from "./panels.ts";
import { blankRowOf, type Control, isList, partNamed, rootOf } from "./parts.ts";
import { reveal } from "./tabs.ts";
import { listChanges, showChanges } from "./their-changes.ts";

/** In memory alone, since a form may hold a password. */
const drafts = new Map<string, HTMLFormElement>();

/** What a form held when it was saved or given up. Only what is typed after that is an edit. */
const settled = new WeakMap<HTMLFormElement, string>();

export function formsIn(page: ParentNode = document): HTMLFormElement[] {
  return all("form[data-do=send]", page);
}

/** The same for the forms that send the same request, on whichever page. */
export function identityOf(form: HTMLFormElement): string {
  const { method, url, version } = datasetOf(form);
  return `${method} ${url} ${version}`;
}

export function hasEdits(form: HTMLFormElement): boolean {
  return all("[data-body]", form).some(isEdited) && settled.get(form) !== contentsOf(form);
}

export function hasDrafts(): boolean {
  return drafts.size > 0;
}

export function keepDraft(form: HTMLFormElement): void {
  drafts.set(identityOf(form), form);
}

/** Keeps the edits of the page that is about to go. A form that is being sent waits for its answer. */
export function keepDrafts(): void {
  for (const form of formsIn()) if (hasEdits(form) && !form.ariaBusy) keepDraft(form);
}

export function discardDraft(form: HTMLFormElement): void {
  settled.set(form, contentsOf(form));
}

export function discardAllDrafts(): void {
  drafts.clear();
  formsIn().forEach(discardDraft);
}

/** Puts the kept edits into this page's forms, on top of what others have changed since. */
export function restoreDrafts(): void {
  for (const form of formsIn()) {
    const old = drafts.get(identityOf(form));
    if (!old) continue;
    drafts.delete(identityOf(form));
    restore(old, form);
  }
}

function contentsOf(form: HTMLFormElement): string {
  return fingerprint(all("[data-body]", form).map(contentOf));
}

function restore(old: HTMLFormElement, form: HTMLFormElement): void {
  const changes = restoreFields(old, form) ?? rawChanges(old, form);
  restoreOthers(old, form);
  const panel = all("[data-body]", form).find(({ id }) => id === shownPanel(old)?.id);
  reveal(form);
  if (panel) {
    reveal(panel);
    carryInto(panel, form);
  }
  const isOutdated = changes.length > 0 || datasetOf(old).etag !== datasetOf(form).etag;
  const discard = create("button", { type: "button" }, "Discard my edits");
  discard.dataset.do = "discard";
  note(
    form,
    "notice",
    isOutdated ? "This item has changed since you opened it." : "What you typed is still here.",
    isOutdated ? "Nothing of yours is saved yet. Check it, and send again." : "It has not been saved.",
    create("ul", {}, ...changes),
    hasEdits(form) ? discard : "",
  );
}

/** Gives the list of their changes, or `undefined` if the form has no fields. */
function restoreFields(old: HTMLFormElement, form: HTMLFormElement): HTMLElement[] | undefined {
  const [oldFields, fields, oldRaw] = [panelOf(old, "Form"), panelOf(form, "Form"), panelOf(old, "Raw")];
  if (!oldFields || !fields) return undefined;
  if (oldRaw && hasOwnEdits(oldRaw)) rawToFields(old, oldFields, oldRaw);
  const versions = { base: originalOf(oldFields), mine: contentOf(oldFields), theirs: originalOf(fields) };
  const { value, changes } = merge(versions, identifyIn(fields));
  if (!isSame(value, versions.theirs)) fillFields(fields, value, old);
  return showChanges(changes, fields, old);
}

function rawChanges(old: HTMLFormElement, form: HTMLFormElement): HTMLElement[] {
  const [base, theirs] = [old, form].map((each) => {
    const raw = panelOf(each, "Raw");
    return raw && parsed(`${originalOf(raw)}`);
  });
  return listChanges(merge({ base, mine: base, theirs }, () => undefined).changes);
}

/** Raw text, a file and the query's fields go over as they are. */
function restoreOthers(old: HTMLFormElement, form: HTMLFormElement): void {
  const oldRaw = panelOf(old, "Raw");
  const selector = oldRaw && hasOwnEdits(oldRaw) ? "[name], [data-body=Raw] :is(select, textarea)" : "[name]";
  const controls = all<Control>(selector, form);
  for (const [at, { value }] of all<Control>(selector, old).entries()) Object.assign(controls[at] ?? {}, { value });
  const [oldFile, file] = [panelOf(old, "File"), panelOf(form, "File")];
  if (oldFile && file) one<HTMLInputElement>("input", file).files = one<HTMLInputElement>("input", oldFile).files;
}

function identifyIn(fields: HTMLElement): Identify {
  return (path: Path) => {
    let part: HTMLElement | undefined = rootOf(fields);
    for (const step of path) part = part && (isList(part) ? blankRowOf(part) : partNamed(part, `${step}`));
    if (part instanceof HTMLSelectElement) return "value";
    return part?.dataset.key ? { key: part.dataset.key } : undefined;
  };
}

// A body is entered in one of a form's panels: as fields, as raw text or as a file. Only the one that shows is sent.
import { hasFile } from "../../http/encode-request.ts";
import { dataFrom, fingerprint, isData, isSame, memberOf, namesIn } from "./data.ts";
import { all, datasetOf, find, one, parsed } from "./dom.ts";
import { fillFields } from "./fill-fields.ts";
import { clearNote, note } from "./messages.ts";
import { readFields, readPatch } from "./read-fields.ts";

type Kind = "Form" | "Raw" | "File";

/** What each panel held when the server drew it. */
const originals = new WeakMap<HTMLElement, unknown>();

/** The fingerprint of what each held when that was last carried to or from another. */
const carried = new WeakMap<HTMLElement, string>();

export function rememberPanels(): void {
  for (const panel of all("[data-body]")) {
    originals.set(panel, contentOf(panel));
    markCarried(panel);
  }
}

export function originalOf(panel: HTMLElement): unknown {
  return originals.get(panel);
}

export function panelOf(form: HTMLFormElement, kind: Kind): HTMLElement | undefined {
  return find(`[data-body=${kind}]`, form);
}

export function shownPanel(form: HTMLFormElement): HTMLElement | undefined {
  return find("[data-body]:not([hidden])", form);
}

export function contentOf(panel: HTMLElement): unknown {
  if (panel.dataset.body === "Form") return readFields(panel);
  if (panel.dataset.body === "Raw") return one<HTMLTextAreaElement>("textarea", panel).value;
  return one<HTMLInputElement>("input", panel).files?.[0];
}

/** Whether it holds edits that no other panel has. */
export function hasOwnEdits(panel: HTMLElement): boolean {
  return fingerprint(contentOf(panel)) !== carried.get(panel);
}

export function isEdited(panel: HTMLElement): boolean {
  // Raw text that was made from the fields is no edit in itself.
  return panel.dataset.body === "Raw" ? hasOwnEdits(panel) : !isSame(contentOf(panel), originalOf(panel));
}

/** Brings the panel that has just been opened up to date with the other, unless that would overwrite its own edits. */
export function carryInto(panel: HTMLElement, form: HTMLFormElement): void {
  const [fields, raw] = [panelOf(form, "Form"), panelOf(form, "Raw")];
  if (!fields || !raw) return;
  if (panel === raw && !hasOwnEdits(raw)) fieldsToRaw(form, fields, raw);
  if (panel !== fields || !hasOwnEdits(raw)) return;
  if (rawToFields(form, fields, raw)) clearNote(form);
  else note(form, "notice", "The form cannot hold the raw body.", "Your edits are still under Raw.");
}

/** It changes nothing, and gives `false`, unless the fields would send all that the text does. */
export function rawToFields(form: HTMLFormElement, fields: HTMLElement, raw: HTMLElement): boolean {
  const body = parsed(`${contentOf(raw)}`);
  if (!isJson(raw) || typeof body !== "object" || hasOwnEdits(fields)) return false;
  const trial = fields.cloneNode(true) as HTMLElement;
  const wanted = isPatch(form) ? patched(originalOf(fields), body) : body;
  fillFields(trial, wanted, fields);
  if (!holds(bodyOf(form, trial, originalOf(fields)), body)) return false;
  fillFields(fields, wanted);
  markCarried(fields, raw);
  return true;
}

function fieldsToRaw(form: HTMLFormElement, fields: HTMLElement, raw: HTMLElement): void {
  const body = bodyOf(form, fields, originalOf(fields));
  if (!isJson(raw) || hasFile(body)) return;
  one<HTMLTextAreaElement>("textarea", raw).value = JSON.stringify(body, null, 2);
  markCarried(fields, raw);
}

function bodyOf(form: HTMLFormElement, fields: HTMLElement, original: unknown): unknown {
  const whole = readFields(fields);
  return isPatch(form) && isData(whole) ? { ...whole, ...readPatch(fields, original) } : whole;
}

export function isPatch(form: HTMLFormElement): boolean {
  return datasetOf(form).method === "PATCH";
}

function isJson(raw: HTMLElement): boolean {
  return one<HTMLSelectElement>("select", raw).value.includes("json");
}

function markCarried(...panels: HTMLElement[]): void {
  for (const panel of panels) carried.set(panel, fingerprint(contentOf(panel)));
}

/** What a patch leaves out stays. */
function patched(target: unknown, patch: unknown): unknown {
  if (!isData(patch)) return patch === undefined ? target : patch;
  return dataFrom(namesIn(target, patch).map((name) => [name, patched(memberOf(target, name), memberOf(patch, name))]));
}

/** Whether `whole` has each value of `part`. Choices come in the order of their boxes. */
function holds(whole: unknown, part: unknown): boolean {
  if (isData(part)) return isData(whole) && namesIn(part).every((name) => holds(memberOf(whole, name), part[name]));
  if (!Array.isArray(part)) return whole === part;
  if (!Array.isArray(whole) || whole.length !== part.length) return false;
  return part.every((item, at) => holds(whole[at], item) || whole.includes(item));
}

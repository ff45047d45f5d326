import { isData, memberOf } from "./data.ts";
import { all, button, create, one } from "./dom.ts";
import { fillPart, optionLabel } from "./fill-fields.ts";
import type { Change } from "./merge.ts";
import { blankRowOf, boxOf, focusIn, isList, labelOf, nameOf, partsAlong, partsOf } from "./parts.ts";

/** Writes each of someone else's changes beside its field, and gives the same as a list. */
export function showChanges(changes: Change[], panel: HTMLElement, oldForm: HTMLElement): HTMLElement[] {
  const known = [...all<HTMLOptionElement>("option", panel), ...all<HTMLOptionElement>("option", oldForm)];
  return changes.flatMap((change) => {
    const parts = partsAlong(panel, change.path);
    const part = parts.at(-1);
    // A member with no field, such as a row's total, is not the user's to settle.
    if (!part || parts.length < change.path.length) return [];
    const text = sentenceFor(change, (value) => inWords(value, part, known));
    const message = create("p", { className: "theirs" }, text);
    if (change.clashes && change.kind === "changed") {
      const takeTheirs = () => {
        const box = boxOf(part);
        fillPart(part, change.theirs, known);
        message.remove();
        focusIn(box);
      };
      message.append(button("Use theirs", takeTheirs));
    }
    one(":scope > .error", boxOf(part)).after(message);
    return create("li", {}, `${parts.map(labelOf).join(", ")}: ${text}`);
  });
}

/** The same list for a body that has no fields. */
export function listChanges(changes: Change[]): HTMLElement[] {
  return changes.map((change) => create("li", {}, `${change.path.join(".")}: ${sentenceFor(change, inWords)}`));
}

function sentenceFor({ kind, base, theirs, clashes }: Change, word: (value: unknown) => string): string {
  if (kind === "added") return "They added this row.";
  if (kind === "removed")
    return `They removed “${word(base)}”.${clashes ? " Your edit of it is kept as a new row." : ""}`;
  return `They changed “${word(base)}” to “${word(theirs)}”.${clashes ? " Yours will replace it." : ""}`;
}

/** A value as its field would show it. */
function inWords(value: unknown, part?: HTMLElement, known: HTMLOptionElement[] = []): string {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return value.map((item) => inWords(item, part, known)).join("; ");
  if (part instanceof HTMLSelectElement) return optionLabel(part, JSON.stringify(value), known);
  if (!isData(value)) return `${value}`;
  const members = part ? partsOf(isList(part) ? blankRowOf(part) : part) : [];
  if (!members.length) return JSON.stringify(value);
  const words = members.map((member) => inWords(memberOf(value, nameOf(member)), member, known));
  return words.filter(Boolean).join(", ");
}

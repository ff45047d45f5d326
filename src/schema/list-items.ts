// A list is replaced, but what its caller cannot send must go where its item goes.

import type { Data } from "../values/plain-data.ts";
import { isData, isSame, valueAt } from "../values/plain-data.ts";
import type { Layout, Place } from "./layout.ts";
import { shownItems } from "./shown-items.ts";
import { alongside, bySignature, namesIn, signatureOf, traitsOf } from "./traits.ts";
import { holdsUnsent } from "./unsent.ts";
import type { Write } from "./write.ts";
import { refuseAt } from "./write.ts";

/** One item of a list that is written, and the stored item that it stands for, if any. */
interface Pair {
  write: Write;
  stored?: unknown;
}

/** The state of the search for each written item's stored one. Items go by their positions. */
interface Matching {
  /** The items as the client knows them: those that it has sent, and the stored ones. */
  now: readonly unknown[];
  before: readonly unknown[];
  /** The written objects with no match so far, and the stored ones that were shown and are not taken. */
  open: Set<number>;
  free: Set<number>;
  found: Map<number, number>;
}

/**
 * Finds the stored item behind each item of a list: by the list's key, or else by the values that the client vouches
 * for. `unshown` are the positions of the stored items that the caller was not shown, and so cannot have meant.
 */
export function pairItems(
  layout: Layout | undefined,
  stored: readonly unknown[],
  write: Write,
): { pairs: Pair[]; unshown: number[] } {
  const { view, writer, isDefault, path = [] } = write;
  const values = (write.value ?? []) as unknown[];
  const sent = isDefault ? undefined : alongside(view?.sent, values);
  const shown = shownItems(layout, stored, write);
  const unshown = shown ? [...stored.keys()].filter((at) => !shown.has(at)) : [];

  const itemWrite = (at: number, from: number | undefined): Write => {
    const seen = from === undefined ? { shown: undefined, newest: undefined } : shown?.get(from);
    const own =
      view && seen && (sent || isDefault) ? { ...view, ...seen, sent: sent?.[at], before: undefined } : undefined;
    return { value: values[at], whole: true, path: [...path, at], isDefault, view: own, writer };
  };
  const matching: Matching = {
    now: values.map(
      (value, at) => isData(value) && { ...(traitsOf(layout, value) as Data), ...(shown && (sent?.[at] as Data)) },
    ),
    before: stored.map((item, at) => (shown ? shown.get(at)?.shown : traitsOf(layout, item))),
    open: new Set([...values.keys()].filter((at) => isData(values[at]))),
    free: new Set([...(shown ?? stored).keys()].filter((at) => isData(stored[at]))),
    found: new Map(),
  };
  if (layout && matching.open.size) {
    const key = layout([]).find(({ isKey }) => isKey);
    const hasKeys = key ? matchByKey(matching, key, stored, write) : matchById(matching);
    if (!key || !hasKeys) matchByValues(matching, layout);
    if (!hasKeys && !isDefault) {
      const allBring = keysInAll([...matching.open].map((at) => values[at] as Data));
      const isAtStake = (from: number) =>
        holdsUnsent(layout, stored[from], { view: itemWrite(0, from).view, writer, allBring });
      demandNothingLost(matching, isAtStake, path);
      matchInOrder(matching);
    }
  }
  const pairs = values.map((value, at) => {
    const isInnerList = Array.isArray(value) && (!shown || shown.has(at));
    const from = isInnerList ? at : matching.found.get(at);
    return { stored: from === undefined ? undefined : stored[from], write: itemWrite(at, from) };
  });
  return { pairs, unshown };
}

/** The written items, with those that the caller was not shown back in their places. */
export function withUnshownItems(items: unknown[], stored: readonly unknown[], unshown: readonly number[]): unknown[] {
  if (!unshown.length) return items;
  const written = new Set(items);
  const all = [...items];
  for (const at of unshown) if (!written.has(stored[at])) all.splice(at, 0, stored[at]);
  return all;
}

/** It tells whether the caller knows the keys. An older version may not show them. */
function matchByKey(matching: Matching, key: Place, stored: readonly unknown[], { value, path = [] }: Write): boolean {
  const { now, before, open, free, found } = matching;
  // Validation drops a read-only key, which then goes by what was sent and shown.
  const keyOf = (item: unknown, traits: unknown) =>
    (key.readOnly ? valueAt(traits, [key.name]) : valueAt(item, key.path)) ?? null;
  const byKey = new Map(stored.map((item, at) => [`${keyOf(item, before[at])}`, at]));
  for (const at of open) {
    const own = keyOf((value as unknown[])[at], now[at]);
    if (own === null) continue;
    open.delete(at);
    const from = byKey.get(`${own}`);
    byKey.delete(`${own}`);
    if (from === undefined) continue;
    if (!free.delete(from)) refuseAt([...path, at, key.name], "not_found", "There is no such item in this version.");
    found.set(at, from);
  }
  return !free.size || [...free].some((from) => valueAt(before[from], [key.name]) !== undefined);
}

/** An `id` is a key that needs no declaring. An item that is sent without it may yet match by its values. */
function matchById(matching: Matching): boolean {
  const { now, before, open } = matching;
  if (!before.some((item) => isData(item) && signatureOf(item, ["id"]))) return false;
  matchBy(matching, ["id"]);
  for (const at of open) if (signatureOf(now[at], ["id"])) open.delete(at);
  return true;
}

function matchByValues(matching: Matching, layout: Layout): void {
  const names = namesIn(matching.before);
  const places = layout(names);
  const writable = names.filter((name) => places.some((place) => place.name === name && !place.readOnly));
  const readOnly = names.filter((name) => !writable.includes(name));
  const texts = writable.filter((name) => matching.before.some((item) => typeof valueAt(item, [name]) === "string"));
  matchBy(matching, names);
  matchBy(matching, writable);
  matchBy(matching, [...texts, ...readOnly], { onlyIfSole: true });
  matchBy(matching, texts, { onlyIfSole: true });
  matchBy(matching, readOnly, { onlyIfSole: true });
}

/** Pairs the items that have the same values under these names. Equal items are paired in their order. */
function matchBy({ now, before, open, free, found }: Matching, names: readonly string[], { onlyIfSole = false } = {}) {
  if (!open.size) return;
  const candidates = bySignature(before, free, names);
  for (const [signature, group] of bySignature(now, open, names)) {
    const froms = candidates.get(signature) ?? [];
    if (onlyIfSole && (froms.length > 1 || group.length > 1)) continue;
    for (const [nth, from] of froms.slice(0, group.length).entries()) {
      found.set(group[nth] as number, from);
      open.delete(group[nth] as number);
      free.delete(from);
    }
  }
}

function keysInAll(objects: readonly Data[]): (key: string) => boolean {
  const shared = new Set(namesIn(objects.slice(0, 1)).filter((key) => objects.every((object) => key in object)));
  return (key) => shared.has(key);
}

/** An item with no match may be an edit of one that is left, or a new one. Where that matters, the client must say. */
function demandNothingLost({ open, free }: Matching, isAtStake: (from: number) => boolean, path: Write["path"] = []) {
  const [first] = open;
  if (first === undefined || ![...free].some(isAtStake)) return;
  refuseAt(
    [...path, first],
    "ambiguous_item",
    "This may be a changed item or a new one. Send its read-only values back, or remove the old item first.",
  );
}

/** Nothing depends on these pairs, except that a value which is sent back is not transformed a second time. */
function matchInOrder({ now, before, open, free, found }: Matching): void {
  const left = [...free];
  for (const [nth, at] of [...open].entries()) {
    const from = left[nth];
    const isShared = (name: string) => isSame(valueAt(now[at], [name]), valueAt(before[from as number], [name]));
    if (from !== undefined && namesIn([before[from]]).some(isShared)) found.set(at, from);
  }
}

// Which stored items of a list a caller was shown. An adapter or a transform may leave some out, or sort them.

import { isData, isSame, valueAt } from "../values/plain-data.ts";
import type { Layout } from "./layout.ts";
import { alongside, bySignature, namesIn, signatureOf, traitsOf } from "./traits.ts";
import type { Write } from "./write.ts";
import { refuseAt } from "./write.ts";

export interface ShownItem {
  shown: unknown;
  newest: unknown;
}

/** By their stored positions, the items that were shown. It gives `undefined` where the list as a whole was not. */
export function shownItems(
  layout: Layout | undefined,
  stored: readonly unknown[],
  { view, path = [] }: Write,
): Map<number, ShownItem> | undefined {
  if (!view || !Array.isArray(view.shown)) return undefined;
  const { shown } = view;
  const newest = alongside(view.newest, stored);
  const originals = newest ?? stored.map((item) => traitsOf(view.shownAs ?? layout, item));
  const isAsStored = newest && isSame(shown, newest);
  const positions = isAsStored ? [...stored.keys()] : positionsOf(layout, shown, originals);
  if (positions) {
    const items = positions.map(
      (from, at) => [from, { shown: shown[at], newest: newest?.[from] ?? shown[at] }] as const,
    );
    return new Map(items.filter(([from]) => from !== NOT_STORED));
  }
  if (shown.length >= stored.length) return undefined;
  refuseAt(
    path,
    "partly_shown",
    "Only a part of this list is shown here, and the rest would be lost. Leave it as it is.",
  );
}

/** The position of an item that an adapter made up. */
const NOT_STORED = -1;

/** For each shown item, the position of its original. */
function positionsOf(
  layout: Layout | undefined,
  shown: readonly unknown[],
  originals: readonly unknown[],
): number[] | undefined {
  const key = layout?.([]).find(({ isKey }) => isKey)?.name ?? "id";
  const hasKey = (item: unknown) => isData(item) && (valueAt(item, [key]) ?? null) !== null;
  if (originals.every(hasKey) && shown.some(hasKey)) {
    const keyOf = (item: unknown) => `${valueAt(item, [key])}`;
    const byKey = new Map(originals.map((item, at) => [keyOf(item), at]));
    const positions = shown.map((item) => byKey.get(keyOf(item)) ?? NOT_STORED);
    if (byKey.size === originals.length && positions.some((at) => at !== NOT_STORED)) return positions;
  }
  // Only the members that the adapters have left alone tell which item is which.
  const intact = namesIn(shown).filter((name) => {
    const values = new Set(originals.map((item) => signatureOf(item, [name])));
    return shown.every((item) => values.has(signatureOf(item, [name])));
  });
  const texts = intact.filter((name) => shown.some((item) => typeof valueAt(item, [name]) === "string"));
  const inPlace = shown.length === originals.length ? [...shown.keys()] : undefined;
  return matchedBy(intact, shown, originals) ?? matchedBy(texts, shown, originals) ?? inPlace;
}

function matchedBy(
  names: readonly string[],
  shown: readonly unknown[],
  originals: readonly unknown[],
): number[] | undefined {
  const candidates = bySignature(originals, originals.keys(), names);
  const positions: number[] = [];
  let matched = 0;
  for (const [signature, group] of bySignature(shown, shown.keys(), names)) {
    const found = candidates.get(signature) ?? [];
    const areAlike = found.every((at) => isSame(originals[at], originals[found[0] as number]));
    if (found.length < group.length || (found.length > group.length && !areAlike)) return undefined;
    for (const [nth, at] of group.entries()) positions[at] = found[nth] as number;
    matched += group.length;
  }
  return matched === shown.length ? positions : undefined;
}

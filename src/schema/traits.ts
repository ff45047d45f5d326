// Telling the items of a list apart by their values.

import { groupBy } from "../values/group-by.ts";
import { toJson } from "../values/json.ts";
import type { Data } from "../values/plain-data.ts";
import { isData, isSame, valueAt } from "../values/plain-data.ts";
import type { Layout } from "./layout.ts";

/** The members of a stored or validated item, under the names that a client has for them. */
export function traitsOf(layout: Layout | undefined, item: unknown): unknown {
  if (!layout || !isData(item)) return item;
  const places = layout(Object.keys(item)).filter(({ writeOnly }) => !writeOnly);
  return Object.fromEntries(places.map(({ name, path }) => [name, valueAt(item, path)]));
}

export function namesIn(items: readonly unknown[]): string[] {
  return [...new Set(items.flatMap((item) => (isData(item) ? Object.keys(item) : [])))];
}

/** The same text for the same values under these names, and none where there is no value to go by. */
export function signatureOf(item: unknown, names: readonly string[]): string {
  if (!isData(item)) return toJson(inOrder(item)) ?? "";
  const values = names.map((name) => valueAt(item, [name]) ?? null);
  return values.every((value) => value === null) ? "" : toJson(values.map(inOrder));
}

/** The given positions, by the signature of the item at each. */
export function bySignature(
  items: readonly unknown[],
  positions: Iterable<number>,
  names: readonly string[],
): Map<string, number[]> {
  const groups = groupBy([...positions], (at) => signatureOf(items[at], names));
  groups.delete("");
  return groups;
}

/** A list as the client knows it, if it has one item for each of `items`. A form sends a list of one as its item. */
export function alongside(given: unknown, items: readonly unknown[]): unknown[] | undefined {
  if (given === undefined || given === null) return undefined;
  const list = Array.isArray(given) ? given : [given];
  if (list.length !== items.length) return undefined;
  return namesIn(items.slice(0, 1)).some((name) => isShuffled(list, items, name)) ? undefined : list;
}

/** Whether two lists have the same values under a name in another order, as after a transform that sorts. */
function isShuffled(one: readonly unknown[], other: readonly unknown[], name: string): boolean {
  const [left = [], right = []] = [one, other].map((list) => list.map((item) => signatureOf(item, [name])));
  return !isSame(left, right) && isSame(left.sort(), right.sort());
}

function inOrder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inOrder);
  if (!isData(value)) return value;
  return Object.keys(value)
    .sort()
    .map((key) => [key, inOrder((value as Data)[key])]);
}

import { groupBy } from "../values/group-by.ts";
import { toJson } from "../values/json.ts";
import type { Data } from "../values/plain-data.ts";
import { isData, isSame, valueAt } from "../values/plain-data.ts";
import type { Wire, Write } from "./changes.ts";
import type { Layout } from "./layout.ts";

/** One item of a list that is written, and the stored item that it stands for, if any. */
interface Pair {
  write: Write;
  stored?: unknown;
}

/** The values by which an item is known, by the names that a client has for them. */
type Traits = Data;

/**
 * Finds the stored item behind each item of a list, so that its read-only and hidden members go where it goes.
 * It is the one with the same `id`, else with the same values, else with the same first text, such as its name.
 * Failing that it is the one in its position, if the client has sent that one's read-only values back. Any other is new.
 */
export function pairItems(
  layout: Layout,
  stored: readonly unknown[],
  values: readonly unknown[],
  wire: Wire | undefined,
): Pair[] {
  const sent = alongside(wire?.sent, values);
  const shown = alongside(wire?.shown, stored);
  const isOnWire = !!(sent && shown);
  const pairOf = (value: unknown, at: number, from: number | undefined): Pair => {
    if (from === undefined) return { write: { value, whole: true } };
    const own = isOnWire && wire ? { ...wire, sent: sent[at], shown: shown[from], before: undefined } : undefined;
    return { stored: stored[from], write: { value, whole: true, wire: own } };
  };
  const key = layout([]).find(({ isKey }) => isKey);
  if (key) {
    const byKey = new Map(stored.map((item, at) => [`${valueAt(item, key.path)}`, at]));
    return values.map((value, at) => {
      const from = byKey.get(`${valueAt(value, key.path)}`);
      byKey.delete(`${valueAt(value, key.path)}`);
      return pairOf(value, at, from);
    });
  }
  const places = layout([]).filter(({ writeOnly }) => !writeOnly);
  const byName = (item: unknown): Traits =>
    Object.fromEntries(places.map(({ name, path }) => [name, valueAt(item, path)]));
  const before = stored.map((item, at) => (isOnWire ? { ...(shown[at] as Traits) } : byName(item)));
  const now = values.map((item, at) => ({ ...byName(item), ...(isOnWire && (sent[at] as Traits)) }));

  const names = [...new Set(before.flatMap((traits) => Object.keys(traits)))];
  const isWritable = (name: string) => places.some((place) => place.name === name && !place.readOnly);
  const writable = names.filter(isWritable);
  const readOnly = names.filter((name) => !isWritable(name));
  const label = writable.filter((name) => before.some((traits) => typeof traits[name] === "string")).slice(0, 1);
  const found = new Map<number, number>();
  const free = new Set([...stored.keys()].filter((at) => isData(stored[at])));
  const hasId = (at: number) => names.includes("id") && (now[at]?.id ?? null) !== null;

  for (const [round, compared] of [["id"], names, writable, label].entries()) {
    // Each list is in reverse, so that of equal items the first is taken first.
    const candidates = groupBy([...free].reverse(), (at) => signatureOf(before[at], compared));
    for (const at of values.keys()) {
      const signature = !found.has(at) && hasId(at) === (round === 0) && signatureOf(now[at], compared);
      const match = signature ? candidates.get(signature)?.pop() : undefined;
      if (match === undefined) continue;
      found.set(at, match);
      free.delete(match);
    }
  }

  return values.map((value, at) => {
    const shares = (name: string) => (now[at]?.[name] ?? null) !== null && isSame(now[at]?.[name], before[at]?.[name]);
    const isKnown =
      (readOnly.length > 0 && readOnly.every(shares)) || (!label.length && (!writable.length || writable.some(shares)));
    const isInPlace = Array.isArray(value) || (free.has(at) && !hasId(at) && isKnown);
    return pairOf(value, at, found.get(at) ?? (isInPlace ? at : undefined));
  });
}

/** A list as the client knows it, if it has one item for each of `items`. A form sends a list of one as its item. */
function alongside(given: unknown, items: readonly unknown[]): unknown[] | undefined {
  const list = Array.isArray(given) ? given : [given];
  if (list.length !== items.length || !list.every((item) => typeof item === "object")) return undefined;
  return Object.keys(items[0] ?? {}).some((name) => isShuffled(list, items, name)) ? undefined : list;
}

/** Whether two lists have the same values under a name in another order, as after a transform that sorts. */
function isShuffled(one: readonly unknown[], other: readonly unknown[], name: string): boolean {
  const [left = [], right = []] = [one, other].map((list) => list.map((item) => signatureOf(item as Traits, [name])));
  return !isSame(left, right) && isSame(left.sort(), right.sort());
}

/** The same text for the same values, and none where there is no value to go by. */
function signatureOf(traits: Traits | undefined, names: readonly string[]): string {
  const values = names.map((name) => valueAt(traits, [name]) ?? null);
  return values.every((value) => value === null) ? "" : toJson(values.map(inOrder));
}

function inOrder(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inOrder);
  if (!isData(value)) return value;
  return Object.keys(value)
    .sort()
    .map((key) => [key, inOrder(value[key])]);
}

// The one rule for what a write changes, for PUT and PATCH, with any schema and at any depth:
//
// - What the request names takes its value. An object is laid over the stored one, and so is each item of a list.
// - What it leaves out stays, unless it replaces the whole and the client could see the member: then that is cleared.
// - What no client may write stays.

import type { Data } from "../http/plain-data.ts";
import { isData, isSame, setAt, valueAt } from "../http/plain-data.ts";
import type { Layout, Place } from "./layout.ts";
import { pairItems } from "./list-items.ts";

/** One value of a write. */
export interface Write {
  /** As the schema gave it, with defaults filled in and transforms applied. */
  value: unknown;
  /** It replaces the whole, as a PUT does and as each item of a list does. */
  whole: boolean;
  /** Without it, all that `value` holds counts as named, and all that is not write-only as visible. */
  wire?: Wire;
}

/** The same value as the client knows it. */
export interface Wire {
  sent: unknown;
  /** What a GET gives for the stored value, and the layout of that. */
  shown: unknown;
  shownAs: Layout | undefined;
  /** A value that is sent back as it was shown stays exactly as it is stored. */
  keepsEchoes: boolean;
}

/** The top-level keys that a write changes in a stored object, with their new values. */
export function changesOf(layout: Layout, stored: unknown, write: Write): Data {
  const changes: Data = {};
  const places = layout([...keysOf(write.wire?.sent), ...keysOf(write.wire?.shown), ...keysOf(write.value)]);
  for (const place of places) {
    const value = place.readOnly ? undefined : newValue(place, valueAt(stored, place.path), memberOf(write, place));
    if (value !== undefined) setAt(changes, place.path, value, stored);
  }
  // A transform of the whole object may add keys of its own.
  const known = new Set(places.map(({ path }) => path[0]));
  for (const key of write.wire ? keysOf(write.value) : []) {
    if (!known.has(key)) setAt(changes, [key], valueAt(write.value, [key]));
  }
  return changes;
}

/** What a place is to hold, or `undefined` if it stays as it is. */
function newValue(place: Place, stored: unknown, write: Write): unknown {
  const { value, whole, wire } = write;
  const isNamed = wire ? wire.sent === null || (wire.sent !== undefined && value !== undefined) : value !== undefined;
  if (!isNamed) {
    const isVisible = !place.writeOnly && (!wire || wire.shown !== undefined);
    if (!whole || !isVisible) return undefined;
    return laidOver(place.inner, stored, { value: value ?? null, whole });
  }
  const isEcho = wire?.keepsEchoes && !place.writeOnly && isSame(wire.sent, wire.shown);
  return isEcho ? undefined : laidOver(place.inner, stored, { ...write, value: value ?? null });
}

function laidOver(layout: Layout | undefined, stored: unknown, write: Write): unknown {
  const { value, wire } = write;
  if (layout && Array.isArray(value) && Array.isArray(stored)) {
    return pairItems(layout, stored, value, wire).map((item) => laidOver(layout, item.stored, item.write));
  }
  if (!layout || !isData(value) || !isData(stored)) return value;
  // Where null stood for the object, the value is its default, which no client has named member by member.
  const changes = changesOf(layout, stored, wire && !isData(wire.sent) ? { value, whole: true } : write);
  const object = { ...stored, ...changes };
  for (const { name, vanishes, nullable } of layout(Object.keys(changes))) {
    const isGiven = write.whole && valueAt(value, [name]) === null;
    const isKept = isGiven || (nullable && valueAt(wire?.sent, [name]) === null);
    if (vanishes && valueAt(changes, [name]) === null && !isKept) delete object[name];
  }
  return object;
}

function memberOf({ value, whole, wire }: Write, place: Place): Write {
  const member = { value: valueAt(value, place.path), whole };
  if (!wire) return member;
  // The response may show the same stored value under another name.
  const twin = wire.shownAs?.([]).find(({ path, writeOnly }) => !writeOnly && isSame(path, place.path));
  const byName = valueAt(wire.shown, [twin?.name ?? place.name]);
  const shown = byName === undefined && !twin ? valueAt(wire.shown, place.path) : byName;
  return { ...member, wire: { ...wire, sent: valueAt(wire.sent, [place.name]), shown, shownAs: twin?.inner } };
}

function keysOf(value: unknown): string[] {
  return isData(value) ? Object.keys(value) : [];
}

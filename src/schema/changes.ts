// The one rule for what a write changes, for PUT and PATCH, with any schema and at any depth:
//
// - What the request names takes its value. An object is laid over the stored one, and so is each item of a list.
// - What it leaves out stays, unless it replaces the whole and the client could see the member: then that is cleared.
// - What no client may write stays.

import type { Data } from "../values/plain-data.ts";
import { isData, isSame, setAt, valueAt } from "../values/plain-data.ts";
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
  /** The response has this member, though it may leave it out for want of a value. */
  isDeclared?: boolean;
  /** What the schema makes of the item as it was, where a transform of a whole object may tie its members together. */
  before?: unknown;
  /**
   * Which values stay exactly as they are stored when they are sent back as they were shown. With `"stored"`, a default
   * that was only shown is written. `"all"` is for a request that changes nothing at all.
   */
  keeps: "none" | "stored" | "all";
}

/** The top-level keys that a write changes in a stored object, with their new values. */
export function changesOf(layout: Layout, stored: unknown, write: Write): Data {
  const changes: Data = {};
  const places = layout([
    ...keysOf(write.wire?.sent),
    ...keysOf(write.wire?.shown),
    ...keysOf(write.value),
    ...keysOf(write.wire ? undefined : stored),
  ]);
  for (const place of places) {
    const value = place.readOnly ? undefined : newValue(place, valueAt(stored, place.path), memberOf(write, place));
    if (value !== undefined) setAt(changes, place.path, value, stored);
  }
  // A transform of the whole object may add keys of its own.
  const known = new Set(places.map(({ path }) => path[0]));
  for (const key of write.wire ? keysOf(write.value) : []) {
    const value = valueAt(write.value, [key]);
    const isAsBefore = write.wire?.keeps !== "none" && isSame(value, valueAt(write.wire?.before, [key]));
    if (!known.has(key) && !isAsBefore) setAt(changes, [key], value);
  }
  return changes;
}

/** What a place is to hold, or `undefined` if it stays as it is. */
function newValue(place: Place, stored: unknown, write: Write): unknown {
  const { value, whole, wire } = write;
  const isRemoved = wire?.sent === null && stored !== undefined;
  const isNamed = isRemoved || (value !== undefined && (!wire || wire.sent !== undefined));
  if (isNamed) {
    return !place.writeOnly && isEcho(stored, write)
      ? undefined
      : laidOver(place.inner, stored, { ...write, value: value ?? null });
  }
  const takesDefault = wire?.isDeclared && value !== undefined && wire.keeps !== "all";
  const isVisible = !place.writeOnly && (!wire || wire.shown !== undefined || takesDefault);
  return whole && isVisible ? laidOver(place.inner, stored, { value: value ?? null, whole }) : undefined;
}

function isEcho(stored: unknown, { value, wire }: Write): boolean {
  if (!wire || wire.keeps === "none" || (wire.keeps === "stored" && (stored ?? null) === null)) return false;
  return isSame(wire.sent, wire.shown) && (wire.before === undefined || isSame(value, wire.before));
}

function laidOver(layout: Layout | undefined, stored: unknown, write: Write): unknown {
  const { value, wire } = write;
  if (layout && Array.isArray(value) && Array.isArray(stored)) {
    return pairItems(layout, stored, value, wire).map((item) => laidOver(layout, item.stored, item.write));
  }
  if (!layout || !isData(value) || !isData(stored)) return value;
  const isMadeFromText = wire && wire.sent !== null && !isData(wire.sent);
  const isOtherKind = layout([]).some(
    ({ isTag, name }) => isTag && value[name] !== undefined && value[name] !== stored[name],
  );
  if (isMadeFromText || isOtherKind) return value;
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
  const [sent, before] = [valueAt(wire.sent, [place.name]), valueAt(wire.before, place.path)];
  return { ...member, wire: { sent, shown, before, shownAs: twin?.inner, isDeclared: !!twin, keeps: wire.keeps } };
}

function keysOf(value: unknown): string[] {
  return isData(value) ? Object.keys(value) : [];
}

// The one rule for what a write changes, for PUT and PATCH, with any schema and at any depth:
//
// - What the request names takes its value. An object is laid over the stored one, and so is each item of a list.
// - What it leaves out stays, unless it replaces the whole and the caller was shown the member: then that is emptied.
// - What the caller was not shown, or may not write, stays.

import type { Data } from "../values/plain-data.ts";
import { isData, isSame, setAt, valueAt } from "../values/plain-data.ts";
import { refuseField } from "./field-permissions.ts";
import type { Layout, Place } from "./layout.ts";
import { pairItems, withUnshownItems } from "./list-items.ts";
import type { Refusal, Write } from "./write.ts";
import { memberOf, refuseAt } from "./write.ts";

/** The top-level keys that a write changes in a stored object, with their new values. */
export function changesOf(layout: Layout, stored: unknown, write: Write): Data {
  const { value, view, writer } = write;
  const places = layout([value, ...(view ? [view.sent, view.shown] : [stored])].flatMap(keysOf));
  const changes: Data = {};
  for (const place of places) {
    if (place.readOnly) continue;
    const held = valueAt(stored, place.path);
    const member = memberOf(write, place);
    const refusal = writer?.refusalOf(stored, place);
    const next = refusal ? demandUntouched(place, held, member, refusal) : newValue(place, held, member);
    if (next !== undefined) setAt(changes, place.path, next, stored);
  }
  // A transform of the whole object may add keys of its own.
  const known = new Set(places.map(({ path }) => path[0]));
  for (const key of view ? keysOf(value) : []) {
    const added = valueAt(value, [key]);
    const isAsBefore = view?.sentBack !== "written" && isSame(added, valueAt(view?.before, [key]));
    if (!known.has(key) && !isAsBefore) setAt(changes, [key], added);
  }
  return changes;
}

/** What a place is to hold, or `undefined` if it stays as it is. */
function newValue(place: Place, stored: unknown, write: Write): unknown {
  if (!isNamed(stored, write)) {
    return isEmptied(place, stored, write) ? replaced(place, stored, { ...write, isDefault: true }) : undefined;
  }
  const { value, view } = write;
  const isSentBack = view && !place.writeOnly && isSame(view.sent, view.shown);
  if (!isSentBack) return replaced(place, stored, { ...write, isDefault: view?.sent === null });

  // The adapters made this value, and the caller knows nothing of the true one.
  if (!isSame(view.shown, view.newest)) return view.sentBack === "written" ? stored : undefined;
  const isShownDefault = (stored ?? null) === null;
  const isKept = view.sentBack === "untouched" || (view.sentBack === "kept" && !isShownDefault);
  const isMovedByOthers = view.before !== undefined && !isSame(value, view.before);
  return isKept && !isMovedByOthers ? undefined : replaced(place, stored, write);
}

function isNamed(stored: unknown, { value, view }: Write): boolean {
  if (!view) return value !== undefined;
  const isRemoved = view.sent === null && stored !== undefined;
  return isRemoved || (value !== undefined && view.sent !== undefined);
}

/** Whether a member that the request leaves out goes back to its default, or to nothing. */
function isEmptied(
  place: Place,
  stored: unknown,
  { value, whole, view, writer, isDefault, path = [] }: Write,
): boolean {
  if (!whole) return false;
  const isMissing = place.required && value === undefined;
  if (writer && place.guards && isMissing) refuseAt(path, "required", "This field is required.");
  if (place.writeOnly || place.isNeverEmpty) return false;
  if (!view) return !!writer || !place.guards;
  if (view.shown !== undefined) return true;
  // Nothing was shown, for want of a value or because the caller's version lacks the member.
  const couldBeShown = isDefault || (view.isDeclared && !view.isOlderVersion && view.sentBack !== "untouched");
  return !!couldBeShown && value !== undefined && (stored ?? null) === null;
}

/** A caller who may not write a member can leave it out, or send back what was shown. */
function demandUntouched(place: Place, stored: unknown, write: Write, { permission, isHidden }: Refusal): undefined {
  const { value, view, path = [] } = write;
  const sent = view ? view.sent : value;
  if (sent === undefined || (view?.shown !== undefined && isAsShown(place.inner, sent, view.shown))) return;
  // Only a value that is shown may be compared with the stored one, or the answer would confirm a guess.
  const isShownWhole = !isHidden && !place.writeOnly && (!place.inner || sent === null);
  if (!isShownWhole || !isSame(value ?? null, stored ?? null)) refuseField(permission, path);
}

/** An object may leave members out, unless it is `whole`, as each item of a list is. Read-only ones do not count. */
function isAsShown(layout: Layout | undefined, sent: unknown, shown: unknown, whole = false): boolean {
  if (Array.isArray(sent) && Array.isArray(shown)) {
    return sent.length === shown.length && sent.every((item, at) => isAsShown(layout, item, shown[at], true));
  }
  if (!isData(sent) || !isData(shown)) return isSame(sent, shown);
  const names = Object.keys(whole ? { ...shown, ...sent } : sent);
  const places = new Map(layout?.(names).map((place) => [place.name, place]));
  return names.every((name) => {
    const { readOnly, isKey, inner } = places.get(name) ?? {};
    return (readOnly && !isKey) || isAsShown(inner, valueAt(sent, [name]), valueAt(shown, [name]), whole);
  });
}

function replaced(place: Place, stored: unknown, write: Write): unknown {
  const value = write.value ?? null;
  if (value === null && place.isNeverEmpty) refuseAt(write.path ?? [], "min_items", "Must not be empty.");
  if (value === null) demandRemovable(place.inner, stored, write);
  return laidOver(place.inner, stored, { ...write, value });
}

/** An object goes with all its members, so the caller must be free to write each. */
function demandRemovable(layout: Layout | undefined, stored: unknown, write: Write): void {
  if (!layout || !write.writer || !isData(stored)) return;
  for (const place of layout([])) {
    const held = valueAt(stored, place.path);
    const refusal = write.writer.refusalOf(stored, place);
    const isKnownEmpty = !refusal?.isHidden && !place.writeOnly && (held ?? null) === null;
    if (refusal && !isKnownEmpty) refuseField(refusal.permission, write.path ?? []);
    demandRemovable(place.inner, held, write);
  }
}

function laidOver(layout: Layout | undefined, stored: unknown, write: Write): unknown {
  const { value, view, writer } = write;
  if (Array.isArray(stored) && (Array.isArray(value) || value === null)) return listLaidOver(layout, stored, write);
  if (!layout) return value;
  const isMadeFromText = view && !write.isDefault && !isData(view.sent);
  if (isData(value) && isData(stored) && !isMadeFromText && !isOtherAlternative(layout, stored, value)) {
    return objectLaidOver(layout, stored, write);
  }
  writer?.noteNew(layout, write);
  return value;
}

function listLaidOver(layout: Layout | undefined, stored: readonly unknown[], write: Write): unknown {
  const { pairs, unshown } = pairItems(layout, stored, write);
  if (write.value === null && !unshown.length) return null;
  const items = pairs.map((pair) => laidOver(layout, pair.stored, pair.write));
  return withUnshownItems(items, stored, unshown);
}

function objectLaidOver(layout: Layout, stored: Data, write: Write): Data {
  const { value, view, isDefault } = write;
  // A default stands for the whole object, and no client has named its members.
  const asDefault = { ...write, whole: true, view: view && isData(view.shown) ? { ...view, sent: {} } : undefined };
  const changes = changesOf(layout, stored, isDefault ? asDefault : write);
  const object = { ...stored, ...changes };
  for (const { name, vanishes, nullable } of layout(Object.keys(changes))) {
    const isNullGiven = (write.whole || isDefault) && valueAt(value, [name]) === null;
    const isNullSent = nullable && valueAt(view?.sent, [name]) === null;
    if (vanishes && valueAt(changes, [name]) === null && !isNullGiven && !isNullSent) delete object[name];
  }
  return object;
}

function isOtherAlternative(layout: Layout, stored: Data, value: Data): boolean {
  return layout([]).some(({ isTag, name }) => isTag && value[name] !== undefined && value[name] !== stored[name]);
}

function keysOf(value: unknown): string[] {
  return isData(value) ? Object.keys(value) : [];
}

import { isData, isSame, valueAt } from "../values/plain-data.ts";
import type { Layout, Place } from "./layout.ts";
import type { ValueView, Write } from "./write.ts";
import { shownAt, twinOf } from "./write.ts";

/** What is known of the items that might stand for a stored one. */
export interface Rivals {
  /** What the caller was shown of the stored item. */
  view: ValueView | undefined;
  writer: Write["writer"];
  /** Whether every one of them brings a value of its own for this key of the stored item. */
  allBring(key: string): boolean;
}

/** Whether a stored item holds a value that its caller cannot send, and which a new item in its place would lack. */
export function holdsUnsent(layout: Layout, stored: unknown, rivals: Rivals): boolean {
  if (Array.isArray(stored)) return stored.some((item) => holdsUnsent(layout, item, { ...rivals, view: undefined }));
  if (!isData(stored)) return false;
  const places = layout(Object.keys(stored));
  // A row of a table has columns that its owner fills.
  const isRow = places.some(({ isKey }) => isKey);
  const declared = new Set(places.map(({ path }) => path[0]));
  const isUndeclared = (key: string) => !declared.has(key) && (stored[key] ?? null) !== null && !rivals.allBring(key);
  return (
    (!isRow && Object.keys(stored).some(isUndeclared)) ||
    places.some((place) => !place.isKey && !place.computed && isUnsent(place, stored, rivals))
  );
}

function isUnsent(place: Place, holder: unknown, { view, writer, allBring }: Rivals): boolean {
  // The answer must not tell whether a hidden field has a value.
  if (writer?.refusalOf(holder, place)) return true;
  const held = valueAt(holder, place.path) ?? null;
  if (held === null) return false;
  if (place.readOnly) return true;
  const isBrought = allBring(place.path[0] as string);
  if (place.writeOnly || (place.guards && !writer)) return !isBrought;
  if (view) {
    const twin = twinOf(view.shownAs, place);
    const shown = shownAt(view.shown, place, twin);
    if (!isSame(shown, shownAt(view.newest, place, twin))) return true;
    if (shown === undefined) return !isBrought;
  }
  return !!place.inner && holdsUnsent(place.inner, held, { view: undefined, writer, allBring: () => false });
}

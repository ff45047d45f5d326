// One value of a write, and what its caller was shown in that place.

import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Permission } from "../core/contracts/policies.ts";
import { isSame, valueAt } from "../values/plain-data.ts";
import { pointerTo } from "../values/pointer.ts";
import type { Layout, Place } from "./layout.ts";

export interface Write {
  /** As the schema gave it, with defaults filled in and transforms applied. */
  value: unknown;
  /** It replaces the whole, as a PUT does and as each item of a list does. */
  whole: boolean;
  /** Where it lies in the body. */
  path?: readonly (string | number)[];
  /** It is a default, or part of one: the request left it out or sent null. */
  isDefault?: boolean;
  /** Without it, all that `value` holds counts as named, and all that is not write-only as shown. */
  view?: ValueView;
  /** Without it, no field permissions are judged, and a field that has some is never emptied. */
  writer?: Writer;
}

/** The same value as the caller knows it. All of it goes by the names of the newest version. */
export interface ValueView {
  sent: unknown;
  /** What a GET shows of the stored value, taken through the caller's version and back. */
  shown: unknown;
  /** What a GET in the newest version shows this caller. */
  newest: unknown;
  shownAs: Layout | undefined;
  isOlderVersion: boolean;
  /** The response has this member, though it may leave it out for want of a value. */
  isDeclared?: boolean;
  /** What the schema makes of the item as it was, where a transform of a whole object may tie its members together. */
  before?: unknown;
  /**
   * What becomes of a value that is sent back as it was shown. `"written"` treats it as any other. `"kept"` leaves it
   * as it is stored, unless it is a default that was only shown. `"untouched"` leaves that too.
   */
  sentBack: "written" | "kept" | "untouched";
}

/** What field permissions say of the caller. */
export interface Writer {
  /** Why the caller may not write this member of a stored object. */
  refusalOf(holder: unknown, place: Place): Refusal | undefined;
  /** Told of each value that has no stored one to be judged by. */
  noteNew(layout: Layout, write: Write): void;
}

export interface Refusal {
  permission: Permission;
  /** The caller may not see the member either. */
  isHidden: boolean;
}

export function memberOf({ value, whole, path = [], isDefault, view, writer }: Write, place: Place): Write {
  const member = { value: valueAt(value, place.path), whole, path: [...path, place.name], isDefault, writer };
  if (!view) return member;
  const twin = twinOf(view.shownAs, place);
  const own: ValueView = {
    ...view,
    sent: valueAt(view.sent, [place.name]),
    shown: shownAt(view.shown, place, twin),
    newest: shownAt(view.newest, place, twin),
    before: valueAt(view.before, place.path),
    shownAs: twin?.inner,
    isDeclared: !!twin,
  };
  return { ...member, view: own };
}

/** The member of a response that shows what a member of a body writes, maybe under another name. */
export function twinOf(shownAs: Layout | undefined, { path }: Place): Place | undefined {
  return shownAs?.([]).find((other) => !other.writeOnly && isSame(other.path, path));
}

export function shownAt(shown: unknown, place: Place, twin: Place | undefined): unknown {
  const byName = valueAt(shown, [twin?.name ?? place.name]);
  return byName === undefined && !twin ? valueAt(shown, place.path) : byName;
}

export function refuseAt(path: readonly (string | number)[], code: string, detail: string): never {
  const pointer = path.map((key) => pointerTo(`${key}`)).join("");
  refuse(422, "invalid_body", `Invalid body: ${pointer}: ${detail}`, { errors: [{ pointer, code, detail }] });
}

/** What a serializer offers a resource for the steps of a write that need the stored item. Each may throw a 422. */
export interface Merging {
  /** It has a validator for an object or a list. */
  hasRules: boolean;
  /** The patch, with the defaults of each object that is new. */
  complete(stored: object, patch: unknown, ctx: Context): MaybePromise<unknown>;
  /** Runs the validators of the objects in `merged` that the write has `reached`. */
  checkRules(merged: object, how: { reached: unknown; inLists: boolean }, ctx: Context): MaybePromise<unknown>;
}

import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import { after, attempt, isPromise } from "../core/contracts/maybe-promise.ts";
import { maySee } from "../schema/field-permissions.ts";
import { RELATED } from "../schema/relations.ts";
import { noteSight } from "../schema/sights.ts";
import type { Data } from "../values/plain-data.ts";
import { valueAt } from "../values/plain-data.ts";
import type { Field, Kind, Member, ShowMode } from "./field.ts";
import { defaultOf } from "./read.ts";

/** A stored value that its field cannot represent. The path grows on the way out, so a good value pays nothing. */
export class Mismatch extends Error {
  path: (string | number)[] = [];
}

export function mismatch(expected: string, stored: unknown): never {
  throw new Mismatch(`Expected ${expected}, but the value is of type ${stored === null ? "null" : typeof stored}.`);
}

export function within(key: string | number | undefined, error: unknown): unknown {
  if (error instanceof Mismatch && key !== undefined) error.path.unshift(key);
  return error;
}

/** Gives the representation of a field's value, or `undefined` to leave it out. */
export function showField(field: Field, stored: unknown, ctx: Context, mode?: ShowMode): unknown {
  if (stored !== undefined && stored !== null) return field.kind.show(stored, ctx, mode);
  const { options } = field;
  // A related row that the caller may not see is shown as none.
  if (options.nullable || field.kind.relation?.kind === "one") return null;
  const fallback = defaultOf(field, ctx);
  if (fallback !== undefined) return field.kind.show(fallback, ctx, mode);
  return options.optional ? undefined : mismatch("a value", stored);
}

/** Makes the function that represents an object. All that does not depend on the object is settled here. */
export function objectShower(members: readonly Member[]): Kind["show"] {
  const steps = members
    .filter(({ field }) => !field.options.writeOnly)
    .map(({ name, path, field, guards }) => {
      const get = getterOf(name, path, field);
      return { name, field, guards, key: path[0] as string, get, plain: get ? undefined : field.kind.plain };
    });
  const hasGuards = steps.some(({ field, guards }) => guards?.see.length || field.kind.guarded?.length);
  return hasGuards ? guardedShower(steps) : openShower(steps);
}

interface Step extends Pick<Member, "name" | "field" | "guards"> {
  key: string;
  get: ((owner: never, ctx: Context, mode?: ShowMode) => unknown) | undefined;
  plain: Kind["plain"];
}

function openShower(steps: readonly Step[]): Kind["show"] {
  return (stored, ctx, mode) => {
    if (typeof stored !== "object" || Array.isArray(stored)) mismatch("an object", stored);
    const shown: Data = {};
    let at = 0;
    try {
      for (; at < steps.length; at++) showInto(shown, steps[at] as Step, stored as Data, ctx, mode);
    } catch (error) {
      throw within(steps[at]?.name, error);
    }
    return shown;
  };
}

/** It gives a promise where a permission does. A field that is refused is not even read. */
function guardedShower(steps: readonly Step[]): Kind["show"] {
  return (stored, ctx, mode) => {
    if (typeof stored !== "object" || Array.isArray(stored)) mismatch("an object", stored);
    const show = ({ field, guards, key, get }: Step) => {
      // A computed field may count on a caller who has passed.
      const isOpen = !guards || (mode === "unguarded" && !field.kind.compute);
      const isSeen = isOpen || maySee(guards, ctx, mode === "olderVersion" ? "some" : (stored as Data));
      return after(isSeen, (passed) => {
        if (!passed) return undefined;
        if (guards?.see.length && mode !== "unguarded") noteSight(ctx, guards);
        const value = get ? get(stored as never, ctx, mode) : (stored as Data)[key];
        const wasRefused = guards && mode === "olderVersion" && value === undefined;
        return wasRefused ? undefined : showField(field, value, ctx, mode);
      });
    };
    return after(
      showEach(steps, show, ({ name }) => name),
      (values) => {
        const shown: Data = {};
        for (const [at, { name }] of steps.entries()) if (values[at] !== undefined) shown[name] = values[at];
        return shown;
      },
    );
  };
}

/** Shows the parts of a value that may have to wait for permissions. */
export function showEach<Part>(
  parts: readonly Part[],
  show: (part: Part) => unknown,
  keyOf: (part: Part, at: number) => string | number,
): unknown[] | Promise<unknown[]> {
  const values = parts.map((part, at) =>
    attempt(
      () => show(part),
      (error) => Promise.reject(within(keyOf(part, at), error)),
    ),
  );
  return values.some(isPromise) ? Promise.all(values) : values;
}

/**
 * A value that is its own representation is only copied. Each such type reads and writes on lines of its own, since an
 * engine makes a line the faster the fewer names and types it has seen there.
 */
function showInto(shown: Data, step: Step, stored: Data, ctx: Context, mode: ShowMode | undefined): void {
  const { plain, key, name } = step;
  if (plain === "string") {
    const value = stored[key];
    if (typeof value === "string") shown[name] = value;
    else convertInto(shown, step, value, ctx, mode);
  } else if (plain === "integer") {
    const value = stored[key];
    if (Number.isSafeInteger(value)) shown[name] = value;
    else convertInto(shown, step, value, ctx, mode);
  } else if (plain === "number") {
    const value = stored[key];
    if (typeof value === "number") shown[name] = value;
    else convertInto(shown, step, value, ctx, mode);
  } else if (plain === "boolean") {
    const value = stored[key];
    if (typeof value === "boolean") shown[name] = value;
    else convertInto(shown, step, value, ctx, mode);
  } else {
    convertInto(shown, step, step.get ? step.get(stored as never, ctx, mode) : stored[key], ctx, mode);
  }
}

function convertInto(shown: Data, step: Step, stored: unknown, ctx: Context, mode: ShowMode | undefined): void {
  const value = showField(step.field, stored, ctx, mode);
  if (value !== undefined) shown[step.name] = value;
}

function getterOf(name: string, path: readonly string[], { kind }: Field): Step["get"] {
  const relation = kind.relation ?? kind.count;
  if (!relation) return kind.compute ?? (path.length > 1 ? (owner: unknown) => valueAt(owner, path) : undefined);
  const { resource } = relation;
  return (owner, _ctx, mode) => {
    if (mode === "olderVersion") return valueAt(owner, [name]);
    if (!resource) return valueAt(owner, path);
    const related = (owner as Data)[RELATED] as Data | undefined;
    return related && name in related
      ? related[name]
      : misuse(`Only a resource can show the related field "${name}". Give it the serializer.`);
  };
}

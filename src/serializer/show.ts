import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import { RELATED } from "../schema/relations.ts";
import type { Data } from "../values/plain-data.ts";
import { valueAt } from "../values/plain-data.ts";
import type { Field, Kind, Member } from "./field.ts";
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
export function showField(field: Field, stored: unknown, ctx: Context): unknown {
  if (stored !== undefined && stored !== null) return field.kind.show(stored, ctx);
  const { options } = field;
  // A related row that the caller may not see is shown as none.
  if (options.nullable || field.kind.relation?.kind === "one") return null;
  const fallback = defaultOf(field, ctx);
  if (fallback !== undefined) return field.kind.show(fallback, ctx);
  return options.optional ? undefined : mismatch("a value", stored);
}

/** Makes the function that represents an object. All that does not depend on the object is settled here. */
export function objectShower(members: readonly Member[]): Kind["show"] {
  const steps = members
    .filter(({ field }) => !field.options.writeOnly)
    .map(({ name, path, field }) => ({
      name,
      field,
      key: path[0] as string,
      get: getterOf(name, path, field),
      plain: field.kind.plain,
    }));
  return (stored, ctx) => {
    if (typeof stored !== "object" || Array.isArray(stored)) mismatch("an object", stored);
    const shown: Record<string, unknown> = {};
    let at = 0;
    try {
      for (; at < steps.length; at++) {
        const step = steps[at] as (typeof steps)[number];
        let value = step.get ? step.get(stored as never, ctx) : (stored as Record<string, unknown>)[step.key];
        if (!isPlain(value, step.plain)) value = showField(step.field, value, ctx);
        if (value !== undefined) shown[step.name] = value;
      }
    } catch (error) {
      throw within(steps[at]?.name, error);
    }
    return shown;
  };
}

function isPlain(value: unknown, plain: Kind["plain"]): boolean {
  if (typeof value === "string") return plain === "string";
  if (typeof value === "number") return plain === "number" || (plain === "integer" && Number.isSafeInteger(value));
  return typeof value === "boolean" && plain === "boolean";
}

function getterOf(name: string, path: readonly string[], { kind }: Field): Kind["compute"] {
  if (kind.relation?.resource) {
    return (owner) => {
      const related = valueAt(owner, [RELATED]) as Data | undefined;
      return related && name in related
        ? related[name]
        : misuse(`Only a resource can show the related field "${name}". Give it the serializer.`);
    };
  }
  return kind.compute ?? (path.length > 1 ? (owner: unknown) => valueAt(owner, path) : undefined);
}

// A schema lists its fields that have permissions, so that forms, tables and OPTIONS offer no more than a caller gets.

import type { Context } from "../core/contracts/context.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { mapValues } from "../values/plain-data.ts";
import type { FieldGuards } from "./field-permissions.ts";
import { maySee, refusalToWrite } from "./field-permissions.ts";

export interface GuardedField {
  /** From the top of the schema, by its version's names. A list stands for its items: `lines.cost`. */
  path: string;
  guards: FieldGuards;
  /** It belongs to the item itself, and to no object inside it. */
  isTopLevel: boolean;
}

export interface HoldsGuarded {
  guarded?: readonly GuardedField[];
}

/**
 * The paths of the fields that the caller may not see, and of those that it may not write. Without the stored `item`,
 * and inside it, a field counts only if it is refused in every object.
 */
export async function refusedFields(
  schema: object | undefined,
  ctx: Context,
  item?: unknown,
): Promise<{ hidden: string[]; locked: string[] }> {
  const hidden: string[] = [];
  const locked: string[] = [];
  for (const { path, guards, isTopLevel } of guardedIn(schema)) {
    const holder = isTopLevel && item && typeof item === "object" ? item : "some";
    const isSeen = await maySee(guards, ctx, holder);
    if (!isSeen) hidden.push(path);
    if (!isSeen || (await refusalToWrite(guards, ctx, holder))) locked.push(path);
  }
  return { hidden, locked };
}

export function guardedIn(schema: object | undefined): readonly GuardedField[] {
  return (schema as HoldsGuarded | undefined)?.guarded ?? [];
}

/** What a schema that is made around `inner` says of its fields. `pathOf` gives their paths there. */
export function guardedAround(inner: object | undefined, pathOf = (path: string): string => path): HoldsGuarded {
  const guarded = guardedIn(inner).map((field) => ({ ...field, path: pathOf(field.path) }));
  return guarded.length ? { guarded } : {};
}

/** A JSON Schema without the fields at these paths. */
export function withoutFields(schema: JsonSchema, paths: readonly string[]): JsonSchema {
  if (!paths.length) return schema;
  if (schema.items) return { ...schema, items: withoutFields(schema.items, paths) };
  if (!schema.properties) return schema;
  const below = (name: string) =>
    paths.flatMap((path) => (path.startsWith(`${name}.`) ? path.slice(name.length + 1) : []));
  const kept = Object.fromEntries(Object.entries(schema.properties).filter(([name]) => !paths.includes(name)));
  return { ...schema, properties: mapValues(kept, (member, name) => withoutFields(member, below(name))) };
}

/** Whether a name is one of the `hidden` paths, or goes on from one, as `cost__gte` and `supplier.name` do. */
export function isHidden(hidden: readonly string[], name: string): boolean {
  const dotted = (path: string) => `${path.replaceAll("__", ".")}.`;
  return hidden.some((each) => dotted(name).startsWith(dotted(each)));
}

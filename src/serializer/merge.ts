// What a patch alone cannot show: that a new object is whole, and that the rules across fields hold.

import type { Context } from "../core/contracts/context.ts";
import type { SchemaIssue } from "../core/contracts/schema.ts";
import type { Data } from "../values/plain-data.ts";
import { setAt, valueAt } from "../values/plain-data.ts";
import { type Field, isRecord, type Kind, writable } from "./field.ts";
import { readGuarded } from "./guards.ts";
import { defaultOf, type Reading, readField, runValidators } from "./read.ts";
import { Mismatch } from "./show.ts";

/** The patch, with each object that has no stored one to merge into made whole by its defaults. */
export function completed(field: Field, stored: unknown, patch: unknown, reading: Reading): Data {
  const object: Data = {};
  for (const member of writable(field.kind.members)) {
    const { name, path, field: own, guards } = member;
    let value = valueAt(patch, path);
    reading.path.push(name);
    if (value === undefined && !isRecord(stored)) {
      if (guards) readGuarded(member, undefined, object, reading);
      else value = readField(own, undefined, reading);
    } else if (own.kind.members && isRecord(value)) value = completed(own, valueAt(stored, path), value, reading);
    reading.path.pop();
    if (value !== undefined) setAt(object, path, value);
  }
  return object;
}

/**
 * Runs the validators of each object in `merged` that the write has `reached`, the innermost first. Those in lists have
 * passed theirs as they were sent, so they are judged again only `inLists`, where the caller sent less than they hold.
 */
export function judgeObjects(
  field: Field,
  merged: unknown,
  reached: unknown,
  reading: Reading,
  inLists: boolean,
): void {
  const judge = (own: Field, value: unknown, named: unknown): void => {
    const { members, item } = own.kind;
    if (!named || !value || !(members || (inLists && item))) return;
    const isInside = ({ path = [] }: SchemaIssue) => reading.path.every((key, at) => path[at] === key);
    const pending = reading.pending.length;
    const inside = (key: string | number, ...part: Parameters<typeof judge>) => {
      reading.path.push(key);
      judge(...part);
      reading.path.pop();
    };
    for (const { name, path, field: member } of writable(members)) {
      inside(name, member, valueAt(value, path), valueAt(named, path));
    }
    if (item && Array.isArray(value)) for (const [at, each] of value.entries()) inside(at, item, each, each);
    if (!reading.issues.some(isInside)) runValidators(own, value, reading, reading.issues.length, pending);
  };
  judge(field, asValue(field, merged, reading.ctx), reached);
}

/** A stored value in the form that validation gives, whatever the database made of it. */
function asValue(field: Field, stored: unknown, ctx: Context): unknown {
  const { kind, options } = field;
  // A missing value is stored as null, but a validator is promised its default or `undefined`.
  if (stored === null || stored === undefined) {
    return options.nullable ? stored : options.readOnly ? undefined : defaultOf(field, ctx);
  }
  const { members, item } = kind;
  if (item && Array.isArray(stored)) return stored.map((each) => asValue(item, each, ctx));
  if (!members || !isRecord(stored)) return scalarAsValue(kind, stored, ctx);
  const object = { ...stored };
  for (const { path, field: member } of members) {
    const held = valueAt(stored, path);
    const value = member.kind.compute ? held : asValue(member, held, ctx);
    if (value !== held) setAt(object, path, value);
  }
  return object;
}

function scalarAsValue(kind: Kind, stored: unknown, ctx: Context): unknown {
  if (kind.conversion || kind.members || kind.item) return stored;
  try {
    const shown = kind.show(stored, ctx);
    return kind.fromShown ? kind.fromShown(shown as never) : shown;
  } catch (error) {
    // A row that cannot be shown can still be mended.
    if (error instanceof Mismatch) return stored;
    throw error;
  }
}

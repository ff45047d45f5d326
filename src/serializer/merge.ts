import type { SchemaIssue } from "../core/contracts/schema.ts";
import type { Data } from "../values/plain-data.ts";
import { setAt, valueAt } from "../values/plain-data.ts";
import { type Field, isRecord, writable } from "./field.ts";
import { type Reading, readField, runValidators } from "./read.ts";

/**
 * Gives the top-level keys that a validated patch changes in a stored object, as `layOver` works them out.
 * What a patch alone could not show is checked here: that a new object is whole, and the validators across fields.
 */
export function mergeChanges(
  field: Field,
  stored: unknown,
  patch: unknown,
  layOver: (patch: Data) => Data,
  reading: Reading,
): Data {
  const whole = completed(field, stored, patch, reading);
  const changes = layOver(whole);
  judge(field, { ...(stored as object), ...changes }, whole, reading);
  return changes;
}

/** The patch, with each object that has no stored one to merge into made whole by its defaults. */
function completed(field: Field, stored: unknown, patch: unknown, reading: Reading): Data {
  const object: Data = {};
  for (const { name, path, field: member } of writable(field.kind.members)) {
    let value = valueAt(patch, path);
    reading.path.push(name);
    if (value === undefined && !isRecord(stored)) value = readField(member, undefined, reading);
    else if (member.kind.members && isRecord(value)) value = completed(member, valueAt(stored, path), value, reading);
    reading.path.pop();
    if (value !== undefined) setAt(object, path, value);
  }
  return object;
}

/** Runs the validators of each object that the patch reaches, the innermost first. */
function judge(field: Field, merged: Data, patch: unknown, reading: Reading): void {
  const isInside = ({ path = [] }: SchemaIssue) => reading.path.every((key, at) => path[at] === key);
  const pending = reading.pending.length;
  for (const { name, path, field: member } of writable(field.kind.members)) {
    const [value, named] = [valueAt(merged, path), valueAt(patch, path)];
    if (!member.kind.members || !isRecord(named) || !isRecord(value)) continue;
    reading.path.push(name);
    judge(member, value, named, reading);
    reading.path.pop();
  }
  if (reading.issues.some(isInside)) return;
  runValidators(field, withoutRemoved(field, { ...merged }), reading, reading.issues.length, pending);
}

/** A missing optional value is stored as null, but a validator is promised `undefined`. */
function withoutRemoved({ kind }: Field, object: Record<string, unknown>): Record<string, unknown> {
  for (const { path, field } of writable(kind.members)) {
    const value = valueAt(object, path);
    if (value === null && !field.options.nullable) setAt(object, path, undefined);
    else if (field.kind.members && isRecord(value)) setAt(object, path, withoutRemoved(field, { ...value }));
  }
  return object;
}

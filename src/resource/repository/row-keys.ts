// A write can name a row that an earlier step of the same commit inserts, before the database has given it a key.

import { misuse } from "../../core/contracts/errors.ts";
import { mapValues } from "../../values/plain-data.ts";
import type { WriteStep } from "./engine.ts";
import { mapComparisons } from "./repository.ts";

/** Stands for the key of a row. It is the whole value of a field or of a parameter, and nothing can be read from it. */
export class RowKey {
  declare private readonly isRowKey: true;

  toJSON(): never {
    return refuseReading();
  }

  [Symbol.toPrimitive](): never {
    return refuseReading();
  }
}

export function refuseReading(): never {
  misuse("A row's key is not known before the commit. Give it as the whole value of a field, not in text or JSON.");
}

/** The same step, with what `keyOf` gives in place of each `RowKey`. */
export function withKeys<Step extends WriteStep>(step: Step, keyOf: (key: RowKey) => unknown): Step {
  if (!step.isFurther) return step;
  const known = (value: unknown) => (value instanceof RowKey ? keyOf(value) : value);
  const own: WriteStep = step;
  if (own.kind === "insert") return { ...step, rows: own.rows.map((row) => mapValues(row, known)) };
  if (own.kind === "statement") return { ...step, params: own.params.map(known) };
  const where = mapComparisons(own.where, (each) => ({ ...each, value: known(each.value) }));
  return own.kind === "update" ? { ...step, where, changes: mapValues(own.changes, known) } : { ...step, where };
}

export function keysUsedBy(step: WriteStep): RowKey[] {
  const used: RowKey[] = [];
  withKeys(step, (key) => used.push(key));
  return used;
}

import { misuse } from "../../core/contracts/errors.ts";
import type { Column, ColumnType } from "../../schema/columns.ts";
import { isWellFormed } from "../../values/unicode.ts";
import type { TableColumn } from "./column-types/rules.ts";
import { COLUMN_TYPES } from "./column-types/table.ts";
import { refuseValue } from "./conflict.ts";
import type { AnyRow } from "./repository.ts";

export type { TableColumn };

export type ColumnOption = ColumnType | { type: ColumnType; name?: string; nullable?: boolean };

export function declaredColumns(options: Record<string, ColumnOption>): TableColumn[] {
  return Object.entries(options).map(([field, option]) => {
    const { type, name = field, nullable } = typeof option === "string" ? { type: option } : option;
    if (!Object.hasOwn(COLUMN_TYPES, type)) {
      misuse(`The column "${field}" has the type "${type}". Use one of: ${Object.keys(COLUMN_TYPES).join(", ")}.`);
    }
    return { field, type, name, nullable, rules: COLUMN_TYPES[type] };
  });
}

/** The values to write, with those that the columns work out by themselves, and without what is `undefined`. */
export function valuesToWrite(
  columns: readonly Column[] | undefined,
  given: object,
  when: "onInsert" | "onUpdate",
): AnyRow {
  const values = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  if (when === "onUpdate" && !Object.keys(values).length) return values;
  for (const column of columns ?? []) {
    const value = column.field in values ? undefined : column[when]?.();
    if (value !== undefined) values[column.field] = value;
  }
  return values;
}

/** Refuses a value that would not come back as it was written. */
export function checkStorable(column: TableColumn, value: unknown): void {
  const { field, rules, isGenerated } = column;
  if (isGenerated) refuseValue(field, "read_only", "The database works this value out. Leave it out.");
  // UTF-8 cannot hold it, so the row would never again equal what was read of it.
  if (typeof value === "string" && !isWellFormed(value)) {
    refuseValue(field, "characters", "Must not hold half a surrogate pair.");
  }
  const refusal = value === null || value === undefined ? undefined : rules.refusal?.(value, column);
  if (refusal) refuseValue(field, ...refusal);
}

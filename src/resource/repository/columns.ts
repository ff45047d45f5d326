import { misuse } from "../../core/contracts/errors.ts";
import type { Column, ColumnType } from "../../schema/columns.ts";
import type { AnyRow } from "./repository.ts";

const TYPES: readonly string[] = [
  "text",
  "integer",
  "bigint",
  "real",
  "decimal",
  "boolean",
  "json",
  "time",
  "date",
  "uuid",
] satisfies ColumnType[];

export type ColumnOption = ColumnType | { type: ColumnType; name?: string; nullable?: boolean };

export function declaredColumns(options: Record<string, ColumnOption>): Column[] {
  return Object.entries(options).map(([field, option]) => {
    const { type, name = field, nullable } = typeof option === "string" ? { type: option } : option;
    if (!TYPES.includes(type)) misuse(`The column "${field}" has the type "${type}". Use one of: ${TYPES.join(", ")}.`);
    return { field, type, name, nullable };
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

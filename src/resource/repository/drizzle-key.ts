import type { DrizzleColumn, DrizzleTable } from "./drizzle-table.ts";
import { extrasOf } from "./drizzle-table.ts";
import type { PrimaryKey } from "./keys.ts";

/**
 * The primary key. A table with none goes by its first column, with the others of a unique constraint on that. With no
 * such constraint, `isKeyGuessed`.
 */
export function drizzleKey(
  table: DrizzleTable,
  columns: Record<string, DrizzleColumn>,
): PrimaryKey & { isKeyGuessed: boolean } {
  const fields = Object.keys(columns);
  const alone = (test: (column: DrizzleColumn) => boolean) =>
    fields.filter((field) => test(columns[field] as DrizzleColumn)).map((field) => [field]);
  const primary = [...alone((column) => column.primary), ...constrained(table, columns, "PrimaryKeyBuilder")];
  const unique = [...alone((column) => column.isUnique), ...constrained(table, columns, "UniqueConstraintBuilder")];
  const fitting = unique.filter(
    (keys) => keys.includes(fields[0] as string) && keys.every((field) => columns[field]?.notNull),
  );
  // An `id` that stands first names a row by itself, also beside a primary key of other columns.
  const isBesideId = fields[0] === "id" && primary[0]?.[1] && !primary[0].includes("id");
  const known = isBesideId ? ["id"] : (primary[0] ?? fitting[0]);
  const keys = known ?? fields.slice(0, 1);
  const key = keys.includes("id") ? "id" : (fields.find((field) => keys.includes(field)) as string);
  return { key, keys, isKeyGuessed: !known };
}

/** The fields of each constraint of one kind. */
function constrained(table: DrizzleTable, columns: Record<string, DrizzleColumn>, kind: string): string[][] {
  const fieldOf = ({ name }: DrizzleColumn) => Object.keys(columns).filter((field) => columns[field]?.name === name);
  return extrasOf(table, kind).map((constraint) => constraint.columns?.flatMap(fieldOf) ?? []);
}

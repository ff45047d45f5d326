// A `Count` in a statement.

import type { TableColumn } from "./column-types/rules.ts";
import { COLUMN_TYPES } from "./column-types/table.ts";
import type { Count } from "./engine.ts";
import type { Comparison } from "./repository.ts";
import type { Source, SqlWriter } from "./sql-writer.ts";

const SIGNS: Record<string, string> = { eq: "=", ne: "<>", lt: "<", lte: "<=", gt: ">", gte: ">=" };

/** The number, for each row of `source`. */
export function countSql(
  writer: SqlWriter,
  source: Source,
  { repository, field, where, from, key, how }: Count,
): string {
  const inner = writer.aliased(repository);
  const columnOf = (owner: Source, name: string) => writer.column(owner, owner.table.column(name));
  const rows = `FROM ${inner.from} WHERE ${columnOf(inner, key)} = ${columnOf(source, from)} AND ${writer.where(inner, where)}`;
  if (how.isCapped) return `(CASE WHEN EXISTS (SELECT 1 ${rows}) THEN 1 ELSE 0 END)`;
  return `(SELECT count(${how.isDistinct ? `DISTINCT ${columnOf(inner, field)}` : "*"}) ${rows})`;
}

/** `count` binds values, so it is called at most once. Whole numbers need no binding, and nothing else is a count. */
export function countComparison(count: () => string, { op, value }: Comparison): string {
  const numbers = [value].flat().filter(Number.isSafeInteger);
  if (!numbers.length) return op === "ne" ? "TRUE" : "FALSE";
  if (op === "in") return `${count()} IN (${numbers.join()})`;
  return SIGNS[op] ? `${count()} ${SIGNS[op]} ${numbers[0]}` : "FALSE";
}

export function countColumn(field: string): TableColumn {
  // Clients give a count as a number, a bigint or text. It needs none of the care that a stored integer does.
  const rules = { ...COLUMN_TYPES.integer, sqlite: { read: Number }, postgres: { read: Number } };
  return { field, name: field, type: "integer", nullable: false, rules };
}

import type { Condition, Operator } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { toJson } from "../../http/json.ts";
import type { SqlValue } from "../../storage/sql.ts";
import { caseFolds } from "./case-folds.ts";
import { checkValue } from "./query-rows.ts";
import { type Column, type Table, toStored } from "./sql-table.ts";
import { timeComparison } from "./sql-times.ts";

/** Writes a condition as SQL with `?` placeholders, and adds their values to `values`. */
export function whereSql(condition: Condition, table: Table, values: SqlValue[]): string {
  if (typeof condition === "boolean") return condition ? "1" : "0";
  // A comparison with null is neither true nor false in SQL, and NOT would leave it so.
  if ("not" in condition) return `(${whereSql(condition.not, table, values)}) IS NOT 1`;
  if (!("field" in condition)) {
    const isAll = "and" in condition;
    const parts = (isAll ? condition.and : condition.or).map((part) => whereSql(part, table, values));
    const telling = parts.filter((part) => part !== (isAll ? "1" : "0"));
    return telling.length ? join(telling, isAll ? "AND" : "OR") : isAll ? "1" : "0";
  }
  checkValue(condition);
  const { field, op, value } = condition;
  if (op === "ne") {
    const { sql, type } = table.column(field);
    // In this form an index can serve it, as a cursor needs.
    if (value === null && type !== "json") return `${table.sql}.${sql} IS NOT NULL`;
    return whereSql({ not: { ...condition, op: "eq" } }, table, values);
  }
  if (condition.as && table.column(field).type === "text") {
    const sql = timeComparison(`${table.sql}.${table.column(field).sql}`, condition, values);
    if (sql) return sql;
  }
  return comparison(table, table.column(field), op, value, values);
}

function comparison(table: Table, column: Column, op: Operator, value: unknown, values: SqlValue[]): string {
  // With its table, so that a column named `value` or `type` is not taken for one of json_each.
  const name = `${table.sql}.${column.sql}`;
  const bound = (sql: string, given: SqlValue) => {
    values.push(given);
    return sql;
  };
  const isNull = column.type === "json" ? `ifnull(${name}, 'null') = 'null'` : `${name} IS NULL`;
  if (value === null) return op === "eq" ? isNull : "0";
  if (op === "in") {
    const list = value as unknown[];
    const stored = list.filter((item) => fits(column, item)).map((item) => toStored(column, item));
    // One bound value, however long the list.
    const among = bound(`${name} IN (SELECT value FROM json_each(?))`, toJson(stored));
    return list.includes(null) ? `(${among} OR ${isNull})` : among;
  }
  if (column.type === "json") {
    if (op === "contains") return bound(`(? ->> '$') IN (SELECT atom FROM json_each(${name}))`, toJson(value));
    // The same data has many spellings, so the two trees are compared: in equal ones every node comes twice.
    const nodes = "SELECT fullkey, atom, iif(type = 'real', 'integer', type) AS kind FROM json_tree";
    const lone = `SELECT 1 FROM (${nodes}(${name}) UNION ALL ${nodes}(?)) GROUP BY fullkey, atom, kind HAVING count(*) = 1`;
    if (op !== "eq") return "0";
    // Most often the text is the same, which spares the trees: each of their nodes holds its whole path.
    const text = toJson(value);
    return `CASE WHEN ${bound(`${name} = ?`, text)} THEN 1 ELSE ${bound(`NOT EXISTS (${lone})`, text)} END`;
  }
  if (!fits(column, value)) return "0";
  if (op === "contains") {
    if (column.type !== "text") return "0";
    // instr has no wildcards, and none of the 50-byte limit that D1 puts on LIKE.
    const { pairs, fold } = caseFolds(value as string);
    const points = (text: string) => `char(${[...text].map((letter) => letter.codePointAt(0))})`;
    const folded = [...pairs].reduce(
      (sql, [from, to]) => `replace(${sql},${points(from)},${points(to)})`,
      `lower(${name})`,
    );
    return bound(`instr(${folded}, ?) > 0`, fold(value as string));
  }
  const sign = { eq: "=", lt: "<", lte: "<=", gt: ">", gte: ">=" }[op as string] ?? misuse(`"${op}" is no operator.`);
  return bound(`${name} ${sign} ?`, toStored(column, value));
}

/** SQLite would take the text "1" for the number 1, where a permission's `===` does not. */
function fits({ type }: Column, value: unknown): boolean {
  if (type === "text") return typeof value === "string" || value instanceof Date;
  if (type === "boolean") return typeof value === "boolean";
  return type !== "json" && (typeof value === "bigint" || Number.isFinite(value));
}

/** Joins by halves, since D1 allows an expression only 100 levels. */
function join(parts: string[], word: string): string {
  if (parts.length === 1) return parts[0] as string;
  const half = parts.length >> 1;
  return `(${join(parts.slice(0, half), word)} ${word} ${join(parts.slice(half), word)})`;
}

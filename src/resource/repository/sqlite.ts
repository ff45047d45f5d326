import type { Operator } from "../../core/contracts/condition.ts";
import type { Column } from "../../schema/columns.ts";
import { toJson } from "../../values/json.ts";
import { caseFolds } from "./case-folds.ts";
import type { Bind, Dialect } from "./dialect.ts";
import { foldedSql, signOf } from "./dialect.ts";
import type { Comparison, Order } from "./repository.ts";
import { fits, fromStored, holdsText, toStored } from "./sql-table.ts";
import { shownTime, timeComparison } from "./sqlite-times.ts";

export function sqliteDialect(): Dialect {
  const given: Dialect["given"] = (_, columns, rows, bind) => ({
    from: `json_each(${bind(toJson(rows.map((row) => columns.map((column) => toStored(column, row[column.field])))))}) AS given`,
    at: (column) => `given.value ->> ${columns.indexOf(column)}`,
  });
  return {
    quote,
    selected,
    read: fromStored,
    compare,
    isNull,
    order: (name, column, { descending, as }) => ordered(name, column, as) + (descending ? " DESC" : ""),
    unlimited: "-1",
    insert(table, columns, rows, bind) {
      const [row] = rows;
      if (row && rows.length === 1)
        return `VALUES (${columns.map((column) => bind(toStored(column, row[column.field])))})`;
      const { from, at } = given(table, columns, rows, bind);
      return `SELECT ${columns.map(at)} FROM ${from}`;
    },
    assign: (_, columns, row, bind) =>
      columns.map((column) => `${quote(column.name)} = ${bind(toStored(column, row[column.field]))}`).join(),
    given,
  };
}

/** Backticks, because SQLite takes an unknown name in double quotes for a string. */
function quote(name: string): string {
  return `\`${name}\``;
}

/** D1 and Bun would round a whole number past 2^53, so that travels as text. */
function selected(name: string, { type }: Column): string {
  if (type === "json" || type === "boolean") return name;
  // Comparisons settle safe numbers and all text, at half the cost of typeof(). The + keeps SQLite from converting.
  const isSafe = `+${name} BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER} OR +${name} >= ''`;
  return `iif(${isSafe} OR typeof(${name}) <> 'integer', ${name}, CAST(${name} AS TEXT))`;
}

function isNull(name: string, { type }: Column): string {
  return type === "json" ? `ifnull(${name}, 'null') = 'null'` : `${name} IS NULL`;
}

function ordered(name: string, column: Column, as: Order["as"]): string {
  if (as === "decimal" || column.type === "decimal") return `CAST(${name} AS REAL)`;
  return as && isTimeAsText(column) ? shownTime(name, as) : name;
}

export function isTimeAsText(column: Column): boolean {
  return holdsText(column) && !column.asDate?.unitMs;
}

function compare(name: string, column: Column, comparison: Comparison, bind: Bind): string {
  const { op, value, as } = comparison;
  if (as && as !== "decimal" && isTimeAsText(column)) {
    const sql = timeComparison(name, { ...comparison, as }, bind);
    if (sql) return sql;
  }
  // Equal text is found as it is, with every digit, unless a filter asks by the number.
  const isNumeric = as === "decimal" || (column.type === "decimal" && op !== "eq" && op !== "in");
  const cast = (sql: string) => (isNumeric ? `CAST(${sql} AS REAL)` : sql);
  if (op === "in") {
    const stored = (value as unknown[]).filter((item) => fits(column, item)).map((item) => toStored(column, item));
    // One bound value, however long the list.
    return `${cast(name)} IN (SELECT ${cast("value")} FROM json_each(${bind(toJson(stored))}))`;
  }
  if (column.type === "json") return compareJson(name, op, toJson(value), bind);
  if (!fits(column, value)) return "FALSE";
  if (op !== "contains") return `${cast(name)} ${signOf(op)} ${cast(bind(toStored(column, value)))}`;
  if (!holdsText(column)) return "FALSE";
  // instr has no wildcards, and none of the 50-byte limit that D1 puts on LIKE.
  const term = value as string;
  return `instr(${foldedSql(`lower(${name})`, term, "char")}, ${bind(caseFolds(term).fold(term))}) > 0`;
}

function compareJson(name: string, op: Operator, text: string, bind: Bind): string {
  if (op === "contains") return `(${bind(text)} ->> '$') IN (SELECT atom FROM json_each(${name}))`;
  if (op !== "eq") return "FALSE";
  // Most often the text is the same, which spares the trees: each of their nodes holds its whole path.
  const isSameText = `${name} = ${bind(text)}`;
  // The same data has many spellings, so the two trees are compared: in equal ones every node comes twice.
  const nodes = "SELECT fullkey, atom, iif(type = 'real', 'integer', type) AS kind FROM json_tree";
  const lone = `SELECT 1 FROM (${nodes}(${name}) UNION ALL ${nodes}(${bind(text)})) GROUP BY fullkey, atom, kind HAVING count(*) = 1`;
  return `CASE WHEN ${isSameText} THEN 1 ELSE NOT EXISTS (${lone}) END`;
}

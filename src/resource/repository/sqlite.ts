import { misuse } from "../../core/contracts/errors.ts";
import type { SqlValue } from "../../storage/sql.ts";
import { toJson } from "../../values/json.ts";
import { caseFolds, foldedSql } from "./case-folds.ts";
import type { Bind, TableColumn } from "./column-types/rules.ts";
import type { Dialect, Given } from "./dialect.ts";
import { signOf } from "./operators.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";
import { findInTimeOrder, isTimeAsText, shownTime, timeComparison } from "./sqlite-times.ts";

export const SQLITE: Dialect = {
  isInteractive: false,
  unlimited: "-1",
  unplanned,
  // Backticks, because SQLite takes an unknown name in double quotes for a string.
  quote: (name) => `\`${name}\``,
  selected: (name, column) => column.rules.sqlite.selected?.(name, column) ?? withEveryDigit(name, column),
  read: (stored, column) => column.rules.sqlite.read(stored, column),
  param: bound,
  compare,
  isNull: (name, { rules }) => rules.sqlite.isNull?.(name) ?? `${name} IS NULL`,
  order: (name, column, { descending, as }) => ordered(name, column, as) + (descending ? " DESC" : ""),
  given(_, columns, rows, bind) {
    const [row, another] = rows;
    if (!row || another) return givenAsJson(columns, rows, bind);
    return { at: (column) => bind(written(column, row[column.field])) };
  },
  findInOrder: findInTimeOrder,
};

/** One bound value, however many rows. */
export function givenAsJson(columns: readonly TableColumn[], rows: readonly AnyRow[], bind: Bind): Required<Given> {
  const values = rows.map((row) => columns.map((column) => written(column, row[column.field])));
  return {
    from: `json_each(${bind(toJson(values))}) AS given`,
    at: (column) => `given.value ->> ${columns.indexOf(column)}`,
  };
}

export function operandOf(name: string, column: TableColumn): string {
  return column.rules.sqlite.operand?.(name, column) ?? name;
}

function written(column: TableColumn, value: unknown): SqlValue {
  const { sqlite } = column.rules;
  if (value === null || value === undefined) return null;
  const own = sqlite.written ? sqlite.written(value, column) : value;
  if (typeof own === "object" && !(own instanceof Date)) {
    misuse(`A ${column.type} column cannot hold an object. Make it "json", or convert the value.`);
  }
  return bound(own);
}

function bound(value: unknown): SqlValue {
  if (value instanceof Date) return value.toISOString();
  // D1 binds no bigint, and an integer column turns the digits back into one.
  if (typeof value === "bigint") return `${value}`;
  return typeof value === "boolean" ? Number(value) : (value as SqlValue);
}

/** D1 and Bun would round a whole number past 2^53, so that travels as text. */
function withEveryDigit(name: string, { sqlType }: TableColumn): string {
  // Such a column holds no number.
  if (sqlType?.startsWith("TEXT")) return name;
  // Comparisons settle safe numbers and all text, at half the cost of typeof(). The + keeps SQLite from converting.
  const isSafe = `+${name} BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER} OR +${name} >= ''`;
  return `iif(${isSafe} OR typeof(${name}) <> 'integer', ${name}, CAST(${name} AS TEXT))`;
}

function ordered(name: string, column: TableColumn, as: Order["as"]): string {
  if (needsCast(column, as === "decimal" || !!column.rules.sqlite.isNumericText)) return `CAST(${name} AS REAL)`;
  return as === "time" && isTimeAsText(column) ? shownTime(name, as) : operandOf(name, column);
}

/** A column of numbers needs no cast to go by the number, and would lose its index to one. */
function needsCast({ rules, sqlType }: TableColumn, isByNumber: boolean): boolean {
  return isByNumber && !!rules.isText && sqlType !== "NUMERIC";
}

function compare(name: string, column: TableColumn, comparison: Comparison, bind: Bind): string {
  const { op, value, as } = comparison;
  const { isValue, isText, sqlite } = column.rules;
  if (sqlite.comparison) return sqlite.comparison(name, column, comparison, bind);
  const byTime =
    (as === "time" || as === "day") && isTimeAsText(column) && timeComparison(name, { ...comparison, as }, bind);
  if (byTime) return byTime;
  if (op === "contains") return isText && typeof value === "string" ? containing(name, value, bind) : "FALSE";

  // Equal text is found as it is, with every digit, unless a filter asks by the number.
  const isByNumber = as === "decimal" || (!!sqlite.isNumericText && op !== "eq" && op !== "in");
  const cast = (sql: string) => (needsCast(column, isByNumber) ? `CAST(${sql} AS REAL)` : sql);
  const operand = cast(operandOf(name, column));
  if (op !== "in")
    return isValue(value) ? `${operand} ${signOf(op)} ${cast(bindOperand(column, value, bind))}` : "FALSE";
  const values = (value as unknown[]).filter(isValue).map((each) => written(column, each));
  // One bound value, however long the list.
  return `${operand} IN (SELECT ${cast("value")} FROM json_each(${bind(toJson(values))}))`;
}

/** Only a partial index is worth a new plan for each value. */
function bindOperand(column: TableColumn, value: unknown, bind: Bind): string {
  const placeholder = bind(written(column, value));
  return column.isKey || column.isInNoPartialIndex ? unplanned(placeholder) : placeholder;
}

/** SQLite plans a statement anew each time that a value which it has looked at is bound. It does not look behind a +. */
function unplanned(placeholder: string): string {
  return `+${placeholder}`;
}

/** `instr` has no wildcards, and none of the 50-byte limit that D1 puts on LIKE. */
function containing(name: string, term: string, bind: Bind): string {
  return `instr(${foldedSql(`lower(${name})`, term, "char")}, ${bind(caseFolds(term).fold(term))}) > 0`;
}

// Clients differ in how they send and parse Postgres's types, and agree on text. So every value travels as text, and
// the statement casts it.

import type { Operator } from "../../core/contracts/condition.ts";
import type { Column, ColumnType } from "../../schema/columns.ts";
import { isDecimal } from "../../values/decimal.ts";
import { parseInt64 } from "../../values/int64.ts";
import { toJson } from "../../values/json.ts";
import { comparable } from "../../values/plain-data.ts";
import { parseDateTime } from "../../values/rfc3339.ts";
import { parseUuid } from "../../values/uuid.ts";
import { caseFolds } from "./case-folds.ts";
import type { Bind, Dialect } from "./dialect.ts";
import { foldedSql, signOf } from "./dialect.ts";
import type { Comparison } from "./repository.ts";
import { fits, fromStored, holdsText } from "./sql-table.ts";
import { asShown, dayOf, startsWithDay } from "./times.ts";

const CASTS: Record<ColumnType, string> = {
  text: "text",
  integer: "bigint",
  bigint: "bigint",
  real: "float8",
  decimal: "numeric",
  boolean: "boolean",
  json: "jsonb",
  time: "timestamptz",
  date: "date",
  uuid: "uuid",
};

export interface PostgresColumn extends Column {
  /** A `timestamp` without a time zone. It holds UTC, and a `timestamptz` beside it would bring in the session's zone. */
  isZoneless?: boolean;
}

export function postgresDialect(): Dialect {
  // The table's own row type turns JSON into the type of each column, whatever that is.
  const given: Dialect["given"] = (table, columns, rows, bind) => {
    const named = rows.map((row) => Object.fromEntries(columns.map(({ name, field }) => [name, row[field] ?? null])));
    // By its name alone, the type of a table called `line` or `path` would be taken for the built-in one.
    const rowType = `(SELECT restline_row FROM ${table} AS restline_row LIMIT 0)`;
    return {
      from: `jsonb_populate_recordset(${rowType}, ${bind(toJson(named))}::text::jsonb) AS given`,
      at: ({ name }) => `given.${quote(name)}`,
    };
  };
  const select: Dialect["insert"] = (table, columns, rows, bind) => {
    const { from, at } = given(table, columns, rows, bind);
    return `SELECT ${columns.map(at)} FROM ${from}`;
  };
  return {
    quote,
    selected: (name, { type }) =>
      type === "json" || type === "time" || type === "date" ? `to_json(${name})::text` : `${name}::text`,
    read,
    compare,
    isNull: (name, { type }) => (type === "json" ? `coalesce(to_jsonb(${name}), 'null') = 'null'` : `${name} IS NULL`),
    order(name, column, { descending, as }, mayBeNull) {
      const nulls = descending ? " NULLS LAST" : " NULLS FIRST";
      return operand(name, column, as, true) + (descending ? " DESC" : "") + (mayBeNull ? nulls : "");
    },
    unlimited: "ALL",
    insert: select,
    assign: (table, columns, row, bind) =>
      `(${columns.map(({ name }) => quote(name))}) = (${select(table, columns, [row], bind)})`,
    given,
  };
}

function quote(name: string): string {
  return `"${name}"`;
}

function read(column: Column, value: unknown): unknown {
  const { type } = column;
  const text = value as string;
  if (value === null) return null;
  if (type === "boolean") return text === "true";
  if (type === "real" || (type === "integer" && Number.isSafeInteger(Number(text)))) return Number(text);
  if (type !== "time" && type !== "date") return fromStored(column, text);
  // A time is given in UTC, and keeps its microseconds, so that it still equals the stored one.
  const own: string = JSON.parse(text);
  const micros = /\.\d{3}(\d+)/.exec(own)?.[1] ?? "";
  return fromStored(column, parseDateTime(own, true)?.replace("Z", `${micros}Z`) ?? own);
}

/** The column as it is compared. Text goes by code point, and may be an enum. */
function operand(name: string, { type }: Column, as: Comparison["as"], isOrdered: boolean): string {
  if (type === "real") return `${name}::text::float8`;
  if (type !== "text") return name;
  if (as) return `${name}::${as === "decimal" ? "numeric" : "timestamptz"}`;
  return isOrdered ? `${name}::text COLLATE "C"` : `${name}::text`;
}

function compare(name: string, column: PostgresColumn, comparison: Comparison, bind: Bind): string {
  const { op, value, as = value instanceof Date ? "time" : undefined } = comparison;
  const { type } = column;
  if (type === "json") {
    if (op !== "eq" && op !== "contains") return "FALSE";
    return `to_jsonb(${name}) ${op === "eq" ? "=" : "@>"} ${bind(toJson(op === "eq" ? value : [value]))}::text::jsonb`;
  }
  const values = (op === "in" ? (value as unknown[]) : [value])
    .filter((each) => isValueOf(column, each))
    .map((each) => `${comparable(each)}`);
  const [text] = values;
  if (text === undefined) return "FALSE";
  if (op === "contains") {
    if (!holdsText(column)) return "FALSE";
    return `strpos(${foldedSql(`lower(${name}::text COLLATE "C")`, text, "chr")}, ${bind(caseFolds(text).fold(text))}::text) > 0`;
  }
  const own = operand(name, column, as, op !== "eq" && op !== "in");
  const timeType = column.isZoneless ? "timestamp" : CASTS.time;
  const bindTime = (time: string) => `${bind(time)}::text::${timeType}`;
  if ((as === "time" || as === "day") && type !== "date" && !("position" in comparison && !column.asDate)) {
    return `(${values.map((each) => compareSpan(own, op === "in" ? "eq" : op, each, as, bindTime)).join(" OR ")})`;
  }
  const isWhole = values.every((each) => parseInt64(each) !== undefined);
  const isNumeric = as === "decimal" || (CASTS[type] === "bigint" && !isWhole);
  const isTime = type === "time" || (as === "time" && type === "text");
  const ownType = isTime ? timeType : CASTS[type];
  const cast = isNumeric ? "numeric" : ownType;
  if (op !== "in") return `${own} ${signOf(op)} ${bind(text)}::text::${cast}`;
  return `${own} = ANY (ARRAY(SELECT jsonb_array_elements_text(${bind(toJson(values))}::text::jsonb)::${cast}))`;
}

/** A time that is shown stands for a whole millisecond, and a day for all its times. */
function compareSpan(
  name: string,
  op: Operator,
  text: string,
  as: "time" | "day",
  bindTime: (time: string) => string,
): string {
  const start = () => bindTime(as === "day" ? `${dayOf(text)}T00:00Z` : `${asShown(text, as)}`);
  const end = () => `${start()} + interval '${as === "day" ? "24 hours" : "1 millisecond"}'`;
  if (op === "eq") return `(${name} >= ${start()} AND ${name} < ${end()})`;
  return `${name} ${op === "lt" || op === "lte" ? "<" : ">="} ${op === "lt" || op === "gte" ? start() : end()}`;
}

/** A value that its column cannot hold matches nothing, where Postgres would refuse the statement. */
function isValueOf(column: Column, value: unknown): boolean {
  if (!fits(column, value) || `${value}`.includes("\0")) return false;
  if (column.type === "uuid") return !!parseUuid(`${value}`);
  if (column.type === "decimal") return isDecimal(`${value}`);
  return (column.type !== "time" && column.type !== "date") || startsWithDay(comparable(value));
}

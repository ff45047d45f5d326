import { misuse } from "../../core/contracts/errors.ts";
import { parseInt64 } from "../../http/int64.ts";
import { toJson } from "../../http/json.ts";
import type { SqlValue } from "../../storage/sql.ts";
import type { AnyRow } from "./repository.ts";

/** A `bigint` is always read as one, and an `integer` only past 2^53. A `boolean` is 0 or 1, and `json` is text. */
export type ColumnType = "text" | "integer" | "bigint" | "real" | "boolean" | "json";

export type ColumnOption = ColumnType | { type: ColumnType; name: string };

export interface Column {
  field: string;
  type: ColumnType;
  name: string;
  /** The name, quoted. */
  sql: string;
}

/** The only source of names in a statement: all else is a bound value. */
export interface Table {
  sql: string;
  columns: readonly Column[];
  column(field: string): Column;
}

export function tableOf(table: string, options: Record<string, ColumnOption>): Table {
  const columns = Object.entries(options).map(([field, option]): Column => {
    const { type, name } = typeof option === "string" ? { type: option, name: field } : option;
    if (!/^(text|integer|bigint|real|boolean|json)$/.test(type)) {
      misuse(`The column "${field}" has the type "${type}". Use text, integer, bigint, real, boolean or json.`);
    }
    return { field, type, name, sql: quote(name) };
  });
  const byField = new Map(columns.map((column) => [column.field, column]));
  return {
    sql: quote(table),
    columns,
    column: (field) =>
      byField.get(field) ?? misuse(`The table "${table}" has no field "${field}". Add it to "columns".`),
  };
}

export function toStored({ type }: Column, value: unknown): SqlValue {
  if (value === null) return null;
  if (type === "json") return toJson(value);
  if (value instanceof Date) return value.toISOString();
  // D1 binds no bigint, and an integer column turns the digits back into one.
  if (typeof value === "bigint") return `${value}`;
  if (typeof value === "object")
    misuse(`A ${type} column cannot hold an object. Make it "json", or convert the value.`);
  return typeof value === "boolean" ? +value : (value as SqlValue);
}

/** A column in a list of results. D1 and Bun would round a whole number past 2^53, so that travels as text. */
export function selected(table: Table, { sql, type }: Column): string {
  const name = `${table.sql}.${sql}`;
  if (type === "json" || type === "boolean") return `${name} AS ${sql}`;
  const isLarge = `typeof(${name}) = 'integer' AND ${name} NOT BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;
  return `iif(${isLarge}, CAST(${name} AS TEXT), ${name}) AS ${sql}`;
}

export function fromStored({ columns }: Table, stored: AnyRow): AnyRow {
  const row: AnyRow = {};
  for (const column of columns) row[column.field] = readValue(column, stored[column.name] ?? null);
  return row;
}

function readValue({ type, field }: Column, value: unknown): unknown {
  if (value === null || type === "text") return value;
  if (type === "boolean") return !!value;
  if (type === "json") return typeof value === "string" ? parseExactly(value, field) : value;
  if (type === "real") return typeof value === "string" && parseInt64(value) ? Number(value) : value;
  if (type === "bigint") return parseInt64(`${value}`) ?? value;
  const isLarge = typeof value === "string" && !Number.isSafeInteger(Number(value));
  return isLarge ? (parseInt64(value) ?? value) : value;
}

/** A rounded number would be sent as if it were the stored one, and the next write would store it. */
function parseExactly(json: string, field: string): unknown {
  const literals = /\d{16}/.test(json) ? (json.match(/"(?:[^"\\]|\\.)*"|[-+.\deE]+/g) ?? []) : [];
  const rounded = literals.find((literal) => /^-?\d{16,}$/.test(literal) && `${Number(literal)}` !== literal);
  if (rounded)
    misuse(`The JSON in "${field}" holds ${rounded}, which a number cannot hold exactly. Store it as a string.`);
  return JSON.parse(json);
}

/** Backticks, because SQLite takes an unknown name in double quotes for a string. */
function quote(name: string): string {
  return /^[^`?\0]+$/.test(name) ? `\`${name}\`` : misuse(`"${name}" cannot be the name of a table or column.`);
}

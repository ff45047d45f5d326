import { misuse } from "../../core/contracts/errors.ts";
import { toJson } from "../../http/json.ts";
import type { SqlValue } from "../../storage/sql.ts";
import type { AnyRow } from "./repository.ts";

/** A `boolean` is stored as 0 or 1, and `json` as text. */
export type ColumnType = "text" | "integer" | "real" | "boolean" | "json";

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
    if (!/^(text|integer|real|boolean|json)$/.test(type)) {
      misuse(`The column "${field}" has the type "${type}". Use text, integer, real, boolean or json.`);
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

export function fromStored({ columns }: Table, stored: AnyRow): AnyRow {
  const row: AnyRow = {};
  for (const { field, name, type } of columns) {
    const value = stored[name] ?? null;
    if (value !== null && type === "boolean") row[field] = !!value;
    else row[field] = type === "json" && typeof value === "string" ? JSON.parse(value) : value;
  }
  return row;
}

/** Backticks, because SQLite takes an unknown name in double quotes for a string. */
function quote(name: string): string {
  return /^[^`?\0]+$/.test(name) ? `\`${name}\`` : misuse(`"${name}" cannot be the name of a table or column.`);
}

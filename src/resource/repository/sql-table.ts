import { misuse } from "../../core/contracts/errors.ts";
import type { Column } from "../../schema/columns.ts";
import type { SqlValue } from "../../storage/sql.ts";
import { parseInt64 } from "../../values/int64.ts";
import { toJson } from "../../values/json.ts";
import { isWellFormed } from "../../values/unicode.ts";
import { refuseValue } from "./conflict.ts";
import type { PrimaryKey } from "./keys.ts";

export interface TableDescription extends PrimaryKey {
  name: string;
  schema?: string;
  columns: readonly Column[];
  isKeyGuessed?: boolean;
}

/** The only source of names in a statement: all else is a bound value. */
export interface Table extends TableDescription {
  column(field: string): Column;
}

export function tableOf(description: TableDescription): Table {
  const { name, keys, columns } = description;
  for (const each of [name, ...columns.map((column) => column.name)]) {
    if (!/^[^`"?\0]+$/.test(each)) misuse(`"${each}" cannot be the name of a table or column.`);
  }
  const byField = new Map(columns.map((column) => [column.field, column]));
  const column = (field: string) =>
    byField.get(field) ?? misuse(`The table "${name}" has no field "${field}". Add it to "columns".`);
  keys.forEach(column);
  return { ...description, column };
}

/** Whether the column's values are text in a row. */
export function holdsText({ type }: Column): boolean {
  return type === "text" || type === "decimal" || type === "time" || type === "date" || type === "uuid";
}

/** SQL would take the text "1" for the number 1, where a permission's `===` does not. */
export function fits(column: Column, value: unknown): boolean {
  if (holdsText(column)) return typeof value === "string" || value instanceof Date;
  if (column.type === "boolean") return typeof value === "boolean";
  return column.type !== "json" && (typeof value === "bigint" || Number.isFinite(value));
}

/** Refuses a value that would not come back as it was written. */
export function checkStorable({ field, type }: Column, value: unknown): void {
  // UTF-8 cannot hold it, so the row would never again equal what was read of it.
  if (typeof value === "string" && !isWellFormed(value))
    refuseValue(field, "characters", "Must not hold half a surrogate pair.");
  if (type !== "integer" && type !== "bigint") return;
  const isInexact =
    typeof value === "bigint"
      ? parseInt64(`${value}`) === undefined
      : typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (isInexact) refuseValue(field, "range", "The number is too large to be kept exactly.");
}

/** A value as SQLite holds it. */
export function toStored({ type, asDate }: Column, value: unknown): SqlValue {
  if (value === null || value === undefined) return null;
  if (type === "json") return toJson(value);
  if (asDate?.unitMs) return Math.floor(new Date(value as string).getTime() / asDate.unitMs);
  if (value instanceof Date) return value.toISOString();
  // D1 binds no bigint, and an integer column turns the digits back into one.
  if (typeof value === "bigint") return `${value}`;
  if (typeof value === "object")
    misuse(`A ${type} column cannot hold an object. Make it "json", or convert the value.`);
  return typeof value === "boolean" ? +value : (value as SqlValue);
}

/** A value as a row holds it, from what SQLite gives. */
export function fromStored({ type, field, asDate }: Column, value: unknown): unknown {
  if (value === null || type === "text") return value;
  if (asDate) return new Date(asDate.unitMs ? Number(value) * asDate.unitMs : (value as string));
  if (type === "integer") {
    const isLarge = typeof value === "string" && !Number.isSafeInteger(Number(value));
    return isLarge ? (parseInt64(value) ?? value) : value;
  }
  if (type === "boolean") return !!value;
  if (type === "json") return typeof value === "string" ? parseExactly(value, field) : value;
  if (type === "real") return typeof value === "string" && parseInt64(value) ? Number(value) : value;
  if (type === "bigint") return parseInt64(`${value}`) ?? value;
  return `${value}`;
}

/** A rounded number would be sent as if it were the stored one, and the next write would store it. */
function parseExactly(json: string, field: string): unknown {
  const literals = /\d{16}/.test(json) ? (json.match(/"(?:[^"\\]|\\.)*"|[-+.\deE]+/g) ?? []) : [];
  const rounded = literals.find((literal) => /^-?\d{16,}$/.test(literal) && `${Number(literal)}` !== literal);
  if (rounded)
    misuse(`The JSON in "${field}" holds ${rounded}, which a number cannot hold exactly. Store it as a string.`);
  return JSON.parse(json);
}

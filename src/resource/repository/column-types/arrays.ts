// Postgres's arrays. A row holds a list, in which each item is what a column of its type would hold.

import { isDecimal } from "../../../values/decimal.ts";
import { comparable } from "../../../values/plain-data.ts";
import type { Bind, Refusal, TableColumn } from "./rules.ts";

/** The types of item that are compared in an array of their own type, which a GIN index serves. */
const COMPARED = /^(text|varchar|uuid|smallint|integer|bigint|numeric|real|date|timestamp|timestamptz)$/;

/** In JSON, a long number would be rounded. */
export function arraySelected(name: string, { sqlType }: TableColumn): string {
  return sqlType === "bigint" || sqlType === "numeric" ? `${name}::text[]` : name;
}

export function readItems(stored: unknown, item: TableColumn): unknown {
  if (item.type === "json") return stored;
  if (Array.isArray(stored)) return stored.map((each) => readItems(each, item));
  return typeof stored === "string" ? item.rules.postgres.read(stored, item) : stored;
}

/** Postgres would make what it can of any JSON: a list of the text `{a,b}`, and text of a number. */
export function arrayRefusal(value: unknown, item: TableColumn): Refusal | undefined {
  if (!Array.isArray(value)) return ["type", "Must be a list."];
  for (const each of leavesOf(value)) {
    if (!isItem(each, item)) return ["type", `Each item must be of the type ${item.type}.`];
    const refusal = item.rules.refusal?.(each, item);
    if (refusal) return refusal;
  }
  return undefined;
}

export function arrayRounding(value: unknown, item: TableColumn): string | undefined {
  const items = Array.isArray(value) ? leavesOf(value).filter(item.rules.isValue) : [];
  return items.map((each) => item.rules.rounding?.(each as never, item)).find(Boolean);
}

/** Gives `undefined` where the two are better compared as JSON. */
export function arrayComparison(
  name: string,
  item: TableColumn,
  sign: string,
  list: unknown,
  bind: Bind,
): string | undefined {
  if (!COMPARED.test(`${item.sqlType}`)) return undefined;
  const { isLiteral = () => true } = item.rules.postgres;
  const fits = (each: unknown) => isItem(each, item) && isLiteral(`${comparable(each)}`);
  if (!Array.isArray(list) || !leavesOf(list).every(fits)) return "FALSE";
  const given = `${bind(literalOf(list))}::text::${item.sqlType}[]`;
  if (item.type !== "time" || !item.asDate) return `${name} ${sign} ${given}`;
  // A `Date` has no microseconds.
  const cut = `ARRAY(SELECT date_trunc('milliseconds', each) FROM unnest(${name}) AS each)`;
  return `${cut} ${sign} ARRAY(SELECT unnest(${given}))`;
}

function leavesOf(list: unknown[]): unknown[] {
  return list.flat(Infinity).filter((each) => each !== null);
}

/** JSON has no exact numbers, so those may come as numbers or as text. */
function isItem(value: unknown, { type, rules }: TableColumn): boolean {
  return type === "bigint" || type === "decimal" ? isDecimal(`${value}`) : rules.isValue(value);
}

function literalOf(value: unknown): string {
  if (Array.isArray(value)) return `{${value.map(literalOf)}}`;
  return value === null ? "NULL" : `"${`${comparable(value)}`.replace(/["\\]/g, "\\$&")}"`;
}

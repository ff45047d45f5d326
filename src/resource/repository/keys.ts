// A primary key may have several fields. A row is named, ordered and written by all of them.

import type { Condition } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { groupBy } from "../../values/group-by.ts";
import { toJson } from "../../values/json.ts";
import { comparable } from "../../values/plain-data.ts";
import type { AnyRow } from "./repository.ts";

/** What tells the rows of a table apart. See `Repository`. */
export interface PrimaryKey {
  key: string;
  keys: readonly string[];
}

type HasKeys = Pick<PrimaryKey, "keys">;

/** Reads the `key` option of a repository. */
export function primaryKeyOf(option: string | readonly string[] = "id"): PrimaryKey {
  const keys = [...new Set([option].flat())];
  const last = keys.at(-1) ?? misuse('"key" needs at least one field.');
  return { key: keys.includes("id") ? "id" : last, keys };
}

export function keyValues({ keys }: HasKeys, row: AnyRow): AnyRow {
  return Object.fromEntries(keys.map((field) => [field, row[field]]));
}

/** Keys of one column may come as numbers, as bigints or as text. */
export function keyText(key: unknown): string {
  return `${comparable(key)}`;
}

/** A value for a `Map`, which is the same for two keys just when their `keyText` is. It spares a number its spelling. */
export function keyId(key: unknown): number | string {
  if (Number.isSafeInteger(key)) return key as number;
  const text = keyText(key);
  const number = Number(text);
  return Number.isSafeInteger(number) && `${number}` === text ? number : text;
}

/** A text that is the same for two rows just when their keys are. */
export function identityOf({ keys }: HasKeys, row: AnyRow): string {
  return toJson(keys.map((field) => comparable(row[field])));
}

/** The condition that a row has the whole key of one of these. Rows that share a part of it share a term. */
export function keyIn({ keys }: HasKeys, rows: readonly AnyRow[]): Condition {
  const groupings = keys.map((field) => ({ field, groups: groupedBy(field, rows) }));
  const [fewest, ...others] = groupings.sort((one, other) => one.groups.length - other.groups.length);
  if (!fewest) return false;
  const { field, groups } = fewest;
  if (!others.length) return { field, op: "in", value: rows.map((row) => row[field]) };
  const rest = { keys: others.map((other) => other.field) };
  return { or: groups.map((group) => ({ and: [{ field, op: "eq", value: group[0]?.[field] }, keyIn(rest, group)] })) };
}

function groupedBy(field: string, rows: readonly AnyRow[]): AnyRow[][] {
  return [...groupBy(rows, (row) => comparable(row[field])).values()];
}

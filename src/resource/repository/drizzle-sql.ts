// What Drizzle's sql`…` gives, as far as a column's own functions need it.

import { misuse } from "../../core/contracts/errors.ts";
import { SqlText } from "../../schema/columns.ts";
import type { Casing, DrizzleColumn } from "./drizzle-table.ts";
import { memberOf, nameOf } from "./drizzle-table.ts";

interface DrizzleSql {
  queryChunks: readonly unknown[];
}

export function isSql(value: unknown): value is DrizzleSql {
  return "queryChunks" in Object(value);
}

/** Its own words, without what is put into it. */
export function wordsIn({ queryChunks }: DrizzleSql): string {
  return queryChunks.map((chunk) => (kindOf(chunk) === "StringChunk" ? textIn(chunk) : "")).join("");
}

/** `field` is the one whose function gave it. */
export function sqlTextOf(sql: DrizzleSql, field: string, casing: Casing | undefined): SqlText {
  const spell = (chunk: unknown): string => {
    if (isSql(chunk)) return chunk.queryChunks.map(spell).join("");
    if (kindOf(chunk) === "StringChunk") return textIn(chunk);
    if (chunk === null || typeof chunk === "boolean" || Number.isFinite(chunk)) return `(${chunk})`;
    // A backslash means one thing or another, by a setting of Postgres.
    if (typeof chunk === "string" && !/[\\\0]/.test(chunk)) return `'${chunk.replaceAll("'", "''")}'`;
    const { table } = Object(chunk) as DrizzleColumn;
    if (table) return `"${memberOf(table, "Name")}"."${nameOf(chunk as DrizzleColumn, casing)}"`;
    misuse(`The SQL that gives "${field}" may hold columns, numbers and plain text. Give a value in its place.`);
  };
  return new SqlText(`(${spell(sql)})`);
}

function kindOf(chunk: unknown): string | undefined {
  return memberOf(Object(chunk).constructor, "entityKind");
}

function textIn(chunk: unknown): string {
  return [(chunk as { value: string | string[] }).value].flat().join("");
}

// A statement that the app has written.

import { misuse } from "../../core/contracts/errors.ts";
import { SqlText } from "../../schema/columns.ts";
import type { SqlValue, Statement } from "../../storage/sql.ts";
import { mapPlaceholders } from "../../storage/sql.ts";
import type { SqlWriter } from "./sql-writer.ts";

export function ownSql(writer: SqlWriter, given: string, params: readonly unknown[]): Statement {
  const sql = given.replace(/;\s*$/, "");
  if (params.includes(undefined)) misuse(`A parameter of sql() is undefined. Give a value, or null: ${sql}`);
  const values = params.map(writer.dialect.param);
  if (!params.some((each) => each instanceof SqlText)) return { sql, values, isOwn: true };
  const spelt = (at: number) => (params[at] instanceof SqlText ? params[at].sql : writer.bind(values[at] as SqlValue));
  return { ...writer.statement(mapPlaceholders(sql, spelt)), isOwn: true };
}

export function isQuery(sql: string): boolean {
  const bare = sql.replace(/'[^']*'|"[^"]*"|--[^\n]*|\/\*.*?\*\//gs, " ");
  return /^\s*(SELECT|WITH|VALUES)\b/i.test(bare) && !/\b(INTO|DELETE\s+FROM|UPDATE\b.*\bSET)\b/is.test(bare);
}

/** Whether it inserts into that table, or deletes from it. */
export function mayResize(sql: string, table: string): boolean {
  const targets = sql.matchAll(/\b(?:INTO|DELETE\s+FROM)\s+(?:\S+\.)?(?:["`[]([^"`\]]+)|([^\s(]+))/gi);
  return [...targets].some(([, quoted, bare]) => (quoted ?? bare)?.toLowerCase() === table.toLowerCase());
}

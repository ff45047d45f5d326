// D1's only transaction is a batch, which is sent whole. So its statements hold their own checks, and find the keys
// that the database gives to new rows by themselves.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Driver, Statement } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import type { TableColumn } from "./column-types/rules.ts";
import { COLUMN_TYPES } from "./column-types/table.ts";
import type { AnyRow } from "./repository.ts";
import { SKIPPED, UNEXPECTED } from "./sql-checks.ts";
import { columnsIn, sqlIn } from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import type { SqlWriter } from "./sql-writer.ts";
import { readValue } from "./sql-writer.ts";
import { givenAsJson, operandOf, SQLITE } from "./sqlite.ts";

/** Fails unless this many rows pass `where`. */
export function expectCountSql(writer: SqlWriter, table: Table, where: Condition, count: number): Statement {
  const source = writer.source(table);
  return failUnless(
    writer,
    `(SELECT count(*) FROM ${source.name} WHERE ${writer.where(source, where)}) = ${count}`,
    UNEXPECTED,
  );
}

/** Fails unless each row that was `seen` is still in the table, with the same values. */
export function expectRowsSql(writer: SqlWriter, table: Table, seen: readonly AnyRow[]): Statement {
  const source = writer.source(table);
  const columns = Object.keys(seen[0] as AnyRow).map(table.column);
  const { from, at } = givenAsJson(columns, seen, writer.bind);
  const same = columns.map((column) => {
    const name = operandOf(writer.column(source, column), column);
    return column.rules.sqlite.isSame?.(name, at(column)) ?? `${name} IS ${at(column)}`;
  });
  const found = `SELECT count(*) FROM ${from} CROSS JOIN ${source.name} WHERE ${same.join(" AND ")}`;
  return failUnless(writer, `(${found}) >= ${seen.length}`, UNEXPECTED);
}

/** Fails with `word` unless the statement before it has written this many rows. What a view's trigger writes is not counted. */
export function expectWrittenSql(writer: SqlWriter, table: Table, count: number, word: string): Statement {
  const isView = `EXISTS (SELECT 1 FROM sqlite_master WHERE type = 'view' AND name = ${writer.bind(table.name)} COLLATE NOCASE)`;
  return failUnless(writer, `CASE WHEN changes() >= ${count} THEN 1 ELSE ${isView} END`, word);
}

/** Fails if the delete before it has left one of its rows. One that a cascade took first is not counted, but gone. */
export function expectDeletedSql(writer: SqlWriter, table: Table, where: Condition, count: number): Statement {
  const source = writer.source(table);
  const areGone = `NOT EXISTS (SELECT 1 FROM ${source.name} WHERE ${writer.where(source, where)})`;
  return failUnless(writer, `CASE WHEN changes() >= ${count} THEN 1 ELSE ${areGone} END`, SKIPPED);
}

/** Fails with `word` unless the statement before it has changed a row. */
export function expectChangedSql(writer: SqlWriter, word: string): Statement {
  return failUnless(writer, "changes() > 0", word);
}

/** Runs a query, and fails with `word` unless it finds a row. */
export function expectFoundSql(writer: SqlWriter, { sql, values }: Statement, word: string): Statement {
  // On a line of its own, since it may end in a comment.
  return { ...failUnless(writer, `EXISTS (${sql}\n)`, word), values };
}

/**
 * Inserts rows under parents that an earlier statement has inserted. Those are the last of their table, so each row
 * names its parent by how far from the end that is. `back` is null where the row has its parent's key in `field`.
 */
export function insertUnderNewSql(
  writer: SqlWriter,
  table: Table,
  rows: readonly AnyRow[],
  { parent, field, back }: { parent: Table; field: string; back: readonly (number | null)[] },
): Statement {
  const columns = columnsIn(table, rows);
  const distance: TableColumn = { field: "restline.back", name: "", type: "integer", rules: COLUMN_TYPES.integer };
  const { from, at } = givenAsJson(
    [...columns.filter((column) => !sqlIn(rows[0], column)), distance],
    rows.map((row, place) => ({ ...row, [distance.field]: back[place] })),
    writer.bind,
  );
  const key = newKeysSql(writer, parent, "=", at(distance));
  const values = columns.map((column) =>
    column.field === field ? `ifnull(${at(column)}, (${key}))` : (sqlIn(rows[0], column) ?? at(column)),
  );
  const names = columns.map(({ name }) => SQLITE.quote(name));
  return writer.statement(`INSERT INTO ${writer.source(table).name} (${names}) SELECT ${values} FROM ${from}`);
}

/** The key of the row that lies `back` from the end of the table, or with `>=` of that and all after it. */
export function newKeysSql(writer: SqlWriter, table: Table, sign: "=" | ">=", back: string): string {
  const { name } = writer.source(table);
  // With its table's name, or else one without a rowid would be given that of json_each.
  const last = `(SELECT max(newest._rowid_) FROM ${name} AS newest)`;
  const key = SQLITE.quote(table.column(table.key).name);
  return `SELECT parent.${key} FROM ${name} AS parent WHERE parent._rowid_ ${sign} ${last} - (${back})`;
}

export function isWithoutRowid(error: unknown): boolean {
  return /no such column: \w+\._rowid_/.test(`${error}`);
}

/** For a table without a rowid: as many keys as the default of its key gives, or none if it has no default. */
export async function keysByDefault(driver: Driver, table: Table, count: number): Promise<unknown[]> {
  const column = table.column(table.key);
  const asked = "SELECT dflt_value AS sql FROM pragma_table_info(?) WHERE name = ? COLLATE NOCASE";
  const [{ sql } = {}] = await runSql(driver, { sql: asked, values: [table.name, column.name] });
  if (!sql) return [];
  // The LIMIT keeps SQLite from working the default out anew each time that its value is named.
  const made = `SELECT (${sql}) AS made FROM json_each(?) LIMIT -1 OFFSET 0`;
  const rows = await runSql(driver, {
    sql: `SELECT ${SQLITE.selected("made", column)} AS made FROM (${made})`,
    values: [JSON.stringify(new Array(count).fill(0))],
  });
  return rows.map((row) => readValue(SQLITE, column, row.made));
}

/** Only a trigger may raise an error of its own, but a bad JSON path is one too. */
function failUnless(writer: SqlWriter, test: string, word: string): Statement {
  return writer.statement(`SELECT json_extract('{}', iif(${test}, '$', '${word}'))`);
}

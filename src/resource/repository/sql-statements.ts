// The statements that write. Each is one, however many rows it is given.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Column } from "../../schema/columns.ts";
import type { Statement } from "../../storage/sql.ts";
import type { AnyRow } from "./repository.ts";
import type { Table } from "./sql-table.ts";
import { checkStorable } from "./sql-table.ts";
import type { SqlWriter } from "./sql-writer.ts";

export function insertSql(writer: SqlWriter, table: Table, rows: readonly AnyRow[]): Statement {
  const source = writer.source(table);
  const columns = columnsIn(table, rows);
  const names = columns.map(({ name }) => writer.dialect.quote(name));
  const values = columns.length
    ? `(${names}) ${writer.dialect.insert(source.name, columns, rows, writer.bind)}`
    : "DEFAULT VALUES";
  return writer.statement(`INSERT INTO ${source.name} ${values} RETURNING ${writer.results(source)}`);
}

/**
 * For SQLite, whose batch cannot wait for the keys that an earlier insert is given. Those rows are the last of their
 * table, so each new row names its parent by how far from the end that is. `back` is null where it has the key itself.
 */
export function insertUnderNewSql(
  writer: SqlWriter,
  table: Table,
  rows: readonly AnyRow[],
  parent: Table,
  field: string,
  back: readonly (number | null)[],
): Statement {
  const { dialect } = writer;
  const { name } = writer.source(table);
  const parents = writer.source(parent).name;
  const columns = columnsIn(table, rows);
  const distance: Column = { field: "restline.back", name: "", type: "integer" };
  const { from, at } = dialect.given(
    name,
    [...columns, distance],
    rows.map((row, place) => ({ ...row, [distance.field]: back[place] })),
    writer.bind,
  );
  const key = `SELECT ${dialect.quote(parent.column(parent.key).name)} FROM ${parents} WHERE rowid = (SELECT max(rowid) FROM ${parents}) - (${at(distance)})`;
  const values = columns.map((column) => (column.field === field ? `ifnull(${at(column)}, (${key}))` : at(column)));
  return writer.statement(
    `INSERT INTO ${name} (${columns.map((column) => dialect.quote(column.name))}) SELECT ${values} FROM ${from}`,
  );
}

export function updateSql(writer: SqlWriter, table: Table, where: Condition, changes: AnyRow): Statement {
  const source = writer.source(table);
  const columns = columnsIn(table, [changes]);
  const set = columns.length && writer.dialect.assign(source.name, columns, changes, writer.bind);
  const test = writer.where(source, where);
  const results = writer.results(source);
  return writer.statement(
    set
      ? `UPDATE ${source.name} SET ${set} WHERE ${test} RETURNING ${results}`
      : `SELECT ${results} FROM ${source.name} WHERE ${test}`,
  );
}

/** Gives each row that passes `where` the values of the one in `rows` that has its key. */
export function updateEachSql(writer: SqlWriter, table: Table, where: Condition, rows: readonly AnyRow[]): Statement {
  const { quote } = writer.dialect;
  const source = writer.source(table);
  const columns = columnsIn(table, rows);
  const keys = columns.filter(({ field }) => table.keys.includes(field));
  const { from, at } = writer.dialect.given(source.name, columns, rows, writer.bind);
  const set = columns
    .filter((column) => !keys.includes(column))
    .map((column) => `${quote(column.name)} = ${at(column)}`);
  const isSameRow = keys.map((key) => `${source.name}.${quote(key.name)} = ${at(key)}`).join(" AND ");
  return writer.statement(
    `UPDATE ${source.name} SET ${set} FROM ${from} WHERE ${isSameRow} AND ${writer.where(source, where)}`,
  );
}

export function deleteSql(writer: SqlWriter, table: Table, where: Condition): Statement {
  const source = writer.source(table);
  return writer.statement(`DELETE FROM ${source.name} WHERE ${writer.where(source, where)} RETURNING 1`);
}

/** What the error of a statement holds when it has not found the rows that it expected. */
export const UNEXPECTED = "restline_unexpected_rows";

/** For SQLite: fails, and with it its whole batch, unless the rows that pass `where` are those that were `seen`. */
export function expectSql(writer: SqlWriter, table: Table, where: Condition, seen: readonly AnyRow[]): Statement {
  const source = writer.source(table);
  const tests = [`(SELECT count(*) FROM ${source.name} WHERE ${writer.where(source, where)}) = ${seen.length}`];
  if (seen.length) {
    const columns = Object.keys(seen[0] as AnyRow).map(table.column);
    const { from, at } = writer.dialect.given(source.name, columns, seen, writer.bind);
    const same = columns.map((column) => {
      const name = `${source.name}.${writer.dialect.quote(column.name)}`;
      return column.type === "json"
        ? `ifnull(json(${name}), 'null') = ifnull(json(${at(column)}), 'null')`
        : `${name} IS ${at(column)}`;
    });
    tests.push(
      `(SELECT count(*) FROM ${from} CROSS JOIN ${source.name} WHERE ${same.join(" AND ")}) >= ${seen.length}`,
    );
  }
  // Only a trigger may raise an error of its own, but a bad JSON path is one too.
  return writer.statement(`SELECT json_extract('{}', iif(${tests.join(" AND ")}, '$', '${UNEXPECTED}'))`);
}

/** For Postgres: holds the rows until the transaction ends, and gives them to be compared. */
export function lockSql(writer: SqlWriter, table: Table, where: Condition): Statement {
  const source = writer.source(table);
  return writer.statement(
    `SELECT ${writer.results(source)} FROM ${source.name} WHERE ${writer.where(source, where)} FOR UPDATE`,
  );
}

function columnsIn(table: Table, rows: readonly AnyRow[]): Column[] {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))].map(table.column);
  for (const column of columns) for (const row of rows) checkStorable(column, row[column.field]);
  return columns;
}

// The statements that write. Each is one, however many rows it is given.

import type { Condition } from "../../core/contracts/condition.ts";
import { SqlText } from "../../schema/columns.ts";
import type { Statement } from "../../storage/sql.ts";
import type { TableColumn } from "./column-types/rules.ts";
import { checkStorable } from "./columns.ts";
import type { Given } from "./dialect.ts";
import type { AnyRow } from "./repository.ts";
import type { Table } from "./sql-table.ts";
import type { SqlWriter } from "./sql-writer.ts";

export function insertSql(writer: SqlWriter, table: Table, rows: readonly AnyRow[]): Statement {
  const source = writer.source(table);
  const columns = columnsIn(table, rows);
  const into = `INSERT INTO ${source.name}`;
  const returning = `RETURNING ${writer.results(source)}`;
  if (!columns.length) return writer.statement(`${into} DEFAULT VALUES ${returning}`);
  const { from, at } = valuesOf(writer, table, columns, rows);
  const names = columns.map(({ name }) => writer.dialect.quote(name));
  const values = from ? `SELECT ${columns.map(at)} FROM ${from}` : `VALUES (${columns.map(at)})`;
  return writer.statement(`${into} (${names}) ${values} ${returning}`);
}

/** `amounts` are added to the numbers that their fields hold. */
export function updateSql(
  writer: SqlWriter,
  table: Table,
  where: Condition,
  changes: AnyRow,
  amounts: AnyRow = {},
): Statement {
  const source = writer.source(table);
  const results = writer.results(source);
  const sums = () =>
    Object.entries(amounts).map(([field, amount]) => {
      const column = table.column(field);
      // As text, a whole number keeps every digit.
      const digits = writer.bind(`${Number.isInteger(amount) ? BigInt(amount as number) : amount}`);
      return `${writer.dialect.quote(column.name)} = coalesce(${writer.column(source, column)}, 0) + CAST(${digits} AS NUMERIC)`;
    });
  const set = [...assignments(writer, table, changes), ...sums()];
  const test = writer.where(source, where);
  return writer.statement(
    set.length
      ? `UPDATE ${source.name} SET ${set} WHERE ${test} RETURNING ${results}`
      : `SELECT ${results} FROM ${source.name} WHERE ${test}`,
  );
}

function assignments(writer: SqlWriter, table: Table, changes: AnyRow): string[] {
  const columns = columnsIn(table, [changes]);
  if (!columns.length) return [];
  const { from, at } = valuesOf(writer, table, columns, [changes]);
  const names = columns.map(({ name }) => writer.dialect.quote(name));
  return from
    ? [`(${names}) = (SELECT ${columns.map(at)} FROM ${from})`]
    : columns.map((column, place) => `${names[place]} = ${at(column)}`);
}

/** Gives each row that passes `where` the values of the one in `rows` that has its key, or the same part of that. */
export function updateEachSql(writer: SqlWriter, table: Table, where: Condition, rows: readonly AnyRow[]): Statement {
  const source = writer.source(table);
  const columns = columnsIn(table, rows, "besideKey");
  const { from, at } = valuesOf(writer, table, columns, rows);
  const set = columns
    .filter(({ isKey }) => !isKey)
    .map((column) => `${writer.dialect.quote(column.name)} = ${at(column)}`);
  const isSameRow = columns.filter(({ isKey }) => isKey).map((key) => `${writer.column(source, key)} = ${at(key)}`);
  const test = [...isSameRow, writer.where(source, where)].join(" AND ");
  return writer.statement(`UPDATE ${source.name} SET ${set}${from ? ` FROM ${from}` : ""} WHERE ${test} RETURNING 1`);
}

export function deleteSql(writer: SqlWriter, table: Table, where: Condition): Statement {
  const source = writer.source(table);
  return writer.statement(`DELETE FROM ${source.name} WHERE ${writer.where(source, where)} RETURNING 1`);
}

/** Holds the rows until the transaction ends, and gives them to be compared. Other rows may still come to refer to them. */
export function lockSql(writer: SqlWriter, table: Table, where: Condition): Statement {
  const source = writer.source(table);
  return writer.statement(
    `SELECT ${writer.results(source)} FROM ${source.name} WHERE ${writer.where(source, where)} FOR NO KEY UPDATE`,
  );
}

/** The columns that the rows name, once each value that is to be written has been checked. */
export function columnsIn(table: Table, rows: readonly AnyRow[], written: "all" | "besideKey" = "all"): TableColumn[] {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))].map(table.column);
  for (const column of columns.filter(({ isKey }) => written === "all" || !isKey)) {
    for (const row of rows) if (!sqlIn(row, column)) checkStorable(column, row[column.field]);
  }
  return columns;
}

/** The SQL that gives a column its value, if any. The rows of one statement have the same. */
export function sqlIn(row: AnyRow | undefined, { field }: TableColumn): string | undefined {
  const value = row?.[field];
  return value instanceof SqlText ? value.sql : undefined;
}

function valuesOf(writer: SqlWriter, table: Table, columns: readonly TableColumn[], rows: readonly AnyRow[]): Given {
  const plain = columns.filter((column) => !sqlIn(rows[0], column));
  const { from, at } = writer.dialect.given(table, plain, rows, writer.bind);
  return { from, at: (column) => sqlIn(rows[0], column) ?? at(column) };
}

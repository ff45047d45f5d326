// Reads. A row and its children are of one moment: they come in one statement, or else in one transaction.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Planned, Statement, StoredRow } from "../../storage/sql.ts";
import { isMissingTable } from "../../storage/sql-causes.ts";
import { withRetries } from "../../storage/sql-failures.ts";
import { NoBatch } from "../../storage/sqlite-driver.ts";
import { attachChildren, childOrder, childQuery } from "./children.ts";
import type { TableColumn } from "./column-types/rules.ts";
import type { Dialect } from "./dialect.ts";
import type { Children, JoinedQuery } from "./engine.ts";
import { byOrder } from "./query-rows.ts";
import type { AnyRow, Order } from "./repository.ts";
import { refuseByCause } from "./sql-errors.ts";
import type { Session } from "./sql-session.ts";
import { runStatement } from "./sql-session.ts";
import type { Table } from "./sql-table.ts";
import type { Source } from "./sql-writer.ts";
import { readRow, readRows, readValue, SqlWriter, tableBehind } from "./sql-writer.ts";

export function findRows(session: Session, table: Table, query: JoinedQuery): Promise<AnyRow[]> {
  const find = (each: JoinedQuery) => (each.children?.length ? findWhole : findOwn)(session, table, each);
  return session.dialect.findInOrder(table, query, find, session.driver);
}

export async function countRows(session: Session, table: Table, where: Condition): Promise<number> {
  const [counted] = await runStatement(session, table, "SELECT", (writer) => {
    const source = writer.source(table);
    return writer.statement(`SELECT count(*) AS total FROM ${source.name} WHERE ${writer.where(source, where)}`);
  });
  return Number(counted?.total);
}

/** The children of the rows that have these `keys`, or one of those that `selectMore` selects. */
export function childrenSql(
  writer: SqlWriter,
  children: Children,
  keys: readonly unknown[],
  selectMore?: () => string,
): Statement {
  const source = writer.source(tableBehind(children.repository));
  const { where, orderBy } = childQuery(children, keys);
  const tests = keys.length || !selectMore ? [writer.where(source, where)] : [];
  if (selectMore) tests.push(`${writer.column(source, source.table.column(children.from))} IN (${selectMore()})`);
  const order = goByNumbers(source.table, orderBy) ? "" : ` ORDER BY ${writer.order(source, orderBy)}`;
  return writer.statement(`SELECT ${writer.results(source)} FROM ${source.name} WHERE ${tests.join(" OR ")}${order}`);
}

/** What `childrenSql` has found, in its order. */
export function readChildren(dialect: Dialect, children: Children, stored: readonly StoredRow[] | undefined): AnyRow[] {
  const table = tableBehind(children.repository);
  const orderBy = childOrder(children);
  const rows = readRows(dialect, { table }, stored);
  return goByNumbers(table, orderBy) ? rows.sort(byOrder(orderBy)) : rows;
}

/** Numbers have no collation, and are sorted here. SQLite's sorter would add a third to the time of the statement. */
function goByNumbers(table: Table, orderBy: readonly Order[]): boolean {
  return orderBy.every(({ field }) => table.column(field).type === "integer");
}

async function findOwn(session: Session, table: Table, query: JoinedQuery): Promise<AnyRow[]> {
  const stored = await runStatement(session, table, "SELECT", (writer) => ownSql(writer, table, query));
  return readRows(session.dialect, { table, joined: query.joined }, stored);
}

/** Rows come without their children where those lie in another database, or where a wrapper of D1 has no batch. */
function findWhole(session: Session, table: Table, query: JoinedQuery): Promise<AnyRow[]> {
  return (session.dialect.listOf ? findNested : findInTransaction)(session, table, query).catch((error) =>
    error instanceof NoBatch || isMissingTable(error) ? findOwn(session, table, query) : Promise.reject(error),
  );
}

async function findInTransaction({ driver, dialect }: Session, table: Table, query: JoinedQuery): Promise<AnyRow[]> {
  const { children = [], joined } = query;
  const key = table.column(table.key);
  const childrenOf =
    (each: Children): Planned =>
    ([parents]) => {
      const writer = new SqlWriter(dialect);
      if (parents)
        return childrenSql(
          writer,
          each,
          parents.map((row) => readValue(dialect, key, row[key.name])),
        );
      const source = writer.source(table, joined);
      return childrenSql(writer, each, [], () => selectSql(writer, source, writer.column(source, key), query));
    };
  const planned = [() => ownSql(new SqlWriter(dialect), table, query), ...children.map(childrenOf)];
  const [parents, ...lists] = await withRetries(true, () => driver.transact(planned), driver).catch((error) => {
    refuseByCause(error, [{ table }], "SELECT");
    throw error;
  });
  const rows = readRows(dialect, { table, joined }, parents);
  for (const [at, each] of children.entries()) {
    attachChildren(rows, table.key, each, readChildren(dialect, each, lists[at]));
  }
  return rows;
}

async function findNested(session: Session, table: Table, query: JoinedQuery): Promise<AnyRow[]> {
  const { dialect } = session;
  const { children = [], joined } = query;
  const stored = await runStatement(session, table, "SELECT", (writer) => nestedSql(writer, table, query));
  return stored.map((each) => {
    const row = readRow(dialect, { table, joined }, each);
    for (const [at, { field, repository, to }] of children.entries()) {
      const { columns } = tableBehind(repository);
      const lists: unknown[][] = JSON.parse((each[`restline_${at}`] as string | null) ?? "[]");
      const found = lists.map((values) =>
        Object.fromEntries(columns.map((column, place) => [column.field, readValue(dialect, column, values[place])])),
      );
      row[field] = to ? found.map((link) => link[to]) : found;
    }
    return row;
  });
}

/** The page is cut first, so that no children are gathered for the rows before its offset. */
function nestedSql(writer: SqlWriter, table: Table, query: JoinedQuery): Statement {
  const { dialect } = writer;
  const source = writer.source(table, query.joined);
  const key = table.column(table.key);
  const lists = (query.children ?? []).map((children, at) => {
    const inner = writer.aliased(children.repository);
    const results = inner.table.columns.map((column) => dialect.selected(writer.column(inner, column), column));
    const from = inner.table.column(children.from);
    const cast = areAlike(from, key) ? "" : "::text";
    const list = dialect.listOf?.(results, writer.order(inner, childOrder(children).slice(1)));
    return `(SELECT ${list} FROM ${inner.from} WHERE ${writer.column(inner, from)}${cast} = page.restline_key${cast}) AS restline_${at}`;
  });
  const page = selectSql(
    writer,
    source,
    `${writer.results(source)}, ${writer.column(source, key)} AS restline_key`,
    query,
  );
  return writer.statement(`SELECT page.*, ${lists} FROM (${page}) AS page`);
}

/** Whether the database can compare the two columns as they are. */
function areAlike(one: TableColumn, other: TableColumn): boolean {
  return (
    one.sqlType === other.sqlType ||
    [one, other].every(({ sqlType }) => /^(smallint|integer|bigint|numeric)$/.test(`${sqlType}`))
  );
}

function ownSql(writer: SqlWriter, table: Table, query: JoinedQuery): Statement {
  const source = writer.source(table, query.joined);
  return writer.statement(selectSql(writer, source, writer.results(source), query));
}

function selectSql(writer: SqlWriter, source: Source, results: string, query: JoinedQuery): string {
  const { where = true, orderBy = [], limit = Infinity, offset = 0 } = query;
  const select = `SELECT ${results} FROM ${source.name} WHERE ${writer.where(source, where)}`;
  const order = orderBy.length ? ` ORDER BY ${writer.order(source, orderBy)}` : "";
  const page = `${select}${order} LIMIT ${limitSql(writer, limit)}`;
  return offset ? `${page} OFFSET ${writer.dialect.unplanned(writer.bind(offset))}` : page;
}

function limitSql(writer: SqlWriter, limit: number): string {
  if (limit < 0 || limit === Infinity) return writer.dialect.unlimited;
  // SQLite plans a statement anew each time that its LIMIT is bound.
  return Number.isSafeInteger(limit) ? `${limit}` : writer.bind(limit);
}

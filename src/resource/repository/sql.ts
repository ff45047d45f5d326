import type { Condition } from "../../core/contracts/condition.ts";
import { checkDatabase, type DatabaseSource, driverFor } from "../../storage/database.ts";
import type { Driver, Statement, StoredRow } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import type { ColumnOption } from "./columns.ts";
import { declaredColumns, valuesToWrite } from "./columns.ts";
import { readDrizzle } from "./drizzle.ts";
import type { DrizzleTable } from "./drizzle-table.ts";
import type { JoinedQuery } from "./engine.ts";
import { withEngine } from "./engine.ts";
import { primaryKeyOf } from "./keys.ts";
import { postgresDialect } from "./postgres.ts";
import type { AnyRow, Order, Repository, RowQuery } from "./repository.ts";
import { refuseByCause } from "./sql-errors.ts";
import { deleteSql, insertSql, updateSql } from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import { tableOf } from "./sql-table.ts";
import { writeSteps } from "./sql-transaction.ts";
import type { SqlEngine } from "./sql-writer.ts";
import { readRow, SqlWriter } from "./sql-writer.ts";
import { isTimeAsText, sqliteDialect } from "./sqlite.ts";
import { findInTimeOrder } from "./sqlite-times.ts";

export interface SqlRepositoryOptions<Row, Env> {
  database: DatabaseSource<Env>;
  table: string;
  /** The field of the primary key, or all its fields. Default: `id`. */
  key?: (keyof Row & string) | readonly (keyof Row & string)[];
  /** Each field's type, with the column's name where it is another. Columns that are left out are never touched. */
  columns: { [Field in keyof Row]-?: ColumnOption };
}

interface DrizzleOptions<Table, Env> {
  database: DatabaseSource<Env>;
  /** It gives the table's name, its key, its columns and the type of its rows. */
  table: Table;
  /** As Drizzle is told, for columns that have no name of their own. */
  casing?: "snake_case";
}

type Call<Env> = [env: Env, request?: object];

/**
 * Keeps rows in a table of D1, SQLite or Postgres. Each method is one statement. The table is yours to make.
 *
 * @example
 * const zoos = sqlRepository<Zoo, Env>({
 *   database: (env) => env.DB,
 *   table: "zoos",
 *   columns: { id: "integer", name: "text", openedAt: { type: "time", name: "opened_at" } },
 * });
 * const animals = sqlRepository({ database: (env: Env) => env.DB, table: drizzleTable });
 */
export function sqlRepository<Table extends DrizzleTable, Env = unknown>(
  options: DrizzleOptions<Table, Env>,
): Repository<Table["$inferSelect"], Env>;
export function sqlRepository<Row extends object = AnyRow, Env = unknown>(
  options: SqlRepositoryOptions<NoInfer<Row>, Env>,
): Repository<Row, Env>;
export function sqlRepository<Env>(
  options: SqlRepositoryOptions<AnyRow, Env> | DrizzleOptions<DrizzleTable, Env>,
): Repository<AnyRow, Env> {
  const table = tableOf(
    "columns" in options
      ? { name: options.table, ...primaryKeyOf(options.key), columns: declaredColumns(options.columns) }
      : readDrizzle(options.table, options.casing),
  );
  const dialects = { sqlite: sqliteDialect(), postgres: postgresDialect() };
  const what = `The database of "${table.name}"`;
  checkDatabase(options.database, what);
  const driverOf = ([env, request]: Call<Env>) => driverFor(options.database, env, request, what);

  async function run(driver: Driver, write: (writer: SqlWriter) => Statement): Promise<StoredRow[]> {
    const statement = write(new SqlWriter(dialects[driver.dialect]));
    try {
      return await runSql(driver, statement);
    } catch (error) {
      refuseByCause(error, [{ table }], statement.sql.split(" ", 1)[0] as string);
      throw error;
    }
  }

  async function rows(
    driver: Driver,
    write: (writer: SqlWriter) => Statement,
    joined?: JoinedQuery["joined"],
  ): Promise<AnyRow[]> {
    const source = { table, joined };
    return (await run(driver, write)).map((stored) => readRow(dialects[driver.dialect], source, stored));
  }

  const repository: Repository<AnyRow, Env> = {
    key: table.key,
    keys: table.keys,
    async find(query: JoinedQuery, ...call) {
      const driver = await driverOf(call);
      const find = (each: RowQuery) => rows(driver, (writer) => selectSql(writer, table, each), query.joined);
      const isText = ({ field, as }: Order) => !as || (!query.joined?.[field] && isTimeAsText(table.column(field)));
      return driver.dialect === "sqlite" && (query.orderBy ?? []).every(isText)
        ? findInTimeOrder(query, find)
        : find(query);
    },
    count: async (where, ...call) =>
      Number((await run(await driverOf(call), (writer) => countSql(writer, table, where)))[0]?.total),
    async insert(given, ...call) {
      const values = valuesToWrite(table.columns, given, "onInsert");
      return (await rows(await driverOf(call), (writer) => insertSql(writer, table, [values])))[0] as AnyRow;
    },
    update: async (where, changes, ...call) =>
      rows(await driverOf(call), (writer) =>
        updateSql(writer, table, where, valuesToWrite(table.columns, changes, "onUpdate")),
      ),
    delete: async (where, ...call) =>
      (await run(await driverOf(call), (writer) => deleteSql(writer, table, where))).length,
  };
  const engine: SqlEngine = {
    family: "sql",
    columns: table.columns,
    isKeyGuessed: table.isKeyGuessed,
    table,
    async write(steps, env, request) {
      const driver = await driverOf([env as Env, request]);
      return writeSteps(driver, dialects[driver.dialect], steps);
    },
  };
  return withEngine(repository, engine);
}

function selectSql(writer: SqlWriter, table: Table, query: JoinedQuery): Statement {
  const { where = true, orderBy = [], limit = -1, offset = 0, joined } = query;
  const source = writer.source(table, joined);
  const select = `SELECT ${writer.results(source)} FROM ${source.name} WHERE ${writer.where(source, where)}`;
  const order = orderBy.length ? ` ORDER BY ${orderBy.map((each) => writer.order(source, each))}` : "";
  // SQLite plans a statement anew each time that its LIMIT is bound.
  const most =
    limit < 0 || limit === Infinity
      ? writer.dialect.unlimited
      : Number.isSafeInteger(limit)
        ? limit
        : writer.bind(limit);
  return writer.statement(`${select}${order} LIMIT ${most} OFFSET ${writer.bind(offset)}`);
}

function countSql(writer: SqlWriter, table: Table, where: Condition): Statement {
  const source = writer.source(table);
  return writer.statement(`SELECT count(*) AS total FROM ${source.name} WHERE ${writer.where(source, where)}`);
}

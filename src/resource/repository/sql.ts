import { after } from "../../core/contracts/maybe-promise.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { checkDatabase, type DatabaseSource, driverFor } from "../../storage/database.ts";
import type { ColumnOption } from "./columns.ts";
import { declaredColumns, valuesToWrite } from "./columns.ts";
import { countingWrites } from "./counted-writes.ts";
import { readDrizzle } from "./drizzle.ts";
import type { Casing, DrizzleTable } from "./drizzle-table.ts";
import { withEngine } from "./engine.ts";
import { primaryKeyOf } from "./keys.ts";
import type { AnyRow, Repository } from "./repository.ts";
import { countRows, findRows } from "./sql-find.ts";
import { insertRow } from "./sql-insert.ts";
import type { Asking } from "./sql-session.ts";
import { openSession, runStatement } from "./sql-session.ts";
import { deleteSql, updateSql } from "./sql-statements.ts";
import { tableOf } from "./sql-table.ts";
import { writeSteps } from "./sql-transaction.ts";
import type { SqlEngine } from "./sql-writer.ts";
import { readRows } from "./sql-writer.ts";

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
  casing?: Casing;
}

type Call<Env> = [env: Env, request?: object];

/**
 * Keeps rows in a table of D1, SQLite or Postgres. Each method is one statement. The table is yours to make.
 *
 * D1's limits of 100 bound values and 50 bytes in a `LIKE` pattern do not apply to lists, conditions or search terms.
 * For a Postgres table that is given by `columns`, the columns' real types are read from the catalog, at most once a
 * minute.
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
  if ("columns" in options) warnOfUnknownOptions("sqlRepository", options, ["database", "table", "columns", "key"]);
  else warnOfUnknownOptions("sqlRepository", options, ["database", "table", "casing"]);
  const table = tableOf(
    "columns" in options
      ? { name: options.table, ...primaryKeyOf(options.key), columns: declaredColumns(options.columns) }
      : readDrizzle(options.table, options.casing),
  );
  const what = `The database of "${table.name}"`;
  checkDatabase(options.database, what);
  const driverOf = (...[env, request]: Call<Env>) => driverFor(options.database, env, request, what);
  const open = (asking: readonly Asking[], call: Call<Env>) =>
    after(driverOf(...call), (driver) => openSession(driver, table, asking));

  const repository: Repository<AnyRow, Env> = {
    key: table.key,
    keys: table.keys,
    find: async (query, ...call) => findRows(await open([query], call), table, query),
    count: async (where, ...call) => countRows(await open([{ where }], call), table, where),
    insert: async (values, ...call) => insertRow(await open([], call), repository, values),
    async update(where, changes, ...call) {
      const session = await open([{ where }], call);
      const values = valuesToWrite(table.columns, changes, "onUpdate");
      const verb = Object.keys(values).length ? "UPDATE" : "SELECT";
      const stored = await runStatement(session, table, verb, (writer) => updateSql(writer, table, where, values));
      return readRows(session.dialect, { table }, stored);
    },
    async delete(where, ...call) {
      const session = await open([{ where }], call);
      return (await runStatement(session, table, "DELETE", (writer) => deleteSql(writer, table, where))).length;
    },
  };
  const engine: SqlEngine = {
    family: "sql",
    columns: table.columns,
    isKeyGuessed: table.isKeyGuessed,
    table,
    describe: (env, request) => (table.describedUntil > Date.now() ? undefined : open([], [env as Env, request])),
    driverFor: (env, request) => driverOf(env as Env, request),
    write: async (steps, env, request) => writeSteps(await open(steps, [env as Env, request]), steps),
  };
  return withEngine(countingWrites(repository), engine);
}

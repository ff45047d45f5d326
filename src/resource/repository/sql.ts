import { parseInt64 } from "../../http/int64.ts";
import { toJson } from "../../http/json.ts";
import type { FromEnv } from "../../storage/bindings.ts";
import { databaseFor, runSql, type SqlDatabase, type SqlValue } from "../../storage/sql.ts";
import { refuseValue } from "./conflict.ts";
import type { AnyRow, Order, Repository, RowQuery } from "./repository.ts";
import { withEngine } from "./repository.ts";
import { refuseByCause } from "./sql-errors.ts";
import { type ColumnOption, fromStored, selected, type Table, tableOf, toStored } from "./sql-table.ts";
import { findInTimeOrder, shownTime } from "./sql-times.ts";
import { whereSql } from "./sql-where.ts";

/** D1's limit for one statement. */
const MOST_VALUES = 100;

type Call<Env> = [env: Env, request?: object];

export interface SqlRepositoryOptions<Row, Env> {
  database: FromEnv<Env, SqlDatabase>;
  table: string;
  /** Default: `id`. */
  key?: keyof Row & string;
  /** Each field's type, with the column's name where it is another. Columns that are left out are never touched. */
  columns: { [Field in keyof Row]-?: ColumnOption };
}

/**
 * Keeps rows in a table of D1, `bun:sqlite` or `node:sqlite`. Each method is one statement. The table is yours to make.
 *
 * @example
 * const zoos = sqlRepository<Zoo, Env>({
 *   database: (env) => env.DB,
 *   table: "zoos",
 *   columns: { id: "integer", name: "text", openedAt: { type: "text", name: "opened_at" } },
 * });
 */
export function sqlRepository<Row extends object = AnyRow, Env = unknown>(
  options: SqlRepositoryOptions<NoInfer<Row>, Env>,
): Repository<Row, Env> {
  const table = tableOf(options.table, options.columns);
  const all = table.columns.map((column) => selected(table, column)).join(", ");
  const run = ([env, request]: Call<Env>, sql: string, values: SqlValue[]) =>
    execute(databaseFor(options.database, env, request, `The database of "${options.table}"`), table, sql, values);
  const rows = async (call: Call<Env>, sql: string, values: SqlValue[]) =>
    (await run(call, sql, values)).map((stored) => fromStored(table, stored) as Row);

  function select(
    { where = true, orderBy = [], limit = -1, offset = 0 }: RowQuery,
    call: Call<Env>,
  ): Promise<AnyRow[]> {
    const values: SqlValue[] = [];
    const order = orderBy.map((each) => orderSql(table, each));
    const sql = `SELECT ${all} FROM ${table.sql} WHERE ${whereSql(where, table, values)}`;
    return rows(call, `${sql}${order.length ? ` ORDER BY ${order}` : ""} LIMIT ? OFFSET ?`, [
      ...values,
      limit,
      offset,
    ]) as Promise<AnyRow[]>;
  }

  const repository: Repository<Row, Env> = {
    key: table.column(options.key ?? "id").field,
    find: async (query, ...call) => (await findInTimeOrder(query, (each) => select(each, call))) as Row[],
    async count(where, ...call) {
      const values: SqlValue[] = [];
      const sql = `SELECT count(*) AS total FROM ${table.sql} WHERE ${whereSql(where, table, values)}`;
      return Number((await run(call, sql, values))[0]?.total);
    },
    async insert(given, ...call) {
      const { names, values } = assignments(table, given);
      const list = names.length ? `(${names}) VALUES (${names.map(() => "?")})` : "DEFAULT VALUES";
      return (await rows(call, `INSERT INTO ${table.sql} ${list} RETURNING ${all}`, values))[0] as Row;
    },
    async update(where, changes, ...call) {
      const { names, values } = assignments(table, changes);
      if (!names.length) return repository.find({ where }, ...call);
      const set = `UPDATE ${table.sql} SET ${names.map((name) => `${name} = ?`)}`;
      return rows(call, `${set} WHERE ${whereSql(where, table, values)} RETURNING ${all}`, values);
    },
    async delete(where, ...call) {
      const values: SqlValue[] = [];
      const sql = `DELETE FROM ${table.sql} WHERE ${whereSql(where, table, values)} RETURNING 1`;
      return (await run(call, sql, values)).length;
    },
  };
  return withEngine(repository, {
    async deleteAll(seen, where, env, request) {
      const columns = Object.keys(seen[0] ?? {}).map(table.column);
      const same = columns.map(({ sql, type }, at) =>
        type === "json"
          ? `json(${table.sql}.${sql}) IS json(seen.value ->> ${at})`
          : `${table.sql}.${sql} IS seen.value ->> ${at}`,
      );
      const values: SqlValue[] = [];
      const chosen = whereSql(
        { field: repository.key, op: "in", value: seen.map((row) => row[repository.key]) },
        table,
        values,
      );
      values.push(toJson(seen.map((row) => columns.map((column) => toStored(column, row[column.field] ?? null)))));
      const unchanged = `SELECT count(*) FROM json_each(?) AS seen, ${table.sql} WHERE ${same.join(" AND ")} AND ${whereSql(where, table, values)}`;
      const sql = `DELETE FROM ${table.sql} WHERE ${chosen} AND (${unchanged}) = ${seen.length} RETURNING 1`;
      return (await run([env as Env, request], sql, values)).length > 0;
    },
  });
}

function orderSql(table: Table, { field, descending, as }: Order): string {
  const { sql, type } = table.column(field);
  const name = `${table.sql}.${sql}`;
  return (as && type === "text" ? shownTime(name, as) : name) + (descending ? " DESC" : "");
}

function assignments(table: Table, given: object): { names: string[]; values: SqlValue[] } {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  // UTF-8 cannot hold it, so the row would never again equal what was read of it.
  const [broken] = entries.find(([, value]) => typeof value === "string" && !value.isWellFormed()) ?? [];
  if (broken) refuseValue(broken, "characters", "Must not hold half a surrogate pair.");
  for (const [field, value] of entries) {
    const isWhole = /^(integer|bigint)$/.test(table.column(field).type);
    const isInexact =
      typeof value === "bigint"
        ? parseInt64(`${value}`) === undefined
        : typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    if (isWhole && isInexact) refuseValue(field, "range", "The number is too large to be kept exactly.");
  }
  return {
    names: entries.map(([field]) => table.column(field).sql),
    values: entries.map(([field, value]) => toStored(table.column(field), value)),
  };
}

async function execute(database: SqlDatabase, table: Table, sql: string, values: SqlValue[]): Promise<AnyRow[]> {
  try {
    if (values.length <= MOST_VALUES) return await runSql(database, sql, values);
    // More values than D1 binds travel as one JSON array.
    let at = 0;
    return await runSql(
      database,
      sql.replaceAll("?", () => `(?1 ->> ${at++})`),
      [toJson(values)],
    );
  } catch (error) {
    refuseByCause(`${error}`, table, sql);
    throw error;
  }
}

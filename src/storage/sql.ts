import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { onceFor } from "../core/door.ts";
import type { FromEnv } from "./bindings.ts";
import { fromEnv } from "./bindings.ts";
import { postgresDriver } from "./postgres-driver.ts";
import { sqlStateOf, withRetries } from "./sql-failures.ts";
import { sqliteDriver } from "./sqlite-driver.ts";

export type SqlValue = string | number | bigint | null | Uint8Array;

/** A D1 database, a `bun:sqlite` `Database` or a `node:sqlite` `DatabaseSync`. */
export interface SqlDatabase {
  prepare(sql: string): object;
}

/** One of those, a Durable Object's `storage`, a `pg` pool or client, or the `sql` of `postgres` or of Bun. */
export type Database =
  | SqlDatabase
  | { sql: object; transactionSync(work: never): unknown }
  | { query(text: string, values: never): unknown }
  | { unsafe(text: string, values: never): unknown; begin(work: never): unknown };

export type StoredRow = Record<string, unknown>;

/** SQL with `?` placeholders, and their values. */
export interface Statement {
  sql: string;
  values: readonly SqlValue[];
}

/** One statement of a transaction. Only Postgres gives it the results of those before it. */
export type Planned = (earlier: readonly StoredRow[][]) => Statement;

/** What differs from one client to the next. Each method gives the rows that are selected or returned. */
export interface Driver {
  dialect: "sqlite" | "postgres";
  run(statement: Statement): MaybePromise<StoredRow[]>;
  /** All of them, or none. */
  transact(statements: readonly Planned[]): MaybePromise<StoredRow[][]>;
}

/** A function that gives the database is called once for a request, so that all its statements share one session. */
export function driverFor<Env>(
  source: FromEnv<Env, Database>,
  env: Env,
  request: object | undefined,
  what: string,
): Driver {
  const connect = () => {
    // The `sql` of a Postgres client is a function too.
    const database = source && "unsafe" in source ? source : fromEnv(source, env, what);
    return "prepare" in database || "transactionSync" in database ? sqliteDriver(database) : postgresDriver(database);
  };
  return request ? onceFor(request, source, connect) : connect();
}

export function runSql(driver: Driver, statement: Statement): Promise<StoredRow[]> {
  return withRetries(statement.sql.startsWith("SELECT"), () => driver.run(statement));
}

/** Runs a statement that can be repeated, on a table of Restline's own. When that is missing, `schema` makes it first. */
export async function runSqlWithSchema<Row>(
  driver: Driver,
  schema: readonly string[],
  sql: string,
  values: readonly SqlValue[],
): Promise<Row[]> {
  const run = async (statement: Statement) => (await withRetries(true, () => driver.run(statement))) as Row[];
  try {
    return await run({ sql, values });
  } catch (error) {
    if (!/no such table/.test(`${error}`) && sqlStateOf(error) !== "42P01") throw error;
  }
  for (const statement of schema) {
    const own = driver.dialect === "postgres" ? statement.replaceAll("INTEGER", "BIGINT") : statement;
    await run({ sql: own, values: [] }).catch((error) => {
      // Postgres refuses the second of two requests that make the table at once.
      if (!/^(23505|42P07|42710)$/.test(sqlStateOf(error))) throw error;
    });
  }
  return run({ sql, values });
}

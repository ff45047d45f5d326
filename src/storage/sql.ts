import { onceFor } from "../core/request/memo.ts";
import type { FromEnv } from "./bindings.ts";
import { fromEnv } from "./bindings.ts";
import { withRetries } from "./sql-failures.ts";

export type SqlValue = string | number | bigint | null | Uint8Array;

/** A D1 database, a `bun:sqlite` `Database` or a `node:sqlite` `DatabaseSync`. */
export interface SqlDatabase {
  prepare(sql: string): object;
}

interface Statement {
  bind?(...values: SqlValue[]): { all(): Promise<{ results: unknown[] }> };
  all(...values: SqlValue[]): unknown[];
}

/** Runs one statement with `?` placeholders, and gives the rows that it selects or returns. */
export function runSql<Row>(
  db: SqlDatabase,
  sql: string,
  values: readonly SqlValue[] = [],
  repeatable: boolean = sql.startsWith("SELECT"),
): Promise<Row[]> {
  return withRetries(repeatable, async () => {
    const statement = db.prepare(sql) as Statement;
    return (statement.bind ? (await statement.bind(...values).all()).results : statement.all(...values)) as Row[];
  });
}

/** A function that gives the database is called once for a request, so that all its statements share one session. */
export function databaseFor<Env>(
  source: FromEnv<Env, SqlDatabase>,
  env: Env,
  request: object | undefined,
  what: string,
): SqlDatabase {
  return request ? onceFor(request, source, () => fromEnv(source, env, what)) : fromEnv(source, env, what);
}

/** Runs a statement that can be repeated, on a table of Restline's own. When that is missing, `schema` makes it first. */
export async function runSqlWithSchema<Row>(
  db: SqlDatabase,
  schema: readonly string[],
  sql: string,
  values: readonly SqlValue[],
): Promise<Row[]> {
  return runSql<Row>(db, sql, values, true).catch(async (error) => {
    if (!/no such table/.test(`${error}`)) throw error;
    for (const statement of schema) await runSql(db, statement, [], true);
    return runSql<Row>(db, sql, values, true);
  });
}

import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { isMissingTable, sqlStateOf } from "./sql-causes.ts";
import { withRetries } from "./sql-failures.ts";

export type SqlValue = string | number | bigint | null | Uint8Array;

export type StoredRow = Record<string, unknown>;

/** SQL with `?` placeholders, and their values. */
export interface Statement {
  sql: string;
  values: readonly SqlValue[];
  /** The app wrote it, and Postgres is to give one row for each that it changed, with or without RETURNING. */
  isOwn?: boolean;
}

/** One statement of a transaction. It is given the results of those before it, except in a batch of D1 or libSQL. */
export type Planned = (earlier: readonly StoredRow[][]) => Statement;

/** What differs from one client to the next. Each method gives the rows that are selected or returned. */
export interface Driver {
  dialect: "sqlite" | "postgres";
  run(statement: Statement): MaybePromise<StoredRow[]>;
  /** All of them, or none. */
  transact(statements: readonly Planned[]): MaybePromise<StoredRow[][]>;
  /** A policy may hide from a write the rows that a read finds. */
  hasRowSecurity?: boolean;
  /** The database object that the app gave. */
  client?: object;
  /** Whether the request that it serves has made a change already, which a failure must then own up to. */
  hasWritten?(): boolean;
}

const TOKENS = /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\/|\$1|\?/g;

export function runSql(driver: Driver, statement: Statement): Promise<StoredRow[]> {
  return withRetries(isRead(statement), () => driver.run(statement), driver);
}

export function isRead({ sql }: Statement): boolean {
  return sql.startsWith("SELECT");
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
    if (!isMissingTable(error)) throw error;
  }
  for (const statement of schema) {
    await run({ sql: statement, values: [] }).catch((error) => {
      // Postgres refuses the second of two requests that make the table at once.
      if (!/^(23505|42P07|42710)$/.test(sqlStateOf(error))) throw error;
    });
  }
  return run({ sql, values });
}

/** A `?` in quotes or in a comment is no placeholder. */
export function mapPlaceholders(sql: string, placeholder: (at: number) => string): string {
  let count = 0;
  return sql.replace(TOKENS, (token) => (token === "?" ? placeholder(count++) : token));
}

/** Whether it is written with `$1` and `$2`, and so uses `?` as Postgres's operator. */
export function isNumbered(sql: string): boolean {
  return !!sql.match(TOKENS)?.includes("$1");
}

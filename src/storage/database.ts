// From what an app gives as `database` to the driver for one request.

import type { Context } from "../core/contracts/context.ts";
import { misuse, warn } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { memoOf, onceFor } from "../core/door.ts";
import { fromEnv } from "./bindings.ts";
import { driverOrAdvice, isClient } from "./clients.ts";
import { type Driver, runSqlWithSchema, type SqlValue } from "./sql.ts";
import { outageOf } from "./sql-causes.ts";
import { DatabaseUnavailable } from "./sql-failures.ts";
import { hasWritten } from "./writes.ts";

/** A D1 database, or the database object of `bun:sqlite`, `node:sqlite` or better-sqlite3. */
export interface SqlDatabase {
  prepare(sql: string): object;
}

/**
 * One of those, a Durable Object's `storage`, a libSQL client, a `pg` pool or client, the `sql` of `postgres` or of Bun,
 * or a Drizzle database or transaction over any of them.
 */
export type Database =
  | SqlDatabase
  | { sql: object; transactionSync(work: never): unknown }
  | { executeMultiple(sql: string): unknown; batch(statements: never): unknown }
  | { query(text: string, values: never): unknown }
  | { unsafe(text: string, values: never): unknown }
  | { selectDistinct(fields: never): unknown; transaction(work: never): unknown };

/** A database, or a function that gives one for a request. Outside a request it gets no context. */
export type DatabaseSource<Env> = Database | ((env: Env, ctx: Context<Env> | undefined) => MaybePromise<Database>);

interface Connection {
  driver: MaybePromise<Driver>;
  /** The `ctx.state` by which the function chose. */
  state?: Record<string, unknown>;
}

/** A function that gives the database is called once for a request, so that all its statements share one session. */
export function driverFor<Env>(
  source: DatabaseSource<Env>,
  env: Env,
  request: object | undefined,
  what: string,
): MaybePromise<Driver> {
  if (!request) return connect(source, env, undefined, what);
  const memo = memoOf(request);
  const kept = memo.get(source) as Connection | undefined;
  // Middleware may have opened a transaction since, for a function that takes the context.
  const takesContext = isFunction(source) && source.length > 1;
  const state = takesContext ? (request as Pick<Connection, "state">).state : undefined;
  if (kept && (kept.state === state || !hasChanged(kept.state, state))) return kept.driver;
  const driver = connect(source, env, request, what);
  memo.set(source, { driver, state: state && { ...state } });
  return driver;
}

/** For a store of Restline's own. It keeps to one connection for a request, whatever middleware does meanwhile. */
export function statementsOn<Env>(source: DatabaseSource<Env>, schema: readonly string[], what: string) {
  checkDatabase(source, what);
  const store = Symbol(what);
  return async <Row>([env, request]: [Env, object?], sql: string, ...values: SqlValue[]): Promise<Row[]> => {
    const find = () => driverFor(source, env, request, what);
    return runSqlWithSchema<Row>(await (request ? onceFor(request, store, find) : find()), schema, sql, values);
  };
}

/** Warns at start-up of a client that cannot serve. What a function gives is known only in a request. */
export function checkDatabase<Env>(source: DatabaseSource<Env>, what: string): void {
  const advice = source && !isFunction(source) && driverOrAdvice(source);
  if (typeof advice === "string") warn(`${what} cannot be used. ${advice}`);
}

function connect<Env>(source: DatabaseSource<Env>, env: Env, request: object | undefined, what: string) {
  const driverOf = (database: Database): Driver => {
    const driver = driverOrAdvice(fromEnv(() => database, env, what));
    if (typeof driver === "string") misuse(`${what} cannot be used. ${driver}`);
    driver.client = (database as { $client?: object }).$client ?? database;
    if (request) driver.hasWritten = () => hasWritten(request);
    return driver;
  };
  const database = isFunction(source) ? source(env, request as Context<Env> | undefined) : source;
  if (!(database instanceof Promise)) return driverOf(database);
  return database.then(driverOf, (error) => {
    throw outageOf(error) ? new DatabaseUnavailable(error, !!request && hasWritten(request)) : error;
  });
}

/** Some clients are functions themselves. */
function isFunction<Env>(source: DatabaseSource<Env>): source is Exclude<DatabaseSource<Env>, Database> {
  return typeof source === "function" && !isClient(source);
}

function hasChanged(before: Record<string, unknown> = {}, now: Record<string, unknown> = {}): boolean {
  return Object.keys({ ...before, ...now }).some((name) => before[name] !== now[name]);
}

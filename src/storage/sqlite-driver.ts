import { toJson } from "../values/json.ts";
import type { SqlDatabase } from "./database.ts";
import {
  type Driver,
  isRead,
  mapPlaceholders,
  type Planned,
  type SqlValue,
  type Statement,
  type StoredRow,
} from "./sql.ts";

/** The limit for one statement on D1 and in a Durable Object. */
const MOST_VALUES = 100;

/** How many prepared statements are kept for one database. */
const MOST_KEPT = 200;

const keptStatements = new WeakMap<SqlDatabase, Map<string, Prepared>>();

/** Several statements cannot be made one step through a wrapper of D1 that has `prepare` alone. */
export class NoBatch extends TypeError {}

interface D1 {
  prepare(sql: string): { bind(...values: SqlValue[]): { all(): Promise<{ results: StoredRow[] }> } };
  batch(statements: object[]): Promise<{ results: StoredRow[] }[]>;
}

interface Prepared extends Partial<ReturnType<D1["prepare"]>> {
  all(...values: SqlValue[]): StoredRow[];
  run(...values: SqlValue[]): unknown;
  /** better-sqlite3 tells whether a statement gives rows, and refuses `all` for one that does not. */
  reader?: boolean;
}

interface Libsql {
  execute(statement: { sql: string; args: SqlValue[] }): Promise<{ rows: StoredRow[] }>;
  batch(statements: { sql: string; args: SqlValue[] }[], mode: "read" | "write"): Promise<{ rows: StoredRow[] }[]>;
}

interface ObjectStorage {
  sql: { exec(sql: string, ...values: SqlValue[]): { toArray(): StoredRow[] } };
  transactionSync<Result>(work: () => Result): Result;
}

export function libsqlDriver(client: Libsql): Driver {
  const spelt = ({ sql, values }: Statement) => ({ sql, args: [...values] });
  return {
    dialect: "sqlite",
    run: async (statement) => (await client.execute(spelt(statement))).rows,
    async transact(planned) {
      const statements = planned.map((each) => each([]));
      return (await client.batch(statements.map(spelt), statements.every(isRead) ? "read" : "write")).map(
        ({ rows }) => rows,
      );
    },
  };
}

export function objectDriver(storage: ObjectStorage): Driver {
  const run = (statement: Statement) => {
    const { sql, values } = withinLimit(statement);
    return storage.sql.exec(sql, ...values).toArray();
  };
  return { dialect: "sqlite", run, transact: (all) => storage.transactionSync(() => runEachNow(all, run)) };
}

export function preparingDriver(database: SqlDatabase): Driver {
  // better-sqlite3 binds `?1` only by name, and has no need of it.
  const isUnlimited = "pragma" in database;
  const run = (statement: Statement) => {
    const { sql, values } = isUnlimited ? statement : withinLimit(statement);
    const prepared = preparedIn(database, sql);
    if (isD1(prepared)) return rowsFromD1(prepared.bind(...values));
    if (prepared.reader !== false) return prepared.all(...values);
    prepared.run(...values);
    return [];
  };
  const runNow = (sql: string) => run({ sql, values: [] });

  async function inBatch(d1: D1, planned: readonly Planned[]): Promise<StoredRow[][]> {
    const bound = planned
      .map((each) => withinLimit(each([])))
      .map(({ sql, values }) => d1.prepare(sql).bind(...values));
    return (await d1.batch(bound)).map(({ results }) => results);
  }

  /** Nothing is awaited, so no other request's statement comes in between. A savepoint nests in the app's transaction. */
  function inSavepoint(statements: readonly Planned[]): StoredRow[][] {
    runNow("SAVEPOINT restline");
    try {
      const results = runEachNow(statements, (statement) => run(statement) as StoredRow[]);
      runNow("RELEASE restline");
      return results;
    } catch (error) {
      // Some failures have ended the transaction already. And where the file is locked, only ROLLBACK ends it.
      if (!(tryNow("ROLLBACK TO restline") && tryNow("RELEASE restline"))) tryNow("ROLLBACK");
      throw error;
    }
  }

  function tryNow(sql: string): boolean {
    try {
      runNow(sql);
      return true;
    } catch {
      return false;
    }
  }

  return {
    dialect: "sqlite",
    run,
    transact(planned) {
      if ("batch" in database) return inBatch(database as D1, planned);
      if (isD1(preparedIn(database, "SELECT 1"))) throw new NoBatch('Give your wrapper of D1 its "batch" too.');
      return inSavepoint(planned);
    },
  };
}

function runEachNow(statements: readonly Planned[], run: (statement: Statement) => StoredRow[]): StoredRow[][] {
  const results: StoredRow[][] = [];
  for (const statement of statements) results.push(run(statement(results)));
  return results;
}

function isD1(prepared: Prepared): prepared is Required<Prepared> {
  return !!prepared.bind && !("reader" in prepared);
}

async function rowsFromD1(bound: ReturnType<Required<Prepared>["bind"]>): Promise<StoredRow[]> {
  return (await bound.all()).results;
}

/** SQLite in the same process takes about as long to prepare a short query as to run it. D1 prepares at its own end. */
function preparedIn(database: SqlDatabase, sql: string): Prepared {
  const kept = keptStatements.get(database) ?? new Map<string, Prepared>();
  const prepared = kept.get(sql) ?? (database.prepare(sql) as Prepared);
  if (isD1(prepared) || kept.has(sql)) return prepared;
  if (kept.size >= MOST_KEPT) kept.clear();
  keptStatements.set(database, kept.set(sql, prepared));
  return prepared;
}

/** More values than can be bound travel as one JSON array. */
function withinLimit({ sql, values }: Statement): Statement {
  if (values.length <= MOST_VALUES) return { sql, values };
  return { sql: mapPlaceholders(sql, (at) => `(?1 ->> ${at})`), values: [toJson(values)] };
}

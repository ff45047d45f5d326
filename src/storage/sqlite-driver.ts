import { toJson } from "../values/json.ts";
import type { Driver, SqlDatabase, SqlValue, Statement, StoredRow } from "./sql.ts";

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
}

interface ObjectStorage {
  sql: { exec(sql: string, ...values: SqlValue[]): { toArray(): StoredRow[] } };
  transactionSync<Result>(work: () => Result): Result;
}

export function sqliteDriver(database: object): Driver {
  return "transactionSync" in database
    ? objectDriver(database as ObjectStorage)
    : preparingDriver(database as SqlDatabase);
}

function objectDriver(storage: ObjectStorage): Driver {
  const run = (statement: Statement) => {
    const { sql, values } = withinLimit(statement);
    return storage.sql.exec(sql, ...values).toArray();
  };
  return { dialect: "sqlite", run, transact: (all) => storage.transactionSync(() => all.map((each) => run(each([])))) };
}

function preparingDriver(database: SqlDatabase): Driver {
  const run = (statement: Statement) => {
    const { sql, values } = withinLimit(statement);
    const prepared = preparedIn(database, sql);
    return prepared.bind
      ? prepared
          .bind(...values)
          .all()
          .then(({ results }) => results)
      : prepared.all(...values);
  };
  const runNow = (sql: string) => run({ sql, values: [] });

  async function inBatch(d1: D1, statements: Statement[]): Promise<StoredRow[][]> {
    const bound = statements.map(withinLimit).map(({ sql, values }) => d1.prepare(sql).bind(...values));
    return (await d1.batch(bound)).map(({ results }) => results);
  }

  /** Nothing is awaited, so no other request's statement comes in between. A savepoint nests in the app's transaction. */
  function inSavepoint(statements: Statement[]): StoredRow[][] {
    runNow("SAVEPOINT restline");
    try {
      const results = statements.map((statement) => run(statement) as StoredRow[]);
      runNow("RELEASE restline");
      return results;
    } catch (error) {
      runNow("ROLLBACK TO restline");
      runNow("RELEASE restline");
      throw error;
    }
  }

  return {
    dialect: "sqlite",
    run,
    transact(planned) {
      const statements = planned.map((each) => each([]));
      if ("batch" in database) return inBatch(database as D1, statements);
      if ((database.prepare("SELECT 1") as Prepared).bind)
        throw new NoBatch('Give your wrapper of D1 its "batch" too.');
      return inSavepoint(statements);
    },
  };
}

/** SQLite in the same process takes about as long to prepare a short query as to run it. D1 prepares at its own end. */
function preparedIn(database: SqlDatabase, sql: string): Prepared {
  const kept = keptStatements.get(database) ?? new Map<string, Prepared>();
  const prepared = kept.get(sql) ?? (database.prepare(sql) as Prepared);
  if (prepared.bind || kept.has(sql)) return prepared;
  if (kept.size >= MOST_KEPT) kept.clear();
  keptStatements.set(database, kept.set(sql, prepared));
  return prepared;
}

/** More values than can be bound travel as one JSON array. */
function withinLimit({ sql, values }: Statement): Statement {
  if (values.length <= MOST_VALUES) return { sql, values };
  let at = 0;
  return { sql: sql.replaceAll("?", () => `(?1 ->> ${at++})`), values: [toJson(values)] };
}

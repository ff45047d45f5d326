import {
  type Driver,
  isNumbered,
  isRead,
  mapPlaceholders,
  type Planned,
  type SqlValue,
  type Statement,
  type StoredRow,
} from "./sql.ts";
import { beforeCommit, sqlStateOf } from "./sql-causes.ts";

type Run = (statement: Statement) => Promise<StoredRow[]>;

/** The `sql` of `postgres` and of Bun. That of a transaction has `savepoint`, and a reserved connection `release`. */
interface Tagged {
  unsafe(text: string, values: SqlValue[]): PromiseLike<Iterable<StoredRow> & { count?: number | null }>;
  begin<Result>(work: (sql: Tagged) => Promise<Result>): Promise<Result>;
  savepoint?<Result>(work: (sql: Tagged) => Promise<Result>): Promise<Result>;
}

interface PgClient {
  query(text: string, values?: SqlValue[]): Promise<{ rows: StoredRow[]; rowCount?: number | null }>;
  /** `"I"` outside a transaction. Older releases of `pg` do not tell. */
  getTransactionStatus?(): string | null;
}

interface PgPool extends PgClient {
  connect(): Promise<PooledClient>;
}

interface PooledClient extends PgClient {
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
  release(broken?: boolean): void;
}

const POSTGRES = { dialect: "postgres", hasRowSecurity: true } as const;
const TURN = "restline.turn";
const NO_TRANSACTION = "25P01";

export function taggedDriver(sql: Tagged): Driver {
  const runOn =
    (own: Tagged): Run =>
    async (statement) => {
      const result = await own.unsafe(numbered(statement), [...statement.values]);
      return rowsOf(statement, [...result], result.count);
    };
  if (sql.savepoint) {
    // These clients fail a whole transaction for any failed statement that is not in a savepoint of their own making.
    const nested = (all: readonly Planned[]) => (sql as Required<Tagged>).savepoint((own) => runEach(all, runOn(own)));
    return connectionDriver(sql, runOn(sql), () => true, nested);
  }
  if ("release" in sql) return connectionDriver(sql, runOn(sql), () => undefined);
  return {
    ...POSTGRES,
    run: runOn(sql),
    async transact(statements) {
      let results: StoredRow[][] | undefined;
      try {
        return await sql.begin(async (own) => {
          results = await runEach(statements, runOn(own));
          return results;
        });
      } catch (error) {
        throw results ? error : beforeCommit(error);
      }
    },
  };
}

export function poolDriver(pool: PgPool): Driver {
  return {
    ...POSTGRES,
    run: queryOn(pool),
    async transact(statements) {
      const client = await pool.connect().catch((error) => Promise.reject(beforeCommit(error)));
      // The pool does not listen to a client that it has lent, and an error that nobody hears ends the process.
      const onError = () => {};
      client.on("error", onError);
      let isBroken = false;
      try {
        return await inTransaction(queryOn(client), statements, () => {
          isBroken = true;
        });
      } finally {
        client.release(isBroken);
        client.off("error", onError);
      }
    },
  };
}

export function clientDriver(client: PgClient): Driver {
  const isOpen = () => client.getTransactionStatus && /[TE]/.test(client.getTransactionStatus() ?? "");
  return connectionDriver(client, queryOn(client), isOpen);
}

/**
 * One connection may serve every request, so they take turns, or one's statement would join another's transaction.
 * In a transaction of the app's own each write has a savepoint, so that one which is refused does not end it.
 * `isOpen` tells whether there is such a transaction, if that is known.
 */
function connectionDriver(
  connection: object & { [TURN]?: Promise<unknown> },
  run: Run,
  isOpen: () => boolean | undefined,
  nested = (statements: readonly Planned[]) => inSavepoint(run, statements),
): Driver {
  const inTurn = <Result>(work: () => Promise<Result>) => {
    const result = (connection[TURN] ?? Promise.resolve()).then(work);
    connection[TURN] = result.catch(() => {});
    return result;
  };
  async function transact(statements: readonly Planned[]): Promise<StoredRow[][]> {
    if (isOpen() === false) return inTransaction(run, statements);
    return nested(statements).catch((error) => {
      if (sqlStateOf(error) === NO_TRANSACTION) return inTransaction(run, statements);
      throw beforeCommit(error);
    });
  }
  const runOne: Run = async (statement) =>
    isOpen() && !isRead(statement) ? ((await transact([() => statement]))[0] as StoredRow[]) : run(statement);
  return {
    ...POSTGRES,
    run: (statement) => inTurn(() => runOne(statement)),
    transact: (statements) => inTurn(() => transact(statements)),
  };
}

async function inTransaction(run: Run, statements: readonly Planned[], onBroken = () => {}): Promise<StoredRow[][]> {
  let results: StoredRow[][] | undefined;
  try {
    await run(bare("BEGIN"));
    results = await runEach(statements, run);
    await run(bare("COMMIT"));
    return results;
  } catch (error) {
    await run(bare("ROLLBACK")).catch(onBroken);
    throw results ? error : beforeCommit(error);
  }
}

async function inSavepoint(run: Run, statements: readonly Planned[]): Promise<StoredRow[][]> {
  await run(bare("SAVEPOINT restline"));
  try {
    return await runEach(statements, run);
  } catch (error) {
    await run(bare("ROLLBACK TO restline")).catch(() => {});
    throw error;
  } finally {
    // If the connection has gone, so has the transaction, which the app finds when it commits.
    await run(bare("RELEASE restline")).catch(() => {});
  }
}

async function runEach(statements: readonly Planned[], run: Run): Promise<StoredRow[][]> {
  const results: StoredRow[][] = [];
  for (const statement of statements) results.push(await run(statement(results)));
  return results;
}

function queryOn(client: PgClient): Run {
  return async (statement) => {
    const { rows, rowCount } = await client.query(numbered(statement), [...statement.values]);
    return rowsOf(statement, rows, rowCount);
  };
}

function rowsOf({ isOwn }: Statement, rows: StoredRow[], count?: number | null): StoredRow[] {
  return isOwn && count ? new Array(count).fill({}) : rows;
}

function bare(sql: string): Statement {
  return { sql, values: [] };
}

function numbered({ sql, values, isOwn }: Statement): string {
  return isOwn && (!values.length || isNumbered(sql)) ? sql : mapPlaceholders(sql, (at) => `$${at + 1}`);
}

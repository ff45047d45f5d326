import { misuse } from "../core/contracts/errors.ts";
import type { Driver, Planned, SqlValue, Statement, StoredRow } from "./sql.ts";

type Run = (statement: Statement) => Promise<StoredRow[]>;

/** The `sql` of `postgres` and of Bun. */
interface Tagged {
  unsafe(text: string, values: SqlValue[]): PromiseLike<Iterable<StoredRow>>;
  begin<Result>(work: (sql: Tagged) => Promise<Result>): Promise<Result>;
}

interface PgClient {
  query(text: string, values?: SqlValue[]): Promise<{ rows: StoredRow[] }>;
}

interface PgPool extends PgClient {
  totalCount: number;
  connect(): Promise<PooledClient>;
}

interface PooledClient extends PgClient {
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
  release(broken?: boolean): void;
}

const TURN = "restline.turn";

export function postgresDriver(database: object): Driver {
  if ("unsafe" in database) return taggedDriver(database as Tagged);
  if (!("query" in database)) misuse("This is no database that Restline knows. In a Durable Object, give ctx.storage.");
  return "totalCount" in database ? poolDriver(database as PgPool) : clientDriver(database as PgClient);
}

function taggedDriver(sql: Tagged): Driver {
  const runOn =
    (own: Tagged): Run =>
    async (statement) => [...(await own.unsafe(numbered(statement), [...statement.values]))];
  return { dialect: "postgres", run: runOn(sql), transact: (all) => sql.begin((own) => runEach(all, runOn(own))) };
}

function poolDriver(pool: PgPool): Driver {
  return {
    dialect: "postgres",
    run: queryOn(pool),
    async transact(statements) {
      const client = await pool.connect();
      let isBroken = false;
      // The pool does not listen to a client that it has lent, and an error that nobody hears ends the process.
      const onError = () => {
        isBroken = true;
      };
      client.on("error", onError);
      try {
        return await inTransaction(client, statements);
      } finally {
        client.off("error", onError);
        client.release(isBroken);
      }
    },
  };
}

/** One connection serves every request, so they take turns, or one's statement would join another's transaction. */
function clientDriver(client: PgClient & { [TURN]?: Promise<unknown> }): Driver {
  const inTurn = <Result>(work: () => Promise<Result>) => {
    const result = (client[TURN] ?? Promise.resolve()).then(work);
    client[TURN] = result.catch(() => {});
    return result;
  };
  return {
    dialect: "postgres",
    run: (statement) => inTurn(() => queryOn(client)(statement)),
    transact: (statements) => inTurn(() => inTransaction(client, statements)),
  };
}

async function inTransaction(client: PgClient, statements: readonly Planned[]): Promise<StoredRow[][]> {
  await client.query("BEGIN");
  try {
    const results = await runEach(statements, queryOn(client));
    await client.query("COMMIT");
    return results;
  } catch (error) {
    await client.query("ROLLBACK").catch(() => {});
    throw error;
  }
}

async function runEach(statements: readonly Planned[], run: Run): Promise<StoredRow[][]> {
  const results: StoredRow[][] = [];
  for (const statement of statements) results.push(await run(statement(results)));
  return results;
}

function queryOn(client: PgClient): Run {
  return async (statement) => (await client.query(numbered(statement), [...statement.values])).rows;
}

function numbered({ sql }: Statement): string {
  let count = 0;
  return sql.replaceAll("?", () => `$${++count}`);
}

import pg from "pg";
import { afterAll, beforeAll } from "vitest";
import { startPostgres } from "./postgres.ts";

/** Runs a Postgres for the tests of one `describe`. The pool is there once they have begun. */
export function postgresPool(): () => pg.Pool {
  let server: Awaited<ReturnType<typeof startPostgres>> | undefined;
  let pool: pg.Pool | undefined;
  beforeAll(async () => {
    server = await startPostgres();
    pool = new pg.Pool({ connectionString: server.url });
  });
  afterAll(async () => {
    await pool?.end();
    await server?.stop();
  });
  return () => pool as pg.Pool;
}

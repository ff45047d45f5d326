import type { FromEnv } from "../../storage/bindings.ts";
import type { Database } from "../../storage/sql.ts";
import { driverFor, runSqlWithSchema, type SqlValue } from "../../storage/sql.ts";
import type { IdempotencyStore } from "./idempotency.ts";

const SCHEMA = [
  "CREATE TABLE IF NOT EXISTS restline_idempotency_v1 (key TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at INTEGER NOT NULL)",
  "CREATE INDEX IF NOT EXISTS restline_idempotency_v1_expiry ON restline_idempotency_v1 (expires_at)",
];

// One statement, so that of any number of callers one wins and all see who did.
const CLAIM = `INSERT INTO restline_idempotency_v1 AS held (key, value, expires_at) VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET
value = CASE WHEN held.expires_at <= ? THEN excluded.value ELSE held.value END,
expires_at = CASE WHEN held.expires_at <= ? THEN excluded.expires_at ELSE held.expires_at END RETURNING value`;

const SETTLE = "UPDATE restline_idempotency_v1 SET value = ?, expires_at = ? WHERE key = ? AND value = ?";

const SWEEP =
  "DELETE FROM restline_idempotency_v1 WHERE key IN (SELECT key FROM restline_idempotency_v1 WHERE expires_at <= ? LIMIT 10)";

/**
 * Keeps idempotency keys in D1, SQLite or Postgres, shared by every instance. It makes its table when it first misses it.
 *
 * @example
 * idempotency({ store: sqlIdempotencyStore((env: Env) => env.DB) });
 */
export function sqlIdempotencyStore<Env>(database: FromEnv<Env, Database>): IdempotencyStore<Env> {
  const run = async (env: Env, sql: string, ...values: SqlValue[]) =>
    runSqlWithSchema<{ value: string }>(
      driverFor(database, env, undefined, "The database for idempotency keys"),
      SCHEMA,
      sql,
      values,
    );
  // A freed key is dated 0, so that it is free by a slower clock too.
  const expiry = (ttlSeconds: number) => ttlSeconds && Date.now() + Math.ceil(ttlSeconds * 1000);
  return {
    async claim(key, value, ttlSeconds, env) {
      const now = Date.now();
      const [row] = await run(env, CLAIM, key, value, expiry(ttlSeconds), now, now);
      if (!row) throw new Error("The database returned no row for an idempotency claim.");
      return row.value;
    },
    async settle(key, claimed, value, ttlSeconds, env) {
      await run(env, SETTLE, value, expiry(ttlSeconds), key, claimed);
      // Each new row clears up to ten dead ones, so the table needs no job to keep it small.
      await run(env, SWEEP, Date.now());
    },
  };
}

import { type DatabaseSource, statementsOn } from "../../storage/database.ts";
import type { IdempotencyStore } from "./idempotency.ts";

const SCHEMA = [
  "CREATE TABLE IF NOT EXISTS restline_idempotency_v1 (key TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at BIGINT NOT NULL)",
  "CREATE INDEX IF NOT EXISTS restline_idempotency_v1_expiry ON restline_idempotency_v1 (expires_at)",
];

// One statement, so that of any number of callers one wins and all see who did.
const CLAIM = `INSERT INTO restline_idempotency_v1 AS held (key, value, expires_at) VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET
value = CASE WHEN held.expires_at <= ? THEN excluded.value ELSE held.value END,
expires_at = CASE WHEN held.expires_at <= ? THEN excluded.expires_at ELSE held.expires_at END RETURNING value`;

const SETTLE = "UPDATE restline_idempotency_v1 SET value = ?, expires_at = ? WHERE key = ? AND value = ?";

// Postgres tests only the outer condition again for a row that was claimed while the sweep waited for it.
const SWEEP = `DELETE FROM restline_idempotency_v1 WHERE expires_at <= ?
AND key IN (SELECT key FROM restline_idempotency_v1 WHERE expires_at <= ? LIMIT 10)`;

/**
 * Keeps idempotency keys in D1, SQLite or Postgres, shared by every instance. It makes its table when it first misses it.
 *
 * @example
 * idempotency({ store: sqlIdempotencyStore((env: Env) => env.DB) });
 */
export function sqlIdempotencyStore<Env>(database: DatabaseSource<Env>): IdempotencyStore<Env> {
  const run = statementsOn(database, SCHEMA, "The database for idempotency keys");
  // A freed key is dated 0, so that it is free by a slower clock too.
  const expiry = (ttlSeconds: number) => ttlSeconds && Date.now() + Math.ceil(ttlSeconds * 1000);
  return {
    async claim(key, value, ttlSeconds, ...call) {
      const now = Date.now();
      const [row] = await run<{ value: string }>(call, CLAIM, key, value, expiry(ttlSeconds), now, now);
      if (!row) throw new Error("The database returned no row for an idempotency claim.");
      return row.value;
    },
    async settle(key, claimed, value, ttlSeconds, ...call) {
      await run(call, SETTLE, value, expiry(ttlSeconds), key, claimed);
      // Each new row clears up to ten dead ones, so the table needs no job to keep it small.
      const now = Date.now();
      await run(call, SWEEP, now, now);
    },
  };
}

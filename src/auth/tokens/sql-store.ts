import type { FromEnv } from "../../storage/bindings.ts";
import type { Database } from "../../storage/sql.ts";
import { driverFor, runSqlWithSchema, type SqlValue } from "../../storage/sql.ts";
import type { TokenRecord, TokenStore } from "./token-auth.ts";

const SCHEMA = [
  "CREATE TABLE IF NOT EXISTS restline_tokens_v1 (id TEXT PRIMARY KEY, subject TEXT NOT NULL, scopes TEXT NOT NULL, created_at INTEGER NOT NULL, expires_at INTEGER)",
  "CREATE INDEX IF NOT EXISTS restline_tokens_v1_subject ON restline_tokens_v1 (subject)",
  "CREATE INDEX IF NOT EXISTS restline_tokens_v1_expiry ON restline_tokens_v1 (expires_at)",
];

/**
 * Keeps tokens in D1, SQLite or Postgres, where a revocation holds at once. It makes its table when it first misses it.
 *
 * @example
 * tokenAuth<Env, User>({ store: sqlTokenStore((env) => env.DB), verify });
 */
export function sqlTokenStore<Env>(database: FromEnv<Env, Database>): TokenStore<Env> {
  const run = async <Row>(env: Env, sql: string, ...values: SqlValue[]) =>
    runSqlWithSchema<Row>(driverFor(database, env, undefined, "The database for tokens"), SCHEMA, sql, values);
  return {
    async get(id, env) {
      const [row] = await run<Omit<TokenRecord, "scopes"> & { scopes: string }>(
        env,
        'SELECT id, subject, scopes, created_at AS "createdAt", expires_at AS "expiresAt" FROM restline_tokens_v1 WHERE id = ?',
        id,
      );
      if (!row) return undefined;
      // Postgres gives a 64-bit number as text.
      const expiresAt = row.expiresAt === null ? null : Number(row.expiresAt);
      return { ...row, scopes: JSON.parse(row.scopes), createdAt: Number(row.createdAt), expiresAt };
    },
    async put({ id, subject, scopes, createdAt, expiresAt }, env) {
      // Each new row clears up to ten dead ones, so the table needs no job to keep it small.
      await run(
        env,
        "DELETE FROM restline_tokens_v1 WHERE id IN (SELECT id FROM restline_tokens_v1 WHERE expires_at <= ? LIMIT 10)",
        Date.now(),
      );
      await run(
        env,
        "INSERT INTO restline_tokens_v1 (id, subject, scopes, created_at, expires_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
        ...[id, subject, JSON.stringify(scopes), createdAt, expiresAt],
      );
    },
    delete: (id, env) => run(env, "DELETE FROM restline_tokens_v1 WHERE id = ?", id),
  };
}

import { type DatabaseSource, statementsOn } from "../../storage/database.ts";
import type { TokenRecord, TokenStore } from "./token-auth.ts";

const SCHEMA = [
  "CREATE TABLE IF NOT EXISTS restline_tokens_v1 (id TEXT PRIMARY KEY, subject TEXT NOT NULL, scopes TEXT NOT NULL, created_at BIGINT NOT NULL, expires_at BIGINT)",
  "CREATE INDEX IF NOT EXISTS restline_tokens_v1_subject ON restline_tokens_v1 (subject)",
  "CREATE INDEX IF NOT EXISTS restline_tokens_v1_expiry ON restline_tokens_v1 (expires_at)",
];

/**
 * Keeps tokens in D1, SQLite or Postgres, where a revocation holds at once. It makes its table when it first misses it.
 *
 * @example
 * tokenAuth<Env, User>({ store: sqlTokenStore((env) => env.DB), verify });
 */
export function sqlTokenStore<Env>(database: DatabaseSource<Env>): TokenStore<Env> {
  const run = statementsOn(database, SCHEMA, "The database for tokens");
  return {
    async get(id, ...call) {
      const [row] = await run<Omit<TokenRecord, "scopes"> & { scopes: string }>(
        call,
        'SELECT id, subject, scopes, created_at AS "createdAt", expires_at AS "expiresAt" FROM restline_tokens_v1 WHERE id = ?',
        id,
      );
      if (!row) return undefined;
      // Postgres gives a 64-bit number as text.
      const expiresAt = row.expiresAt === null ? null : Number(row.expiresAt);
      return { ...row, scopes: JSON.parse(row.scopes), createdAt: Number(row.createdAt), expiresAt };
    },
    async put({ id, subject, scopes, createdAt, expiresAt }, ...call) {
      // Each new row clears up to ten dead ones, so the table needs no job to keep it small.
      await run(
        call,
        "DELETE FROM restline_tokens_v1 WHERE id IN (SELECT id FROM restline_tokens_v1 WHERE expires_at <= ? LIMIT 10)",
        Date.now(),
      );
      await run(
        call,
        "INSERT INTO restline_tokens_v1 (id, subject, scopes, created_at, expires_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
        ...[id, subject, JSON.stringify(scopes), createdAt, expiresAt],
      );
    },
    delete: (id, ...call) => run(call, "DELETE FROM restline_tokens_v1 WHERE id = ?", id),
  };
}

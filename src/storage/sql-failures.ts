// What a database's failure says of the statement that met it.

import { HttpError } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { sleep } from "../core/contracts/time-limit.ts";

/** The database read the statement and refused it, so nothing was written. */
export function isRejection(error: unknown): boolean {
  if (/^(22|23|42)/.test(sqlStateOf(error))) return true;
  return /SQLITE_(ERROR|CONSTRAINT|BUSY|TOOBIG|MISMATCH)|constraint failed|no such (table|column)/.test(`${error}`);
}

/**
 * - `unreached`: the statement never ran.
 * - `busy`: nor did it, and asking again at once would make matters worse.
 * - `lost`: the connection broke, and a write may have been committed all the same.
 */
export type Outage = "unreached" | "busy" | "lost";

/** The kind of a routine failure, by the messages in D1's documentation and by the codes of Postgres and its clients. */
export function outageOf(error: unknown): Outage | undefined {
  const text = `${error} ${(error as Error | undefined)?.cause ?? ""}`;
  const code = sqlStateOf(error) || `${(error as { code?: unknown } | undefined)?.code}`;
  if (code === "53300") return "busy";
  // A deadlock or a failure to serialize has been rolled back.
  if (/^(40001|40P01|57P03|ECONNREFUSED)$/.test(code)) return "unreached";
  if (/^(08...|57P0[12]|ECONNRESET)$|CONNECTION_CLOSED/.test(code) || /Connection terminated/.test(text)) return "lost";
  if (/D1 DB is overloaded|database is locked/.test(text)) return "busy";
  if (/Cannot resolve D1 DB|while starting up D1|Replica disconnected/.test(text)) return "unreached";
  return /Network connection lost|D1.*(reset|client disconnected|internal error)/i.test(text) ? "lost" : undefined;
}

/** The 503 for an outage. `onError` is told of it, and finds the database's own error as its `cause`. */
export class DatabaseUnavailable extends HttpError {
  readonly mayHaveWritten: boolean;

  constructor(cause: unknown, mayHaveWritten: boolean) {
    const detail = mayHaveWritten
      ? "The database did not answer, and may have made the change. Look whether it did before you try again."
      : "The database cannot be reached. Try again.";
    super(503, { code: "database_unavailable", detail, headers: { "retry-after": "1" } });
    this.cause = cause;
    this.message = `${(cause as Error | undefined)?.message ?? cause}`;
    this.mayHaveWritten = mayHaveWritten;
  }
}

const MOST_TRIES = 3;
const FIRST_WAIT_MS = 25;

/** Tries again where that cannot do a write twice: when it never ran, or when it is `repeatable`, as a read is. */
export async function withRetries<Result>(repeatable: boolean, work: () => MaybePromise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      const outage = outageOf(error);
      if (!outage) throw error;
      const isSafe = outage === "unreached" || (outage === "lost" && repeatable);
      if (!isSafe || tries === MOST_TRIES) throw new DatabaseUnavailable(error, outage === "lost" && !repeatable);
      await sleep(FIRST_WAIT_MS * 2 ** tries * Math.random());
    }
  }
}

/** The SQLSTATE of a Postgres error, which Bun keeps in `errno`, or else an empty text. */
export function sqlStateOf(error: unknown): string {
  const { code, errno } = (error ?? {}) as { code?: unknown; errno?: unknown };
  return [code, errno].find((each): each is string => typeof each === "string" && /^\d[\dA-Z]{4}$/.test(each)) ?? "";
}

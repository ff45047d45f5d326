// What is done when the database is out.

import { HttpError } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { sleep } from "../core/contracts/time-limit.ts";
import { outageOf, Uncommitted } from "./sql-causes.ts";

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
export async function withRetries<Result>(
  repeatable: boolean,
  work: () => MaybePromise<Result>,
  request?: { hasWritten?(): boolean },
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      const outage = outageOf(error);
      if (!outage) throw error;
      const mayHaveWritten = outage.mayHaveRun && !repeatable;
      if (mayHaveWritten || !outage.isBrief || tries === MOST_TRIES) {
        const cause = error instanceof Uncommitted ? error.cause : error;
        throw new DatabaseUnavailable(cause, mayHaveWritten || !!request?.hasWritten?.());
      }
      await sleep(FIRST_WAIT_MS * 2 ** tries * Math.random());
    }
  }
}

// Whether a request has written anything, which tells `idempotency()` if a failed request may run again.

import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import { memoOf } from "../core/door.ts";
import { DatabaseUnavailable, isRejection, outageOf } from "./sql-failures.ts";

const WRITES = "restline.writes";

/** Runs a write. It counts from its start, and is taken back only if it is known to have changed nothing. */
export async function counted<Result>(
  ctx: Context,
  write: () => Promise<Result>,
  changed: (result: Result) => boolean,
): Promise<Result> {
  countWrites(ctx, 1);
  try {
    const result = await write();
    if (!changed(result)) countWrites(ctx, -1);
    return result;
  } catch (error) {
    if (isSureFailure(error)) countWrites(ctx, -1);
    throw error;
  }
}

/** A negative `change` is for a write that has been undone. */
export function countWrites(ctx: Context, change: number): void {
  const memo = memoOf(ctx);
  memo.set(WRITES, Number(memo.get(WRITES) ?? 0) + change);
}

export function mayHaveWritten(ctx: Context): boolean {
  const { error } = ctx;
  return (
    !!memoOf(ctx).get(WRITES) ||
    (error instanceof DatabaseUnavailable ? error.mayHaveWritten : outageOf(error) === "lost")
  );
}

function isSureFailure(error: unknown): boolean {
  if (error instanceof DatabaseUnavailable) return !error.mayHaveWritten;
  return (error instanceof HttpError && error.status < 500) || isRejection(error);
}

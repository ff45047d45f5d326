// Whether a request has written anything, which tells `idempotency()` if a failed request may run again.

import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import { isLostReply, isRejection } from "./sql-failures.ts";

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
export function countWrites({ state }: Context, change: number): void {
  state[WRITES] = Number(state[WRITES] ?? 0) + change;
}

export function mayHaveWritten({ state, error }: Context): boolean {
  return !!state[WRITES] || isLostReply(error);
}

function isSureFailure(error: unknown): boolean {
  return (error instanceof HttpError && error.status < 500) || isRejection(error);
}

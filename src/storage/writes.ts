// Whether a request has written anything, which tells `idempotency()` if a failed request may run again.

import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import { onceFor } from "../core/door.ts";
import { isRejection, outageOf } from "./sql-causes.ts";
import { DatabaseUnavailable } from "./sql-failures.ts";

interface Writes {
  made: number;
  /** Those that have begun, and of which no end is known. */
  open: number;
}

/** A write that had to find a row found none, and so nothing was written. Its `cause` is the app's own error. */
export class Unmet extends Error {
  constructor(cause: Error) {
    super("A required write found no row.", { cause });
  }
}

/** Runs a write. It counts from its start, and is taken back only if it is known to have changed nothing. */
export async function counted<Result>(
  request: object,
  write: () => Promise<Result>,
  changed: (result: Result) => boolean,
): Promise<Result> {
  const writes = writesOf(request);
  writes.open++;
  try {
    const result = await write();
    writes.open--;
    if (changed(result)) writes.made++;
    return result;
  } catch (error) {
    if (error instanceof Unmet || isSureFailure(error)) writes.open--;
    throw error instanceof Unmet ? error.cause : error;
  }
}

/** For a repository's own method, which an app may call itself. Inside a write that is counted, it is not again. */
export function countedOnce<Result>(
  request: object | undefined,
  write: () => Promise<Result>,
  changed: (result: Result) => boolean,
): Promise<Result> {
  return request && !writesOf(request).open ? counted(request, write, changed) : write();
}

/** Takes an earlier write back. `undo` gives whether it has. */
export async function undoing(request: object, undo: () => Promise<boolean>): Promise<void> {
  if (await counted(request, undo, () => false)) writesOf(request).made--;
}

export function hasWritten(request: object): boolean {
  return writesOf(request).made > 0;
}

export function mayHaveWritten(ctx: Context): boolean {
  const { error } = ctx;
  const isUnknown = error instanceof DatabaseUnavailable ? error.mayHaveWritten : !!outageOf(error)?.mayHaveRun;
  return hasWritten(ctx) || writesOf(ctx).open > 0 || isUnknown;
}

function writesOf(request: object): Writes {
  return onceFor(request, writesOf, () => ({ made: 0, open: 0 }));
}

function isSureFailure(error: unknown): boolean {
  if (error instanceof DatabaseUnavailable) return !error.mayHaveWritten;
  return (error instanceof HttpError && error.status < 500) || isRejection(error);
}

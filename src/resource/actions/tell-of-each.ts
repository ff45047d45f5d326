import type { Context } from "../../core/contracts/context.ts";
import { attempt } from "../../core/contracts/maybe-promise.ts";
import type { AnyRow } from "../repository/repository.ts";

/** Each row's hook runs, whatever those before it did. The first failure is the request's, and the others are reported. */
export async function tellOfEach(
  ctx: Context,
  rows: readonly AnyRow[],
  hook: (row: AnyRow, at: number) => unknown,
): Promise<void> {
  const failures: unknown[] = [];
  for (const [at, row] of rows.entries())
    await attempt(
      () => hook(row, at),
      (error) => failures.push(error),
    );
  for (const failure of failures.slice(1)) ctx.report(failure);
  if (failures.length) throw failures[0];
}

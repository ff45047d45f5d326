import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import { permitsObject } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

/** How many rows are loaded for a permission that can only judge them one by one. */
export const MOST_JUDGED = 5000;

/** The rows that all the judges allow. */
export async function judged(
  { name }: Plan,
  rows: readonly AnyRow[],
  judges: readonly Permission[],
  caller: Context,
): Promise<AnyRow[]> {
  if (rows.length > MOST_JUDGED) {
    misuse(`A permission on "${name}" would have to judge over ${MOST_JUDGED} rows one by one. Give it a "where".`);
  }
  const passed: AnyRow[] = [];
  for (const row of rows) if (await permitsObject(caller, row, judges)) passed.push(row);
  return passed;
}

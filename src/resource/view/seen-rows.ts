import type { Context } from "../../core/contracts/context.ts";
import { guardedIn, refusedFields } from "../../schema/guarded.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

/**
 * Stored rows, less each value that is or holds a field which the caller may not see. It is for rows that may go out
 * with no schema to cut them down.
 */
export async function withoutHiddenValues(plan: Plan, ctx: Context, rows: AnyRow[]): Promise<AnyRow[]> {
  if (!guardedIn(plan.response).length) return rows;
  const storedAs = new Map(plan.shownAs([]).map(({ name, path, computed }) => [name, computed ? undefined : path[0]]));
  return Promise.all(
    rows.map(async (row) => {
      const { hidden } = await refusedFields(plan.response, ctx, row);
      const fields = hidden.map((path) => storedAs.get(path.split(".")[0] as string));
      return Object.fromEntries(Object.entries(row).filter(([field]) => !fields.includes(field)));
    }),
  );
}

import type { Context } from "../../core/contracts/context.ts";
import type { Plan } from "../plan/plan.ts";
import { demandIfMatch } from "../view/etags.ts";
import { deleteRow, targetOf } from "../write/write-row.ts";

export async function remove(plan: Plan, ctx: Context): Promise<undefined> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  await deleteRow(target);
}

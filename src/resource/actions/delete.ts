import type { Context } from "../../core/contracts/context.ts";
import { demandIfMatch } from "../access/etags.ts";
import { deleteRow, targetOf } from "../access/write-row.ts";
import type { Plan } from "../declare/plan.ts";

export async function remove(plan: Plan, ctx: Context): Promise<undefined> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  await deleteRow(target);
}

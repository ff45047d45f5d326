import type { Context } from "../../core/contracts/context.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { demandIfMatch } from "../view/etags.ts";
import { itemOf } from "../view/items.ts";
import { deleteRow, targetOf } from "../write/write-row.ts";

export async function remove(plan: Plan, ctx: Context): Promise<undefined> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  await deleteRow(target);
}

/** The item is loaded first, since its links and owned rows go with it. */
export async function removeAndShow(plan: Plan, ctx: Context): Promise<AnyRow> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  const item = await itemOf(plan, ctx, target.row);
  await deleteRow(target);
  return item;
}

import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { Gate } from "../access/gate.ts";
import type { Page } from "../plan/item-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { itemsOf } from "../view/items.ts";
import { insertRows, type NewItem, newValues } from "../write/write-row.ts";
import { withItemsAtFault } from "./bulk-conflicts.ts";
import { inClientTerms } from "./error-pointers.ts";
import { tellOfEach } from "./tell-of-each.ts";

/** Creates every item of the body, in one step, or none. */
export async function bulkCreate(plan: Plan, ctx: Context): Promise<Reply<Page<AnyRow>>> {
  const gate = await Gate.open(plan, ctx);
  const items: NewItem[] = [];
  for (const [at, asked] of (ctx.body as AnyRow[]).entries()) {
    items.push(
      await newValues(gate, asked).catch((error) => Promise.reject(inClientTerms(error, plan, ctx, `/${at}`))),
    );
  }
  const rows = await insertRows(gate, items).catch(async (error) => {
    throw await withItemsAtFault(
      error,
      gate,
      items.map(({ values }) => values),
    );
  });
  await tellOfEach(ctx, rows, (row) => plan.afterSave?.(row, ctx, undefined));
  return reply({ results: await itemsOf(plan, ctx, rows) }, { status: ctx.route?.status });
}

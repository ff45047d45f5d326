import type { Context } from "../../core/contracts/context.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { demandIfMatch, saved } from "../view/etags.ts";
import { updateByBody } from "../write/update-by-body.ts";
import { targetOf } from "../write/write-row.ts";

export async function update(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  return saved(plan, ctx, await updateByBody(target, false));
}

import type { Context } from "../../core/contracts/context.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import { demandIfMatch, saved } from "../access/etags.ts";
import { targetOf, updateRow } from "../access/write-row.ts";
import type { Plan } from "../declare/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { bodyChanges } from "./body-changes.ts";

export async function update(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const target = await targetOf(plan, ctx);
  demandIfMatch(plan, ctx);
  return saved(plan, ctx, await updateRow(target, (stored) => bodyChanges(target.gate, stored, false)));
}

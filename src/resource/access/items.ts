import type { Context } from "../../core/contracts/context.ts";
import type { Plan } from "../declare/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { withEmbedded } from "./embed.ts";

/** The rows with all that their representation needs besides. */
export function itemsOf(plan: Plan, ctx: Context, rows: AnyRow[]): Promise<AnyRow[]> {
  return withEmbedded(plan.embed, rows, ctx);
}

export async function itemOf(plan: Plan, ctx: Context, row: AnyRow): Promise<AnyRow> {
  return (await itemsOf(plan, ctx, [row]))[0] as AnyRow;
}

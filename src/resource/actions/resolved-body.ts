import type { Context } from "../../core/contracts/context.ts";
import { isRefusal } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { resolveBody } from "../write/resolve.ts";
import { targetOf } from "../write/write-row.ts";
import { inClientTerms } from "./error-pointers.ts";

/** The first step of an action that takes related fields. It comes after the route's middleware, and before any handler. */
export async function resolveRequest(plan: Plan, relations: readonly Relation[], ctx: Context): Promise<void> {
  const current = async () => (plan.lookup.param in ctx.params ? (await targetOf(plan, ctx)).row : undefined);
  const ifOpen = () => current().catch((error) => (isRefusal(error) ? undefined : Promise.reject(error)));
  await resolveBody(plan, relations, ctx, ifOpen).catch((error) => {
    // The errors of one item are turned later, with those of its action.
    throw Array.isArray(ctx.body) ? inClientTerms(error, plan, ctx, "") : error;
  });
}

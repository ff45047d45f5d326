import type { Context } from "../../core/contracts/context.ts";
import { HttpError, refuse } from "../../core/contracts/errors.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import { contextFor, permits } from "../../describe/routes.ts";
import { checkConditions, demandIfMatch, saved } from "../access/etags.ts";
import { findItem, reachOf, refuseMissing } from "../access/visible-rows.ts";
import { updateRow } from "../access/write-row.ts";
import type { Plan } from "../declare/plan.ts";
import { readParam } from "../list/params.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { Bodies } from "./changes.ts";
import { created, insertRow } from "./create.ts";

export async function replace(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  let reach = await reachOf(plan, ctx);
  let row = await findItem(plan, ctx, reach);
  if (plan.createByPut) {
    const { field } = plan.lookup;
    reach = { ...reach, pinned: { [field]: row ? row[field] : await newLookupValue(plan, ctx), ...reach.pinned } };
  }
  if (!row && plan.createByPut) {
    const inserted = await insertRow(plan, ctx, reach).catch(async (error) => {
      // Another request may have made the item in the meantime, and then this one replaces it.
      row = error instanceof HttpError && error.status === 409 ? await findItem(plan, ctx, reach) : undefined;
      if (!row) throw error;
    });
    if (inserted) return created(plan, ctx, inserted);
  }
  const target = { plan, ctx, reach, row: await ctx.authorize(row ?? refuseMissing(plan)) };
  demandIfMatch(plan, ctx);
  return saved(plan, ctx, await updateRow(target, (stored) => (plan.bodies as Bodies).replace(stored, ctx.body)));
}

/** The value in the path of a PUT that creates, once the caller is known to be allowed to. */
async function newLookupValue(plan: Plan, ctx: Context): Promise<unknown> {
  const { routes, lookup } = plan;
  if (routes.create && !(await permits(contextFor(ctx, routes.create, ctx.params)))) {
    refuse(403, "permission_denied", "There is no such item, and you may not create one.");
  }
  await checkConditions(plan, ctx, undefined);
  const text = ctx.params[lookup.param] as string;
  const outcome = readParam(text, lookup.schema ?? {});
  if (outcome.message === undefined && (typeof outcome.value === "string" || `${outcome.value}` === text))
    return outcome.value;
  const detail = outcome.message ?? `Write it as ${(outcome as { value: unknown }).value}.`;
  refuse(400, "invalid_params", `Invalid params: /${lookup.param}: ${detail}`);
}

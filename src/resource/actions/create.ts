import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { present } from "../access/etags.ts";
import { type Reach, reachOf } from "../access/visible-rows.ts";
import { valuesToSave } from "../access/write-row.ts";
import type { Plan } from "../declare/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

export async function create(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  return created(plan, ctx, await insertRow(plan, ctx, await reachOf(plan, ctx)));
}

export async function insertRow(plan: Plan, ctx: Context, reach: Reach): Promise<AnyRow> {
  return plan.repository.insert(await valuesToSave(plan, ctx, reach, ctx.body as AnyRow), ctx.env);
}

export async function created(plan: Plan, ctx: Context, row: AnyRow): Promise<Reply<AnyRow>> {
  await plan.afterSave?.(row, ctx, undefined);
  const { item, etag } = await present(plan, ctx, row);
  const { routes, lookup } = plan;
  const name = (routes.retrieve ?? routes.replace ?? routes.update ?? routes.delete)?.name;
  const value = `${row[lookup.field] ?? ""}`;
  // No URL can hold an empty segment, or one of dots.
  const location = name && !/^\.{0,2}$/.test(value) && ctx.urlFor(name, { ...ctx.params, [lookup.param]: value });
  return reply(item, { status: ctx.route?.status ?? 201, headers: location ? { etag, location } : { etag } });
}

import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { Gate } from "../access/gate.ts";
import { isAddress } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { present } from "../view/etags.ts";
import { validatorsOf } from "../view/modified.ts";
import { insertRow } from "../write/write-row.ts";

export async function create(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  return created(plan, ctx, await insertRow(await Gate.open(plan, ctx), ctx.body as AnyRow));
}

export async function created(plan: Plan, ctx: Context, row: AnyRow): Promise<Reply<AnyRow>> {
  await plan.afterSave?.(row, ctx, undefined);
  const { item, etag } = await present(plan, ctx, row);
  const { routes, lookup } = plan;
  const name = (routes.retrieve ?? routes.replace ?? routes.update ?? routes.delete)?.name;
  const value = `${row[lookup.field] ?? ""}`;
  const location = name && isAddress(value) && ctx.urlFor(name, { ...ctx.params, [lookup.param]: value });
  const headers = { ...validatorsOf(plan, ctx, row, etag), ...(location && { location }) };
  return reply(item, { status: ctx.route?.status ?? 201, headers });
}

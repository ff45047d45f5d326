import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { contextFor } from "../../core/door.ts";
import { notDeleted } from "../access/conditions.ts";
import { Gate } from "../access/gate.ts";
import { addressOfRow, isAddress } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { present } from "../view/etags.ts";
import { validatorsOf } from "../view/modified.ts";
import { insertRow } from "../write/write-row.ts";

export async function create(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const gate = await Gate.open(plan, ctx);
  return created(gate, await insertRow(gate, ctx.body as AnyRow));
}

export async function created(gate: Gate, row: AnyRow): Promise<Reply<AnyRow>> {
  const { plan, ctx } = gate;
  await plan.afterSave?.(row, ctx, undefined);
  const { item, etag } = await present(plan, ctx, row);
  const location = await locationOf(gate, row);
  const headers = { ...validatorsOf(plan, ctx, row, etag), ...(location && { location }) };
  return reply(item, { status: ctx.route?.status ?? 201, headers });
}

/** There is none for an item that does not exist for its maker, such as one that waits for a moderator. */
async function locationOf(gate: Gate, row: AnyRow): Promise<string | undefined> {
  const { plan, ctx } = gate;
  const { routes, lookup } = plan;
  const route = routes.retrieve ?? routes.replace ?? routes.update ?? routes.delete;
  const address = addressOfRow(plan, row, ctx);
  if (!route?.name || !isAddress(address)) return undefined;
  const params = { ...ctx.params, [lookup.param]: address };
  // `where` is asked anew, since it may go by the method, or by what `afterSave` has written.
  const exists = async () => {
    const where = (await plan.where?.(contextFor(ctx, route, params))) ?? true;
    return gate.allFit([row], { and: [where, notDeleted(plan)] });
  };
  // The item is stored, so a `where` that cannot answer outside its own request must not fail this one.
  return (await exists().catch(() => true)) ? ctx.urlFor(route.name, params) : undefined;
}

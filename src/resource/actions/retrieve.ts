import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { matchesEtag } from "../../http/etag.ts";
import { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkConditions, present } from "../view/etags.ts";
import { childrenShown, itemsOf, onlyFields, showsRelated } from "../view/items.ts";
import { isUnmodified, validatorsOf } from "../view/modified.ts";

export async function retrieve(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const row = await (await Gate.open(plan, ctx)).item(childrenShown(plan, ctx));
  await checkConditions(plan, ctx, row);
  const only = showsRelated(plan) ? onlyFields(plan, ctx) : undefined;
  // The tag covers every relation, so there is none where one is not loaded.
  if (only && [...plan.relations, ...plan.countings].some(({ name }) => !only.has(name)))
    return reply((await itemsOf(plan, ctx, [row], only))[0] as AnyRow);
  const { item, etag } = await present(plan, ctx, row);
  const headers = validatorsOf(plan, ctx, row, etag);
  const held = ctx.request.headers.get("if-none-match");
  // A page shows more than the item: who is signed in, for one.
  const isFresh =
    ctx.renderer?.mediaType !== "text/html" && (held ? matchesEtag(held, etag) : isUnmodified(plan, ctx, row));
  return reply(item, { status: isFresh ? 304 : undefined, headers });
}

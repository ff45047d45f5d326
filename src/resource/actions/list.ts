import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import type { Route } from "../../core/contracts/route.ts";
import { callerAs, contextFor, refuseBy } from "../../core/door.ts";
import { Gate } from "../access/gate.ts";
import { defaultOrderFor } from "../list/guarded-query.ts";
import { conditionsOf } from "../list/list-query.ts";
import { joinsOf, orderOf } from "../list/ordering.ts";
import { pageLink } from "../list/page-link.ts";
import { sentInBody } from "../list/search-body.ts";
import type { Page } from "../plan/item-parts.ts";
import type { Slice } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow, Order, Rows } from "../repository/repository.ts";
import { childrenShown, itemsOf, onlyFields } from "../view/items.ts";

export async function list(plan: Plan, ctx: Context, orderBy?: Order[]): Promise<Reply<Page<AnyRow>>> {
  return pageThrough(await Gate.open(plan, ctx), [], orderBy);
}

/** A search shows what the list would, also where a permission goes by the method or the query. */
export async function search(plan: Plan, ctx: Context): Promise<Reply<Page<AnyRow>>> {
  const listing = plan.guards.list as Route;
  // As in a GET, permissions see the query as it was sent, and all that follows sees it as it was read.
  const query = { ...contextFor(ctx, listing, ctx.params).query, ...sentInBody(ctx) } as Context["query"];
  const caller = (await callerAs(ctx, listing, { params: ctx.params, query })) ?? refuseBy({}, ctx);
  const gate = await Gate.open(plan, Object.assign(caller, { query: ctx.query }), ctx);
  const judgesMore = ctx.policies.permissions.some((each) => each.allowsObject && !listing.permissions.includes(each));
  return pageThrough(gate, judgesMore ? await (await Gate.open(plan, ctx)).asConditions() : []);
}

/** The rows that pass the request's filters and search, with all that its ordering and its fields need. */
export async function listedRows(gate: Gate, within: readonly Condition[], orderBy: readonly Order[]): Promise<Rows> {
  const { plan, ctx } = gate;
  const narrowed = [...within, ...(await conditionsOf(plan, ctx))];
  return gate.rows(narrowed, await joinsOf(plan, ctx, orderBy), childrenShown(plan, ctx));
}

async function pageThrough(
  gate: Gate,
  within: readonly Condition[],
  givenOrder?: Order[],
): Promise<Reply<Page<AnyRow>>> {
  const { plan, ctx } = gate;
  const orderBy = givenOrder ?? orderOf(plan, ctx, await defaultOrderFor(plan, ctx));
  const rows = await listedRows(gate, within, orderBy);
  const slice: Slice = plan.pagination
    ? await plan.pagination.page(rows, orderBy, ctx.query, plan.needsCount)
    : { results: await rows.find({ orderBy }) };
  const [next, previous, last] = [slice.next, slice.previous, slice.last].map(
    (params) => params && pageLink(ctx.url, params, ctx.policies.limits.url),
  );
  const links: string[] = [];
  if (next) links.push(`<${next}>; rel="next"`);
  if (previous) links.push(`<${previous}>; rel="prev"`);
  if (last) links.push(`<${last}>; rel="last"`);
  const results = await itemsOf(plan, ctx, slice.results, onlyFields(plan, ctx));
  const headers = {
    ...(links.length > 0 && { link: links.join(", ") }),
    ...(plan.conventions && slice.count !== undefined && { "x-total-count": `${slice.count}` }),
  };
  return reply({ count: slice.count, next, previous, results }, { headers });
}

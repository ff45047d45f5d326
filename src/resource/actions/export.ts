import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { Reply, reply } from "../../core/contracts/reply.ts";
import type { Route } from "../../core/contracts/route.ts";
import { refuseBy } from "../../core/door.ts";
import { Gate } from "../access/gate.ts";
import { cursorPagination } from "../list/cursor.ts";
import { defaultOrderFor } from "../list/guarded-query.ts";
import { orderOf } from "../list/ordering.ts";
import type { Page } from "../plan/item-parts.ts";
import type { Slice } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow, Order, Rows } from "../repository/repository.ts";
import { itemsOf, onlyFields } from "../view/items.ts";
import { listedRows } from "./list.ts";

type ListHandler = (ctx: Context, standard: () => Promise<unknown>) => unknown;

interface Batch {
  page: Page<AnyRow>;
  /** Where the batch after it starts, if there is one. */
  next: Slice["next"];
}

/** Every row that the list would show, as a file. A batch is read only when the client has taken the one before. */
export async function exportAll(
  plan: Plan,
  ctx: Context,
  batchSize: number,
): Promise<Reply<AsyncIterable<Page<AnyRow>>> | Response> {
  const batchAt = batchesOf(plan, ctx, batchSize);
  // While no status has gone, a refusal or an outage can still be an ordinary error.
  const first = await batchAt({});
  if (first instanceof Response) return first;
  const pages = {
    inPages: true,
    async *[Symbol.asyncIterator]() {
      for (let batch: Batch | Response | undefined = first; batch; batch = batch.next && (await batchAt(batch.next))) {
        if (batch instanceof Response) refuseResponse(plan);
        yield batch.page;
      }
    },
  };
  const fileName = `${plan.name.replace(/[^\w.-]/g, "_")}.${ctx.renderer?.format}`;
  return reply(pages, { headers: { "content-disposition": `attachment; filename="${fileName}"` } });
}

/** The list's own handler may hide rows or fields, so each batch goes through it as a page would. */
function batchesOf(plan: Plan, ctx: Context, size: number): (from: AnyRow) => Promise<Batch | Response> {
  const handler = plan.actions?.list?.handler as ListHandler | undefined;
  const byCursor = cursorPagination({ size });
  let source: { rows: Rows; orderBy: Order[] } | undefined;

  return async (from) => {
    let position: Slice["next"];
    const standard = async () => {
      source ??= await sourceOf(plan, ctx);
      const { results, next } = await byCursor.page(source.rows, source.orderBy, from);
      position = next;
      return reply({ results: await itemsOf(plan, ctx, results, onlyFields(plan, ctx)) });
    };
    const given = await (handler ? handler(ctx, standard) : standard());
    const page = given instanceof Reply ? given.data : given;
    if (page instanceof Response) return page.ok ? refuseResponse(plan) : page;
    return Array.isArray((page as Page<AnyRow> | undefined)?.results)
      ? { page: page as Page<AnyRow>, next: position }
      : refuseResponse(plan);
  };
}

/** An export's own permissions can only narrow what the list shows. */
async function sourceOf(plan: Plan, ctx: Context): Promise<{ rows: Rows; orderBy: Order[] }> {
  const listing = plan.guards.list as Route;
  const isJudged = listing.permissions.every((each) => ctx.policies.permissions.includes(each));
  const asList = isJudged ? undefined : ((await Gate.openAs(plan, listing, ctx)) ?? refuseBy({}, ctx));
  const orderBy = orderOf(plan, ctx, await defaultOrderFor(plan, ctx));
  return { rows: await listedRows(await Gate.open(plan, ctx), (await asList?.asConditions()) ?? [], orderBy), orderBy };
}

function refuseResponse({ name }: Plan): never {
  misuse(`The list's handler of "${name}" must give a page, with its "results", for the rows to be exported.`);
}

import type { Context } from "../../core/contracts/context.ts";
import type { Policies, PolicyOptions } from "../../core/contracts/policies.ts";
import { Reply, reply } from "../../core/contracts/reply.ts";
import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import { contextFor, refuseBy } from "../../core/door.ts";
import { copyData, isSame } from "../../values/plain-data.ts";
import { Gate } from "../access/gate.ts";
import { watched } from "../access/watch.ts";
import { conditionsOf } from "../list/list-query.ts";
import type { Plan } from "../plan/plan.ts";
import type { ItemWrites } from "../plan/writes.ts";
import type { AnyRow, Rows } from "../repository/repository.ts";
import { checkConditions, demandIfMatch, saved } from "../view/etags.ts";
import { itemOf } from "../view/items.ts";
import { withRelated } from "../view/related.ts";
import { withoutHiddenValues } from "../view/seen-rows.ts";
import type { Target } from "../write/compare-and-swap.ts";
import { refuseConflict } from "../write/compare-and-swap.ts";
import { resolveChanges, storedRelations } from "../write/resolve.ts";
import { withUnseen } from "../write/unseen-links.ts";
import { targetOf, updateRow } from "../write/write-row.ts";

export type Handler = (...args: unknown[]) => unknown;

/** An extra action on one item. */
interface ItemAction {
  options: RouteOptions;
  /** Its method is PUT, PATCH or DELETE. */
  isWrite: boolean;
  /** Nothing follows the item's own path. */
  isOnItemPath: boolean;
  handler: Handler;
}

export async function runOnItem(
  plan: Plan,
  { options, isWrite, isOnItemPath, handler }: ItemAction,
  ctx: Context,
): Promise<unknown> {
  const target = await targetFor(plan, options, ctx);
  if (isWrite && isOnItemPath) demandIfMatch(plan, ctx);
  await checkConditions(plan, ctx, target.row);
  const read = new Set<string>();
  const update = updater(target, read, isWrite);
  const result = await handler(ctx, watched(target.row, read), update);
  if (options.response || result === undefined || result instanceof Response) return result;
  if (!(result instanceof Reply)) return saved(plan, ctx, result as AnyRow);
  return result.data ? reply(await itemOf(plan, ctx, result.data), result.options) : result;
}

export function targetFor(plan: Plan, options: RouteOptions, ctx: Context): Promise<Target> {
  return setsGuards(options) ? targetOf(plan, ctx) : retrievableTarget(plan, ctx);
}

export function setsGuards({ permissions, authenticators }: PolicyOptions = {}): boolean {
  return !!(permissions || authenticators);
}

/** An action with no guards of its own hands out the item, and so stands in for `retrieve`. */
async function retrievableTarget(plan: Plan, ctx: Context): Promise<Target> {
  const target = await targetOf(plan, ctx);
  const retrieve = plan.guards.item as Route;
  if (hasSameGuards(retrieve, ctx.policies)) return target;
  const gate = await Gate.openAs(plan, retrieve, ctx);
  return (await gate?.passes(target.row)) ? target : refuseCaller(ctx);
}

/**
 * The rows that pass both the action's guards and the list's, and the filters that `query` gives.
 * A caller whom the list refuses is refused on first use.
 */
export function listedRows(own: Gate, query: () => Promise<AnyRow>): Rows {
  const { plan, ctx } = own;
  const list = plan.guards.list as Route;
  let rows: Promise<Rows> | undefined;
  const open = async () => {
    const isAlike = hasSameGuards(list, ctx.policies) && ctx.method === "GET";
    const listing = isAlike ? undefined : ((await Gate.openAs(plan, list, ctx)) ?? refuseCaller(ctx));
    const filtering = Object.assign(contextFor(ctx, ctx.route as Route, ctx.params), { query: await query() });
    return own.rows([...((await listing?.asConditions()) ?? []), ...(await conditionsOf(plan, filtering))]);
  };
  const opened = () => (rows ??= open());
  return {
    async find(query) {
      const found = await (await opened()).find(query);
      return ctx.route?.response ? found : withoutHiddenValues(plan, ctx, found);
    },
    count: async (where) => (await opened()).count(where),
  };
}

/** The `update` of an item's action. The handler has judged the row as it saw it, and cannot be asked again. */
function updater(target: Target, read: ReadonlySet<string>, needsIfMatch: boolean) {
  const { plan, ctx } = target.gate;
  let seen = target.row;
  return async (
    given: AnyRow | ((row: AnyRow) => AnyRow),
    further?: (also: ItemWrites, row: AnyRow) => unknown,
  ): Promise<AnyRow> => {
    if (needsIfMatch) demandIfMatch(plan, ctx);
    const saved = await updateRow(target, async (row, also) => {
      const asked = await relatedChanges(target.gate, row, typeof given === "function" ? given(row) : given);
      const overwritten =
        typeof given === "function"
          ? []
          : Object.keys(asked).filter((field) => asked[field] !== undefined && !isSame(asked[field], row[field]));
      if ([...read, ...overwritten].some((field) => !isSame(row[field], seen[field]))) {
        refuseConflict("Another request has changed the item in the meantime.");
      }
      if (typeof further === "function") await further(also, row);
      return { asked };
    });
    seen = copyData(saved);
    return saved;
  };
}

/** The app's changes, whose related fields go the way of a client's: resolved, and with hidden links kept. */
async function relatedChanges({ plan, ctx }: Gate, row: AnyRow, given: AnyRow): Promise<AnyRow> {
  const changes = await resolveChanges(plan, ctx, given, row);
  const links = storedRelations(plan).filter(({ kind, field }) => kind === "many" && changes[field] !== undefined);
  const [item = row] = await withRelated(links, plan.key, [row], ctx);
  return withUnseen(links, item, changes);
}

function hasSameGuards(one: Policies, other: Policies): boolean {
  const isSameList = (list: readonly unknown[], twin: readonly unknown[]) =>
    list.length === twin.length && list.every((each, at) => each === twin[at]);
  return isSameList(one.permissions, other.permissions) && isSameList(one.authenticators, other.authenticators);
}

function refuseCaller(ctx: Context): never {
  return refuseBy({}, ctx);
}

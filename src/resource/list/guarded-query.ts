// A filter, a search or an ordering would give a field away bit by bit, so each needs leave to see it.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { rowsShowing } from "../../schema/field-permissions.ts";
import { pointerTo } from "../../values/pointer.ts";
import { Gate } from "../access/gate.ts";
import type { Reached } from "../plan/list-parts.ts";
import { namesOf } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { Order } from "../repository/repository.ts";
import { isShownInVersion } from "../view/in-version.ts";
import { refuseParam } from "./params.ts";
import { narrowed } from "./paths.ts";

/** A parameter of the request that reads a field which has permissions. */
export interface GuardedUse {
  param: string;
  verb: "filter" | "order";
  /** The field, or the path to it, as the newest version calls it. */
  name: string;
  shownIn: NonNullable<Reached["shownIn"]>;
}

/**
 * Throws a 403 unless the caller sees each of these fields in all the rows that `chosen` leaves. It gives conditions
 * which keep that true while rows change.
 */
export async function demandShown(
  plan: Plan,
  ctx: Context,
  uses: readonly GuardedUse[],
  chosen: readonly Condition[],
): Promise<Condition[]> {
  const conditions: Condition[] = [];
  for (const { param, verb, name, shownIn } of uses) {
    const where = await shownIn(ctx);
    if (where === true) continue;
    const rows = where && (await (await Gate.open(plan, ctx)).rows(chosen));
    if (!rows || (await rows.count(where)) < (await rows.count())) {
      refuseHidden(param, `You may not ${verb} these items by "${namesOf(ctx.route ?? {})(name)}".`, ctx);
    }
    conditions.push(where);
  }
  return conditions;
}

export function guardedOrdering({ ordering, paramNames }: Plan, ctx: Context): GuardedUse[] {
  const names = ordering.size ? ctx.query.ordering : undefined;
  return (Array.isArray(names) ? names : []).flatMap((signed) => {
    const name = signed.replace(/^-/, "");
    const shownIn = ordering.get(name)?.shownIn;
    return shownIn ? { param: paramNames.ordering, verb: "order", name, shownIn } : [];
  });
}

/** The list's own ordering, less the fields that the caller does not see in every row. */
export async function defaultOrderFor(plan: Plan, ctx: Context): Promise<readonly Order[]> {
  if (!plan.defaultOrder.length) return plan.defaultOrder;
  const places = [...plan.listedAs([]), ...plan.shownAs([])];
  const orders: Order[] = [];
  for (const order of plan.defaultOrder) {
    const guards = places.find(({ path, guards }) => guards && path[0] === order.field)?.guards;
    const joined = plan.defaultJoins.find(({ field }) => field === order.field);
    const where = await (guards ? rowsShowing(guards, ctx) : (joined?.shownIn?.(ctx) ?? true));
    if (where === true) orders.push(order);
  }
  return orders;
}

/** The rows in which a field that the caller sees there holds the word. */
export async function searchCondition(plan: Plan, word: string, ctx: Context): Promise<Condition> {
  const { search, paramNames } = plan;
  const matches: Condition[] = [];
  let isInVersion = false;
  for (const reached of search) {
    if (!(await isShownInVersion(plan, reached.name, ctx))) continue;
    isInVersion = true;
    const shown = (await reached.shownIn?.(ctx)) ?? true;
    if (shown === false) continue;
    const match = await narrowed(reached, { field: reached.field, op: "contains", value: word }, ctx);
    matches.push(shown === true ? match : { and: [shown, match] });
  }
  if (!isInVersion) refuseParam(paramNames.search, "This version has no field to search in.");
  if (!matches.length) refuseHidden(paramNames.search, "You may not search these items.", ctx);
  return { or: matches };
}

function refuseHidden(param: string, detail: string, ctx: Context): never {
  const pointer = pointerTo(namesOf(ctx.route ?? {})(param));
  const error = { pointer, code: "permission_denied", detail };
  refuse(403, error.code, `${pointer}: ${detail}`, { errors: [error] });
}

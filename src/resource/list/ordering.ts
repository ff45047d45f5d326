import type { Context } from "../../core/contracts/context.ts";
import type { Param } from "../plan/param.ts";
import type { Plan } from "../plan/plan.ts";
import type { JoinedQuery } from "../repository/engine.ts";
import type { Order } from "../repository/repository.ts";
import { toOrders } from "../repository/repository.ts";
import type { ListOrder } from "./cursor-format.ts";
import { refuseParam } from "./params.ts";

/** The key in `ctx.query` of the parameter that says `asc` or `desc`. No filter can have it. */
const DIRECTION = "ordering.direction";

/** The ordering of a request. It ends in the key, since pages over ties would skip and repeat rows. */
export function orderOf(plan: Plan, ctx: Context, defaultOrder: readonly Order[]): Order[] {
  const { keys, comparedAs } = plan;
  const orders = askedOrder(plan, ctx, defaultOrder) ?? defaultOrder;
  const all = orders.concat(keys.map((field) => ({ field, descending: orders.at(-1)?.descending })));
  const distinct = all.filter(({ field }, at) => all.findIndex((it) => it.field === field) === at);
  const needed = distinct.slice(0, distinct.findLastIndex(({ field }) => keys.includes(field)) + 1);
  return needed.map((each) => {
    const order: ListOrder = keys.length > 1 && keys.includes(each.field) ? { ...each, isKeyPart: true } : each;
    const as = comparedAs.get(order.field);
    return as && as !== "day" ? { ...order, as } : order;
  });
}

/** The fields of related rows that an ordering needs. */
export async function joinsOf(
  { ordering, defaultJoins }: Plan,
  ctx: Context,
  orderBy: readonly Order[],
): Promise<JoinedQuery["joined"]> {
  let joined: JoinedQuery["joined"];
  for (const { field, join } of [...defaultJoins, ...ordering.values()]) {
    if (join && orderBy.some((order) => order.field === field)) joined = { ...joined, [field]: await join(ctx) };
  }
  return joined;
}

export function orderingParam(offered: ReadonlyMap<string, string>): Param {
  const items = { type: "string", enum: [...offered.keys()].flatMap((name) => [name, `-${name}`]) };
  return {
    key: "ordering",
    schema: { type: "array", items, description: "The fields to order by. A minus turns one around." },
    finish: (names: string[]) => ({
      value: names.map((name) => name.replace(/[^-].*/, (own) => offered.get(own) ?? own)),
    }),
  };
}

export function directionParam(): Param {
  const items = { type: "string", enum: ["asc", "desc", "ASC", "DESC"] };
  return {
    key: DIRECTION,
    schema: { type: "array", items, description: "One direction for all fields, or one for each." },
  };
}

/** The ordering that a request asks for, if any. A direction alone is that of the list's own ordering. */
export function askedOrder(
  { ordering, fields, key, paramNames }: Plan,
  ctx: Context,
  defaultOrder: readonly Order[],
): Order[] | undefined {
  const names = ctx.query.ordering as string[] | undefined;
  const directions = ctx.query[DIRECTION] as string[] | undefined;
  const asked = names && toOrders(names, (name) => ordering.get(name)?.field ?? fields.get(name)?.stored ?? key);
  if (!directions) return asked;
  const param = paramNames.direction as string;
  const orders = asked ?? (defaultOrder.length ? defaultOrder : [{ field: key }]);
  if (directions.length !== 1 && directions.length !== orders.length) {
    refuseParam(param, `Give one direction, or one for each field in "${paramNames.ordering}".`);
  }
  return orders.map((order, at) => {
    const descending = /desc/i.test(`${directions[at] ?? directions[0]}`);
    if (asked && order.descending && !descending) refuseParam(param, `This contradicts "${names?.[at]}".`);
    return { ...order, descending };
  });
}

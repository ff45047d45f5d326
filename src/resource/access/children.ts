import type { Context } from "../../core/contracts/context.ts";
import { keyUnder } from "../../schema/columns.ts";
import type { Plan } from "../plan/plan.ts";
import type { ChildRelation } from "../plan/relation.ts";
import { keyText } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { toOrders } from "../repository/repository.ts";
import { findUnguarded, type Gate } from "./gate.ts";

/** The rows, each with its owned rows and the keys of its links, in one query a relation. What they have is kept. */
export async function withChildren(
  { children, key }: Pick<Plan, "children" | "key">,
  ctx: Context,
  rows: readonly AnyRow[],
): Promise<AnyRow[]> {
  const missing = children.filter(({ field }) => rows.some((row) => !(field in row)));
  if (!missing.length) return [...rows];
  const keys = rows.map((row) => row[key]);
  const loaded = await Promise.all(missing.map((child) => childrenByOwner(child, keys, ctx)));
  return rows.map((row) => {
    const whole = { ...row };
    for (const [at, { field }] of missing.entries()) whole[field] ??= loaded[at]?.get(keyText(row[key])) ?? [];
    return whole;
  });
}

export async function wholeRow({ plan, ctx }: Gate, row: AnyRow): Promise<AnyRow> {
  return plan.children.length ? ((await withChildren(plan, ctx, [row]))[0] as AnyRow) : row;
}

async function childrenByOwner(
  child: ChildRelation,
  keys: readonly unknown[],
  ctx: Context,
): Promise<Map<string, unknown[]>> {
  const { repository, from, to, position } = child;
  const orderBy = toOrders([from, ...(position ? [position] : []), to ?? keyUnder(repository, from)]);
  const groups = new Map<string, unknown[]>(keys.map((key) => [keyText(key), []]));
  for (const row of await findUnguarded(repository, { where: { field: from, op: "in", value: keys }, orderBy }, ctx)) {
    groups.get(keyText(row[from]))?.push(to ? row[to] : row);
  }
  return groups;
}

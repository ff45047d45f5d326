// Counting the rows of another resource that belong to an item. They are counted through that resource's gate.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { groupBy } from "../../values/group-by.ts";
import { demandOpenChoice } from "../plan/hidden-choice.ts";
import type { Plan } from "../plan/plan.ts";
import type { Counting } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { JoinedQuery } from "../repository/engine.ts";
import { Count, Subquery, workTogether } from "../repository/engine.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import { findUnguarded, Gate } from "./gate.ts";

type Owner = Pick<Plan, "repository" | "key">;

/** By name, each count of each row. Those that the rows' own database can count share one statement. */
export async function countsOf(
  owner: Owner,
  countings: readonly Counting[],
  rows: readonly AnyRow[],
  ctx: Context,
): Promise<AnyRow[]> {
  const keys = rows.map((row) => row[owner.key]);
  const numbers = new Map<string, Map<string, unknown>>();
  const joined: NonNullable<JoinedQuery["joined"]> = {};
  for (const counting of keys.length ? countings : []) {
    if (isCountedInPlace(owner.repository, counting))
      joined[fieldOf(counting)] = await countOf(owner.key, counting, ctx, keys);
    else numbers.set(fieldOf(counting), await countedHere(counting, keys, ctx));
  }
  const query: JoinedQuery = { where: { field: owner.key, op: "in", value: keys }, joined };
  const counted = Object.keys(joined).length ? await findUnguarded(owner.repository, query, ctx) : [];
  for (const field in joined) numbers.set(field, new Map(counted.map((row) => [keyText(row[owner.key]), row[field]])));
  const shown = (counting: Counting, key: unknown) => {
    const number = Number(numbers.get(fieldOf(counting))?.get(keyText(key)) ?? 0);
    return counting.exists ? number > 0 : number;
  };
  return keys.map((key) => Object.fromEntries(countings.map((counting) => [counting.name, shown(counting, key)])));
}

export function isCountedInPlace(own: object, counting: Counting): boolean {
  const { repository: links = own } = counting;
  return workTogether(own, targetOfRelation(counting).repository) && workTogether(own, links);
}

/** The count as a part of a query on its owner's rows. Their `keys`, if known, spare a permission the other rows. */
export async function countOf(
  key: string,
  counting: Counting,
  ctx: Context,
  keys?: readonly unknown[],
): Promise<Count> {
  const { repository: links, from, to = "" } = counting;
  const target = targetOfRelation(counting);
  const gate = await Gate.openRelated(target, ctx);
  const owned: Condition = keys ? { field: from, op: "in", value: keys } : true;
  const near: Condition =
    links && keys ? { field: target.key, op: "in", value: new Subquery(links, to, owned) } : owned;
  const seen =
    (await gate?.subquery(target.key, await conditionOf(counting, ctx), [near])) ??
    new Subquery(target.repository, target.key, false);
  const { exists: isCapped } = counting;
  return links
    ? new Count(links, to, { field: to, op: "in", value: seen }, { from: key, key: from, isDistinct: true, isCapped })
    : new Count(target.repository, target.key, seen.where, { from: key, key: from, isCapped });
}

/** For repositories that cannot look into each other: reads the rows, and counts them here. */
async function countedHere(counting: Counting, keys: readonly unknown[], ctx: Context): Promise<Map<string, number>> {
  const { repository, from, to = "" } = counting;
  const target = targetOfRelation(counting);
  const owned: Condition = { field: from, op: "in", value: keys };
  const links = repository && (await findUnguarded(repository as Repository, { where: owned }, ctx));
  const near: Condition = links ? { field: target.key, op: "in", value: links.map((link) => link[to]) } : owned;
  const gate = await Gate.openRelated(target, ctx);
  const rows = (await (await gate?.rows([near, await conditionOf(counting, ctx)]))?.find()) ?? [];
  const seen = new Set(rows.map((row) => keyText(row[target.key])));
  const groups = groupBy(links?.filter((link) => seen.has(keyText(link[to]))) ?? rows, (row) => keyText(row[from]));
  const sizeOf = (group: AnyRow[]) => (links ? new Set(group.map((link) => keyText(link[to]))).size : group.length);
  return new Map([...groups].map(([key, group]) => [key, sizeOf(group)]));
}

async function conditionOf(counting: Counting, ctx: Context): Promise<Condition> {
  const { name, where = true } = counting;
  const condition = typeof where === "function" ? await where(ctx) : where;
  demandOpenChoice(counting, targetOfRelation(counting), condition);
  return condition ?? misuse(`The "where" of "${name}" gave undefined. Give a condition for every caller.`);
}

/** No column has such a name. */
function fieldOf({ name }: Counting): string {
  return `count.${name}`;
}

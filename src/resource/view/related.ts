// Which related rows a caller may see. Each is asked for through its own resource's gate, once for a whole page.

import type { Context } from "../../core/contracts/context.ts";
import { memoOf } from "../../core/door.ts";
import { RELATED } from "../../schema/relations.ts";
import { groupBy } from "../../values/group-by.ts";
import { Gate } from "../access/gate.ts";
import { demandOpenChoice } from "../plan/hidden-choice.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import { keyId } from "../repository/keys.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow, Order } from "../repository/repository.ts";
import { toOrders } from "../repository/repository.ts";

/** The key under which an item holds, by name, the related rows that the caller may see. */
const ROWS = "restline.relatedRows";

/** The rows of the other resource that have one of these values in `field`. */
export async function visibleRows(
  relation: Relation,
  ctx: Context,
  field: string,
  values: readonly unknown[],
): Promise<AnyRow[]> {
  const target = targetOfRelation(relation);
  const kept = keptRows(ctx);
  if (!kept) return findVisible(target, ctx, field, values);
  const placeOf = (value: unknown) => `${target.guards.related?.path} ${target.name} ${field} ${keyText(value)}`;
  const missing = values.filter((value) => !kept.has(placeOf(value)));
  const found = groupBy(await findVisible(target, ctx, field, missing), (row) => placeOf(row[field]));
  for (const place of missing.map(placeOf)) kept.set(place, found.get(place) ?? []);
  return [...new Set(values.map(placeOf))].flatMap((place) => kept.get(place) ?? []);
}

/** While `work` runs, no related row is read twice, unless it is forgotten in between. */
export async function withRowsKept<Result>(ctx: Context, work: () => Promise<Result>): Promise<Result> {
  memoOf(ctx).set(withRowsKept, new Map());
  return work().finally(() => memoOf(ctx).delete(withRowsKept));
}

/** A write may have changed any of them: by a trigger, by a further write, or as the item itself. */
export function forgetKeptRows(ctx: Context): void {
  keptRows(ctx)?.clear();
}

function keptRows(ctx: Context): Map<string, AnyRow[]> | undefined {
  return memoOf(ctx).get(withRowsKept) as Map<string, AnyRow[]> | undefined;
}

async function findVisible(target: Plan, ctx: Context, field: string, values: readonly unknown[]): Promise<AnyRow[]> {
  const gate = values.length ? await Gate.openRelated(target, ctx) : undefined;
  const rows = await gate?.rows([{ field, op: "in", value: [...new Set(values)] }]);
  return rows?.find({ orderBy: [{ field: target.key }] }) ?? [];
}

/** Copies of rows that have their children, with what a serializer shows for each related field. */
export async function withRelated(
  relations: readonly Relation[],
  key: string,
  rows: readonly AnyRow[],
  ctx: Context,
): Promise<AnyRow[]> {
  const items = rows.map((row): AnyRow => ({ ...row, [RELATED]: {}, [ROWS]: {} }));
  await Promise.all(relations.map((each) => (each.kind === "owned" ? relateOwned : relate)(each, items, ctx, key)));
  return items;
}

export function relatedRowsIn(item: AnyRow, { name }: Relation): AnyRow[] {
  return (item[ROWS] as Record<string, AnyRow[]> | undefined)?.[name] ?? [];
}

async function relateOwned({ field, inner }: Relation, items: readonly AnyRow[], ctx: Context): Promise<void> {
  if (!inner.length) return;
  const lists = items.map((item) => item[field] as AnyRow[]);
  const related = await withRelated(inner, "", lists.flat(), ctx);
  for (const [at, item] of items.entries()) item[field] = related.splice(0, lists[at]?.length);
}

async function relate(relation: Relation, items: readonly AnyRow[], ctx: Context, key: string): Promise<void> {
  const { name, kind, field, from, to, by } = relation;
  const target = targetOfRelation(relation);
  if (kind === "many") demandOpenChoice(relation, target);
  // With no links, it is the other resource's rows that hold this one's key.
  const isReverse = kind === "many" && !to;
  const matched = isReverse ? (from as string) : target.key;
  const held = items.map((item) => asList(item[isReverse ? key : field]));
  const wanted: unknown[] = [];
  for (const keys of held) for (const each of keys) wanted.push(each);
  const found = await visibleRows(relation, ctx, matched, wanted);
  const address = target.addressBy(by);
  const { toShown } = target.converted.get(address.field) ?? {};
  // A row with no value in that field has no name for a client.
  const named = found.filter((row) => (row[address.field] ?? null) !== null);
  const groups = groupBy(named, (row) => keyId(row[matched]));
  const orderBy = orderOf(relation, target);
  const isNameText = address.schema.type === "string";
  const nameOf = (row: AnyRow) => {
    const name = toShown ? toShown(row[address.field], ctx) : row[address.field];
    return isNameText ? keyText(name) : name;
  };
  for (let at = 0; at < items.length; at++) {
    const item = items[at] as AnyRow;
    const own: AnyRow[] = [];
    for (const each of held[at] ?? []) for (const row of groups.get(keyId(each)) ?? []) own.push(row);
    const rows = orderBy.length ? queryRows(own, { orderBy }) : own;
    const names = rows.map(nameOf);
    (item[ROWS] as AnyRow)[name] = rows;
    (item[RELATED] as AnyRow)[name] = kind === "one" ? (names[0] ?? null) : names;
  }
}

/** What a related field holds: no key, one or several. */
export function asList(held: unknown): readonly unknown[] {
  if (Array.isArray(held)) return held;
  return held === null || held === undefined ? [] : [held];
}

function orderOf({ ordering = [] }: Relation, target: Plan): Order[] {
  return toOrders(ordering, (name) => target.addressBy(name).field).map((order) => {
    const as = target.comparedAs.get(order.field);
    return as && as !== "day" ? { ...order, as } : order;
  });
}

// Related items by their labels, for a page. A label is read from the item as its own resource shows it to the caller.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { RelatedField, RelatedItem } from "../../core/contracts/resource-info.ts";
import type { Route } from "../../core/contracts/route.ts";
import { rowsShowing } from "../../schema/field-permissions.ts";
import { asJsonData } from "../../values/json.ts";
import { Gate } from "../access/gate.ts";
import { textOf, valuesNamed } from "../access/lookup.ts";
import { callersFor } from "../access/paths-of-rows.ts";
import { type FieldInfo, fieldsOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { targetOfRelation } from "../plan/relation.ts";
import { type AnyRow, toOrders } from "../repository/repository.ts";
import { itemsOf } from "./items.ts";
import { viewOf } from "./versions.ts";

/** Items are offered only through `list`, the other resource's, whose guards then hold too. */
export function relatedField(relation: Relation, path: string, list: Route | undefined): RelatedField {
  const target = targetOfRelation(relation);
  return {
    path,
    keyName: (ctx) => nameShown(target, target.addressBy(relation.by).name, ctx),
    itemsFor: (ctx, keys) => itemsFor(relation, ctx, keys),
    search: async (ctx, text, limit) => list && search(relation, list, ctx, text, limit),
  };
}

/** The stored texts that can name an item. Free text comes before a choice, a date or the like. */
export function labelsOf({ fields, key }: Plan): string[] {
  const texts = [...fields].filter(
    ([, { schema, stored, writeOnly, toStored, guards }]) =>
      schema.type === "string" && stored && stored !== key && !writeOnly && !toStored && !guards?.see.length,
  );
  const free = texts.filter(([, info]) => isFreeText(info));
  return [...new Set([...free, ...texts])].map(([name]) => name);
}

function isFreeText({ schema: { type, enum: choices, format }, stored, toStored }: FieldInfo): boolean {
  return type === "string" && !!stored && !toStored && !choices && (!format || format === "email");
}

async function itemsFor(relation: Relation, ctx: Context, keys: readonly unknown[]): Promise<RelatedItem[]> {
  const target = targetOfRelation(relation);
  const gate = keys.length && target.views.size ? await Gate.openRelated(target, ctx) : undefined;
  if (!gate) return [];
  const rows = await gate.rows([namedBy(relation, keys, ctx)]);
  return labelled(relation, gate, await rows.find());
}

async function search(relation: Relation, list: Route, ctx: Context, text: string, limit: number) {
  const target = targetOfRelation(relation);
  const gate = await Gate.openRelated(target, ctx);
  // Whoever may retrieve an item by its key may not always list them all.
  const listing = await Gate.openRelated(target, ctx, list);
  if (!gate || !listing) return undefined;

  const label = target.fields.get(labelName(relation, ctx));
  const isSeenInAll = !label?.guards || (await rowsShowing(label.guards, gate.caller)) === true;
  const info = isSeenInAll ? label : undefined;
  const field = info?.stored ?? target.key;
  const holdsText: Condition = info && isFreeText(info) ? { field, op: "contains", value: text } : false;
  const where: Condition = text ? { or: [holdsText, namedBy(relation, [text], ctx)] } : true;
  const rows = await gate.rows(await listing.asConditions());
  const items = await labelled(
    relation,
    gate,
    await rows.find({ where, orderBy: toOrders([field, target.key]), limit }),
  );
  // A version may show another text than the stored one, which a match must not give away.
  return items.filter(({ key, label }) => `${key}` === text || label.toLowerCase().includes(text.toLowerCase()));
}

/** The rows that clients know by these keys. */
function namedBy(relation: Relation, keys: readonly unknown[], ctx: Context): Condition {
  const target = targetOfRelation(relation);
  const address = target.addressBy(relation.by);
  return { field: address.field, op: "in", value: keys.flatMap((key) => valuesNamed(target, address, `${key}`, ctx)) };
}

async function labelled(relation: Relation, gate: Gate, found: AnyRow[]): Promise<RelatedItem[]> {
  const { plan, caller, ctx } = gate;
  const { show, nameIn } = viewOf(plan, ctx.version);
  const { field, schema } = plan.addressBy(relation.by);
  const label = nameIn(labelName(relation, ctx));
  const rows = found.filter((row) => (row[field] ?? null) !== null);
  const [items, callers] = await Promise.all([itemsOf(plan, caller, rows), callersFor(gate, rows)]);
  return Promise.all(
    items.map(async (item, at) => {
      const own = callers[at] as Context;
      const shown = asJsonData(await show(item, own)) as AnyRow;
      const text = textOf(plan, field, item[field], ctx);
      const key = schema.type === "string" ? text : Number(text);
      const isLabel = /string|number/.test(typeof shown[label]) && shown[label] !== "";
      const address = plan.routes.retrieve && { route: plan.routes.retrieve, params: own.params };
      return { key, label: isLabel ? `${shown[label]}` : text, address };
    }),
  );
}

/** The field in `label`, or else the first text that this version shows, or else the key. */
function labelName(relation: Relation, ctx: Context): string {
  const target = targetOfRelation(relation);
  const { name: keyName } = target.addressBy(relation.by);
  const candidates = relation.label ? [relation.label] : labelsOf(target).filter((name) => name !== keyName);
  const shown = fieldsOf(viewOf(target, ctx.version).schema, "output");
  return candidates.find((name) => shown.has(nameShown(target, name, ctx))) ?? keyName;
}

function nameShown(plan: Plan, name: string, { version }: Context): string {
  return plan.views.size ? viewOf(plan, version).nameIn(name) : name;
}

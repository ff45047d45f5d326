// Related items by their labels, for a page. A label is read from the item as its own resource shows it to the caller.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { RelatedField, RelatedItem } from "../../core/contracts/resource-info.ts";
import { rowsShowing } from "../../schema/field-permissions.ts";
import { asJsonData } from "../../values/json.ts";
import { Gate } from "../access/gate.ts";
import { readAddress } from "../access/lookup.ts";
import { type FieldInfo, fieldsOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import { type AnyRow, toOrders } from "../repository/repository.ts";
import { itemsOf } from "./items.ts";
import { viewOf } from "./versions.ts";

export function relatedField(relation: Relation, path: string): RelatedField {
  return {
    path,
    keyName: (ctx) =>
      nameShown(targetOfRelation(relation), targetOfRelation(relation).addressBy(relation.by).name, ctx),
    itemsFor: (ctx, keys) => itemsFor(relation, ctx, keys),
    search: (ctx, text, limit) => search(relation, ctx, text, limit),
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
  const rows = await gate.rows([await namedBy(relation, keys, ctx)]);
  return labelled(relation, gate, await rows.find());
}

async function search(relation: Relation, ctx: Context, text: string, limit: number) {
  const target = targetOfRelation(relation);
  const { actions } = target as { actions?: Record<string, { handler?: unknown }> };
  // Whoever may retrieve an item by its key may not always list them all, and a list's own handler may hide any.
  if (!target.routes.list || actions?.list?.handler) return undefined;
  const gate = await Gate.openRelated(target, ctx);
  const listing = await Gate.openRelated(target, ctx, target.routes.list);
  if (!gate || !listing) return undefined;

  const label = target.fields.get(labelName(relation, ctx));
  const isSeenInAll = !label?.guards || (await rowsShowing(label.guards, gate.caller)) === true;
  const info = isSeenInAll ? label : undefined;
  const field = info?.stored ?? target.key;
  const holdsText: Condition = info && isFreeText(info) ? { field, op: "contains", value: text } : false;
  const where: Condition = text ? { or: [holdsText, await namedBy(relation, [text], ctx)] } : true;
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
async function namedBy(relation: Relation, keys: readonly unknown[], ctx: Context): Promise<Condition> {
  const target = targetOfRelation(relation);
  const { name, field, schema } = target.addressBy(relation.by);
  const { toStored = (value: unknown) => value } = target.fields.get(name) ?? {};
  const outcomes = keys.map((key) => readAddress(`${key}`, { type: schema.type, format: schema.format }));
  const values = await Promise.all(outcomes.flatMap((each) => ("value" in each ? [toStored(each.value, ctx)] : [])));
  return { field, op: "in", value: values.filter((value) => value !== undefined && value !== null) };
}

async function labelled(relation: Relation, { plan, caller, ctx }: Gate, rows: AnyRow[]): Promise<RelatedItem[]> {
  const { show, nameIn } = viewOf(plan, ctx.version);
  const address = plan.addressBy(relation.by);
  const label = nameIn(labelName(relation, ctx));
  const named = rows.filter((row) => (row[address.field] ?? null) !== null);
  const items = await itemsOf(plan, caller, named);
  return Promise.all(
    items.map(async (item) => {
      const shown = asJsonData(await show(item, caller)) as AnyRow;
      const stored = item[address.field];
      const key = shown[nameIn(address.name)] ?? (address.schema.type === "string" ? keyText(stored) : stored);
      const isLabel = /string|number/.test(typeof shown[label]) && shown[label] !== "";
      return { key, label: `${isLabel ? shown[label] : key}`, address: addressOf(plan, shown, caller) };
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

/** An item under a parent has an address only where this request names that parent too. */
function addressOf(plan: Plan, shown: AnyRow, caller: Context): RelatedItem["address"] {
  const { routes, lookup, fields } = plan;
  const [name] = [...fields].find(([, { stored }]) => stored === lookup.field) ?? [];
  const value = name === undefined ? undefined : shown[nameShown(plan, name, caller)];
  if (!routes.retrieve || value === undefined || value === null) return undefined;
  return { route: routes.retrieve, params: { ...caller.params, [lookup.param]: `${value}` } };
}

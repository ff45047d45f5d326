// Adding or removing one link. It is a PATCH of the list as it is at that moment, and takes the same path.

import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { checkInput } from "../../core/door.ts";
import { refusalToWrite, refuseField } from "../../schema/field-permissions.ts";
import { RELATED } from "../../schema/relations.ts";
import { valueAt } from "../../values/plain-data.ts";
import { wholeRow } from "../access/children.ts";
import { Gate } from "../access/gate.ts";
import { refuseMissing } from "../access/lookup.ts";
import { asMethod } from "../access/stand-in.ts";
import type { Bodies } from "../plan/item-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { demandIfMatch } from "../view/etags.ts";
import { itemOf } from "../view/items.ts";
import { relatedRowsIn } from "../view/related.ts";
import { bodyChanges } from "../write/body-changes.ts";
import type { Target } from "../write/compare-and-swap.ts";
import { keysByName } from "../write/resolve.ts";
import { withBodyRelations } from "../write/unseen-links.ts";
import type { Changes } from "../write/write-row.ts";
import { updateRow } from "../write/write-row.ts";

/** One field that has routes for its links. */
export interface LinkField {
  relation: Relation;
  /** The parameter that names the other item. */
  param: string;
}

/** A DELETE removes the link, and any other method adds it. One that is as it should be is left alone. */
export async function changeLink(plan: Plan, { relation, param }: LinkField, ctx: Context): Promise<undefined> {
  const target = await linkTarget(plan, relation, ctx);
  const name = ctx.params[param] as string;
  const [keys = []] = await keysByName(relation, [name], ctx);
  if (!keys.length) refuseMissing(targetOfRelation(relation));
  demandIfMatch(plan, ctx);
  await updateRow(target, (row) => linkChanges(target.gate, relation, row, name, keys));
}

/** The item, if the caller could change this field of it by a PATCH. */
export async function linkTarget(plan: Plan, relation: Relation, ctx: Context): Promise<Target> {
  const gate = await Gate.open(plan, asMethod(ctx, "PATCH"), ctx);
  const row = await wholeRow(gate, await gate.item());
  await demandWritable(gate, relation, row);
  return { gate, row, isPatient: true };
}

/** `named` are the keys of the rows that have the name in the path. */
async function linkChanges(
  gate: Gate,
  relation: Relation,
  row: AnyRow,
  name: string,
  named: readonly unknown[],
): Promise<Changes | undefined> {
  const { plan, ctx } = gate;
  const other = targetOfRelation(relation);
  const item = await itemOf(plan, ctx, row);
  const seen = await withBodyRelations(plan, item, ctx);
  const names = valueAt(seen, [RELATED, relation.name]) as unknown[];
  const links = relatedRowsIn(seen, relation).map((each, at) => ({ key: each[other.key], name: names[at] }));
  const held = links.filter(({ key }) => named.some((each) => keyText(each) === keyText(key)));
  if ((held.length || named.length) > 1) {
    refuse(409, "ambiguous_address", `This path names several items in ${other.name}.`);
  }
  const isRemoval = ctx.method === "DELETE";
  await demandInVersion(gate, relation, item, isRemoval ? held[0]?.name : undefined);
  if (isRemoval !== held.length > 0) return undefined;

  const wanted = isRemoval ? links.filter((link) => link !== held[0]) : [...links, { key: named[0], name }];
  const bodies = plan.bodies as Bodies;
  const body = (await checkInput(ctx, "body", bodies.partial, {
    [relation.name]: wanted.map((it) => it.name),
  })) as AnyRow;
  for (const each of [body, bodies.received(ctx)?.value ?? {}]) each[relation.field] = wanted.map(({ key }) => key);
  Object.assign(ctx, { body });
  return bodyChanges(gate, row, false, item);
}

/** It is asked before the list is looked at, or the answer would tell what a hidden list holds. */
async function demandWritable({ plan, caller }: Gate, { name }: Relation, row: AnyRow): Promise<void> {
  const guards = plan.bodies?.patchLayout([]).find((place) => place.name === name)?.guards;
  const permission = guards && (await refusalToWrite(guards, caller, row));
  if (permission) refuseField(permission, [name]);
}

/** An older version may show no such list, or less of it. What it does not show, it does not `remove`. */
async function demandInVersion({ plan, ctx }: Gate, relation: Relation, item: AnyRow, removed: unknown): Promise<void> {
  const view = plan.views.get(ctx.version ?? "");
  if (!view) return;
  const newest = valueAt(await plan.views.get("")?.show(item, ctx), [relation.name]);
  const shown = valueAt(await view.show(item, ctx), [view.nameIn(relation.name)]);
  if (!Array.isArray(newest)) return;
  if (shown === undefined) refuse(404, "not_found", `Items have no "${view.nameIn(relation.name)}" in this version.`);
  const isLeftOut = Array.isArray(shown) && shown.length < newest.length && !shown.includes(removed);
  if (removed !== undefined && isLeftOut) refuseMissing(targetOfRelation(relation));
}

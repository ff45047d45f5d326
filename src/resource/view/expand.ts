// `?expand=`: related items in the place of their keys, each as its own resource shows it.

import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { isPromise } from "../../core/contracts/maybe-promise.ts";
import { RELATED, targetIn } from "../../schema/relations.ts";
import { noteSight } from "../../schema/sights.ts";
import { Gate } from "../access/gate.ts";
import { callersFor } from "../access/paths-of-rows.ts";
import type { NameIn } from "../plan/names.ts";
import type { Param } from "../plan/param.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { expandedBelow, isAlwaysExpanded, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { expanded } from "./expansions.ts";
import { itemsOf, relationsShown } from "./items.ts";
import { asList, relatedRowsIn } from "./related.ts";
import { viewOf } from "./versions.ts";

/** The key under which an item holds, by name, what its related fields are expanded to. */
export const EXPANDED = "restline.expanded";

const MOST_LEVELS = 2;

/** The paths that the `expand` option offers: each that it lists, and those that lead to one. */
export function expandablePaths(relations: readonly Relation[], listed: readonly string[]): string[] {
  const paths = listed.flatMap((path) => {
    const names = path.split(".");
    if (names.length > MOST_LEVELS)
      misuse(`"expand" names "${path}", which is over ${MOST_LEVELS} levels deep. Shorten it.`);
    let among: readonly Relation[] | undefined = relations;
    return names.flatMap((name, at) => {
      const relation = among?.find((each) => each.name === name);
      const isOwned = relation?.kind === "owned";
      if (among && (!relation || (isOwned && at === names.length - 1))) {
        misuse(
          `"expand" names "${path}", which is no related field. Use: ${among
            .filter((each) => each.resource)
            .map((each) => each.name)
            .join(", ")}.`,
        );
      }
      among = isOwned ? relation.inner : relation && targetIn<Plan>(relation)?.relations;
      return isOwned ? [] : names.slice(0, at + 1).join(".");
    });
  });
  return [...new Set(paths)];
}

export function expandParam({ expandable }: Plan, nameIn: NameIn): [string, Param][] {
  const offered = new Map(expandable.map((path) => [nameIn(path), path]));
  const items = { type: "string", enum: [...offered.keys()] };
  const param: Param = {
    key: "expand",
    schema: { type: "array", items, description: "The related fields to send as objects, and not as keys." },
    finish: (paths: string[]) => ({ value: paths.map((path) => offered.get(path)) }),
  };
  return offered.size ? [["expand", param]] : [];
}

/** Copies of the items with what the request asks to have expanded, unless they have it. */
export async function withExpanded(plan: Plan, ctx: Context, items: readonly AnyRow[]): Promise<readonly AnyRow[]> {
  const asked = plan.expandable.length ? ctx.query.expand : undefined;
  const paths = plan.expandable.filter((path) => Array.isArray(asked) && asked.includes(path));
  const relations = relationsShown(plan, ctx);
  if ((!paths.length && !relations.some(isAlwaysExpanded)) || items.every((item) => EXPANDED in item)) return items;
  const expansions = await expansionsOf(relations, items, paths, ctx);
  return items.map((item, at) => ({ ...item, [EXPANDED]: expansions[at] }));
}

async function expansionsOf(
  relations: readonly Relation[],
  items: readonly AnyRow[],
  paths: readonly string[],
  ctx: Context,
): Promise<AnyRow[]> {
  const expansions = items.map((): AnyRow => ({}));
  const expand = async (relation: Relation) => {
    const { name, kind, field, inner } = relation;
    const below = expandedBelow(relation, paths);
    if (!below) return;
    const lists = items.map((item) =>
      kind === "owned" ? ((item[field] ?? []) as AnyRow[]) : relatedRowsIn(item, relation),
    );
    const places = new Map<AnyRow, number>();
    for (const list of lists) for (const row of list) if (!places.has(row)) places.set(row, places.size);
    const rows = [...places.keys()];
    const values = await (kind === "owned"
      ? expansionsOf(inner, rows, below, ctx)
      : shownRows(targetOfRelation(relation), rows, below, ctx));
    const valueFor = (row: AnyRow) => values[places.get(row) as number];
    for (let at = 0; at < lists.length; at++) {
      const list = lists[at] as AnyRow[];
      const names = asList((items[at]?.[RELATED] as AnyRow | undefined)?.[name]);
      (expansions[at] as AnyRow)[name] = list.map((row, nth) =>
        kind === "owned" ? valueFor(row) : [names[nth], valueFor(row)],
      );
    }
  };
  await Promise.all(relations.map(expand));
  return expansions;
}

async function shownRows(target: Plan, rows: AnyRow[], paths: readonly string[], ctx: Context): Promise<unknown[]> {
  if (!rows.length) return [];
  const gate = (await Gate.openRelated(target, ctx)) as Gate;
  const { caller } = gate;
  noteSight(ctx, target.guards);
  const callers = target.shownAs([]).some(({ computed, inner }) => computed || inner)
    ? await callersFor(gate, rows)
    : [];
  const { show, nameIn } = viewOf(target, ctx.version);
  const items = await itemsOf(target, caller, rows);
  const relations = relationsShown(target, caller);
  const expansions = relations.length ? await expansionsOf(relations, items, paths, ctx) : [];
  const shown = items.map((item, at) => show(item, callers[at] ?? caller));
  const settled = shown.some(isPromise) ? await Promise.all(shown) : shown;
  return settled.map((each, at) => expanded(target.relations, each, expansions[at], nameIn));
}

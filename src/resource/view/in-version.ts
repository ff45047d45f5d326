// What an older version does not show is not there to be filtered, ordered or searched by.

import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { after } from "../../core/contracts/maybe-promise.ts";
import { onceFor } from "../../core/door.ts";
import type { Lower } from "../../schema/lowering.ts";
import { hasPart, hasPartIn } from "../../schema/lowering.ts";
import { Gate } from "../access/gate.ts";
import { outputOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import { targetOfRelation } from "../plan/relation.ts";
import { itemsOf } from "./items.ts";

/** How many real items are asked, where made-up ones cannot tell. */
const MOST_ITEMS = 8;

/** A part of a name that an adapter of one resource may drop. */
interface Step {
  owner: Plan;
  lower: Lower;
  path: string[];
}

/** Whether the caller's version shows what a name such as `city` or `zoo__city` reaches. It may read rows. */
export async function isShownInVersion(plan: Plan, name: string, ctx: Context): Promise<boolean> {
  for (const step of stepsOf(plan, name, ctx)) {
    if (!((await byMadeUpItems(step, ctx)) ?? (await byRealItems(step, step.owner === plan, ctx)))) return false;
  }
  return true;
}

/** The same before the route's middleware, when no row may be read. It gives `undefined` where only rows can tell. */
export function seemsShownInVersion(plan: Plan, name: string, ctx: Context): MaybePromise<boolean | undefined> {
  const asked = stepsOf(plan, name, ctx).map((step) => byMadeUpItems(step, ctx));
  if (!asked.length) return true;
  return after(Promise.all(asked), (verdicts) => !verdicts.includes(false) && (verdicts.every(Boolean) || undefined));
}

function stepsOf(owner: Plan, name: string, ctx: Context): Step[] {
  const path = owner.fields.has(name) ? [name] : name.split("__");
  const [field = "", ...rest] = path;
  const relation = rest.length
    ? owner.relations.find((each) => each.name === field && each.kind !== "owned")
    : undefined;
  const further = relation ? stepsOf(targetOfRelation(relation), rest.join("__"), ctx) : [];
  const lower = owner.fields.has(field) ? owner.views.get(ctx.version ?? "")?.lower : undefined;
  return lower ? [{ owner, lower, path }, ...further] : further;
}

function byMadeUpItems({ owner, lower, path }: Step, ctx: Context): Promise<boolean | undefined> {
  const verdicts = onceFor(ctx, lower, () => new Map<string, Promise<boolean | undefined>>());
  const verdict = verdicts.get(path.join()) ?? hasPart(lower, outputOf(owner.response), path, ctx);
  verdicts.set(path.join(), verdict);
  return verdict;
}

/** Where the caller has no rows, there is nothing to give away. */
async function byRealItems({ owner, lower, path }: Step, isOwn: boolean, ctx: Context): Promise<boolean> {
  const items = await onceFor(ctx, owner.represent, async () => {
    const gate = await (isOwn ? Gate.open(owner, ctx) : Gate.openRelated(owner, ctx));
    if (!gate) return [];
    const rows = await (await gate.rows()).find({ limit: MOST_ITEMS });
    return Promise.all((await itemsOf(owner, gate.caller, rows)).map((item) => owner.represent(item, gate.caller)));
  });
  return !items.length || hasPartIn(items, lower, outputOf(owner.response), path, ctx);
}

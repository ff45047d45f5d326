import type { Context } from "../../core/contracts/context.ts";
import { isRead } from "../../http/method.ts";
import { RELATED } from "../../schema/relations.ts";
import { withChildren } from "../access/children.ts";
import { countsOf } from "../access/counts.ts";
import type { Plan } from "../plan/plan.ts";
import { planOfRoute } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { withEmbedded } from "./embed.ts";
import { withRelated } from "./related.ts";

/** A route's response schema says so when it shows the newest representation, with no adapter's changes. */
export interface Unadapted {
  isUnadapted?: boolean;
}

/** The rows with all that their representation needs besides, or all that the fields in `only` need. */
export async function itemsOf(
  plan: Plan,
  ctx: Context,
  rows: readonly AnyRow[],
  only?: ReadonlySet<string>,
): Promise<AnyRow[]> {
  const isNeeded = neededFor(plan, only);
  const embed = plan.embed && Object.fromEntries(Object.entries(plan.embed).filter(([field]) => isNeeded(field)));
  const children = plan.children.filter(({ field }) => isNeeded(field));
  const whole = children.length ? await withChildren({ key: plan.key, children }, ctx, rows) : [...rows];
  const items = embed ? await withEmbedded(embed, whole, ctx) : whole;
  if (!showsRelated(plan)) return items;
  const relations = relationsShown(plan, ctx).filter(({ name }) => !only || only.has(name));
  const countings = (isListed(plan, ctx) ? plan.listCountings : plan.countings).filter(
    ({ name }) => !only || only.has(name),
  );
  if (!countings.length) return withRelated(relations, plan.key, items, ctx);
  const [related, counts] = await Promise.all([
    withRelated(relations, plan.key, items, ctx),
    countsOf(plan, countings, rows, ctx),
  ]);
  for (const [at, item] of related.entries()) Object.assign(item[RELATED] as AnyRow, counts[at]);
  return related;
}

/** A list may have a schema of its own. */
export function relationsShown(plan: Plan, ctx: Context): Plan["relations"] {
  return (isListed(plan, ctx) && plan.listRelations) || plan.relations;
}

function isListed(plan: Plan, { route }: Context): boolean {
  return !!route?.list && planOfRoute(route)?.routes === plan.routes;
}

/** Whether its items show anything of another resource's rows. */
export function showsRelated({ relations, countings, listCountings }: Plan): boolean {
  return relations.length + countings.length + listCountings.length > 0;
}

/** The owned rows and links to read along with the rows of an answer. */
export function childrenShown(plan: Plan, ctx: Context): Plan["children"] {
  if (!plan.children.length) return plan.children;
  const isNeeded = neededFor(plan, onlyFields(plan, ctx));
  return plan.children.filter(({ field }) => isNeeded(field));
}

/** Tells whether a field of a row is needed to show the fields in `only`. */
function neededFor(plan: Plan, only: ReadonlySet<string> | undefined): (field: string) => boolean {
  const places =
    only &&
    plan
      .listedAs([])
      .concat(plan.shownAs([]))
      .filter(({ name }) => only.has(name));
  // A computed field may read anything.
  return (field: string) => !places || places.some(({ computed, path }) => computed || path[0] === field);
}

export async function itemOf(plan: Plan, ctx: Context, row: AnyRow): Promise<AnyRow> {
  return (await itemsOf(plan, ctx, [row]))[0] as AnyRow;
}

/** The fields that `?fields=` asks for, where a serializer can show those without the others. */
export function onlyFields(plan: Plan, ctx: Context): ReadonlySet<string> | undefined {
  const loadsMore = showsRelated(plan) || plan.embed;
  const fields = loadsMore && (ctx.route?.response as Unadapted | undefined)?.isUnadapted && askedFields(ctx);
  return fields ? new Set(fields) : undefined;
}

export function askedFields(ctx: Context): string[] | undefined {
  const fields = isRead(ctx.method, ctx.route) ? ctx.query.fields : undefined;
  return Array.isArray(fields) ? [...new Set(fields)] : undefined;
}

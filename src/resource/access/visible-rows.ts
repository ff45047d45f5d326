import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { contextFor, permits } from "../../describe/routes.ts";
import type { Plan } from "../declare/plan.ts";
import { readParam } from "../list/params.ts";
import { queryRows } from "../repository/query-rows.ts";
import { type AnyRow, allEqual, type Rows } from "../repository/repository.ts";

/** How many rows are loaded for a permission that can only judge them one by one. */
const MOST_JUDGED = 5000;

/** The rows that exist for one request. */
export interface Reach {
  where: Condition;
  /** The values that all of them share, and that every write sets. */
  pinned: AnyRow;
}

/** Works out the parent and the scope. A parent that the caller could not retrieve is a 404. */
export async function reachOf(plan: Plan, ctx: Context): Promise<Reach> {
  const parent = plan.parent ? { [plan.parent.field]: await parentKey(plan.parent, ctx) } : {};
  const scope = plan.scope ? await plan.scope(ctx) : {};
  const where = plan.where ? await plan.where(ctx) : true;
  if (!scope || where === undefined || Object.values(scope).includes(undefined)) {
    misuse(`The "scope" or "where" of "${plan.name}" gave undefined. Give a value for every caller.`);
  }
  return { where: { and: [allEqual(parent), allEqual(scope), where] }, pinned: { ...scope, ...parent } };
}

/** The row that the path names, if it is within reach. Object permissions are not asked. */
export async function findItem(plan: Plan, ctx: Context, reach: Reach): Promise<AnyRow | undefined> {
  const text = ctx.params[plan.lookup.param] as string;
  const named = lookupValues(plan, text).map((value): Condition => ({ field: plan.lookup.field, op: "eq", value }));
  if (!named.length) return undefined;
  return (await plan.repository.find({ where: { and: [{ or: named }, reach.where] }, limit: 1 }, ctx.env))[0];
}

/** The row that the path names, or a 404, or the refusal of an object permission. */
export async function loadItem(plan: Plan, ctx: Context, reach: Reach): Promise<AnyRow> {
  return ctx.authorize((await findItem(plan, ctx, reach)) ?? refuseMissing(plan));
}

/** The rows within reach that pass `narrowed` and the route's object permissions. */
export async function visibleRows(plan: Plan, ctx: Context, reach: Reach, narrowed: Condition[] = []): Promise<Rows> {
  const { repository } = plan;
  const conditions = [reach.where, ...narrowed];
  const judges: Permission[] = [];
  for (const permission of ctx.policies.permissions) {
    const condition = await permission.where?.(ctx);
    if (condition !== undefined) conditions.push(condition);
    else if (permission.allowsObject) judges.push(permission);
  }
  if (!judges.length) {
    const within = (where: Condition = true) => ({ and: [...conditions, where] });
    return {
      find: (query) => repository.find({ ...query, where: within(query?.where) }, ctx.env),
      count: (where) => repository.count(within(where), ctx.env),
    };
  }
  const all = await repository.find({ where: { and: conditions }, limit: MOST_JUDGED + 1 }, ctx.env);
  if (all.length > MOST_JUDGED) {
    misuse(
      `A permission on "${plan.name}" would have to judge over ${MOST_JUDGED} rows one by one. Give it a "where".`,
    );
  }
  const passed: AnyRow[] = [];
  rows: for (const row of all) {
    for (const judge of judges) if (!(await judge.allowsObject?.(ctx, row as never))) continue rows;
    passed.push(row);
  }
  return {
    find: async (query) => queryRows(passed, query),
    count: async (where) => queryRows(passed, { where }).length,
  };
}

export function refuseMissing({ name }: Plan): never {
  refuse(404, "not_found", `There is no such item in ${name}.`, { extensions: { resource: name } });
}

async function parentKey({ plan, param }: NonNullable<Plan["parent"]>, ctx: Context): Promise<unknown> {
  const route = plan.routes.retrieve ?? Object.values(plan.routes)[0] ?? (ctx.route as Route);
  const text = ctx.params[param] ?? misuse(`The path has no :${param} by which to find one of "${plan.name}".`);
  // To the parent's permissions and scope, `:id` is the parent's. In this path it is the child's.
  const asParent = contextFor(ctx, route, { ...ctx.params, [plan.lookup.param]: text });
  // The request is judged first, since the parent's scope may count on a user.
  const row = (await permits(asParent)) && (await findItem(plan, asParent, await reachOf(plan, asParent)));
  return row && (await permits(asParent, row)) ? row[plan.repository.key] : refuseMissing(plan);
}

/** What the text in a path can stand for. A number has one spelling, so that an item has one address. */
function lookupValues({ lookup: { schema } }: Plan, text: string): unknown[] {
  const types = schema?.type ? [schema.type] : ["string", "integer"];
  return types.flatMap((type) => {
    const outcome = readParam(text, { type, format: schema?.format });
    if (outcome.message !== undefined) return [];
    return typeof outcome.value === "string" || `${outcome.value}` === text ? [outcome.value] : [];
  });
}

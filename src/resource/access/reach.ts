// Which rows exist for a caller, by a resource's `parent`, `scope` and `where`.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Route } from "../../core/contracts/route.ts";
import { permitsObject } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import { workTogether } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";
import { allEqual } from "../repository/repository.ts";
import { notDeleted } from "./conditions.ts";
import type { Gate } from "./gate.ts";
import { refuseMissing, valuesNamed } from "./lookup.ts";

/** A parent is found through a gate of its own. */
type Gates = Pick<typeof Gate, "openAs" | "openRelated">;

export interface Reach {
  reach: Condition;
  pinned: AnyRow;
  where: Condition;
}

/** The rows that exist for a caller, as a condition, and the values that they all share. */
export async function reachOf(
  gates: Gates,
  plan: Plan,
  caller: Context,
  ctx: Context,
  isRelated: boolean,
): Promise<Reach> {
  // A related row is named by its key alone, so unless the path names a parent, it may lie under any that is open.
  const anyParent =
    isRelated && plan.parent && !(plan.parent.param in caller.params) && (await underOpenParent(gates, plan, ctx));
  const parent = plan.parent && !anyParent ? { [plan.parent.field]: await parentKey(gates, plan.parent, caller) } : {};
  const scope = plan.scope ? await plan.scope(caller) : {};
  const where = plan.where ? await plan.where(caller) : true;
  if (!scope || where === undefined || Object.values(scope).includes(undefined)) {
    misuse(`The "scope" or "where" of "${plan.name}" gave undefined. Give a value for every caller.`);
  }
  const named = keysInPath(plan, caller, scope);
  return {
    reach: { and: [anyParent || allEqual(parent), allEqual({ ...named, ...scope }), where, notDeleted(plan)] },
    pinned: { ...named, ...scope, ...parent },
    where,
  };
}

/** The fields of the key that the path gives, unless the scope has its own values for them. */
function keysInPath(plan: Plan, caller: Context, scope: AnyRow): AnyRow {
  const values: AnyRow = {};
  for (const address of plan.keyParams) {
    const text = caller.params[address.param];
    if (text === undefined || address.field in scope) continue;
    values[address.field] = valuesNamed(plan, address, text, caller)[0] ?? refuseMissing(plan);
  }
  return values;
}

/** A parent is judged as a read. */
async function parentKey(
  gates: Gates,
  { plan, param }: NonNullable<Plan["parent"]>,
  caller: Context,
): Promise<unknown> {
  const text = caller.params[param] ?? misuse(`The path has no :${param} by which to find one of "${plan.name}".`);
  // To the parent's permissions and scope, `:id` is the parent's. In this path it is the child's.
  const gate = await gates.openAs(plan, plan.guards.retrieve as Route, caller, {
    ...caller.params,
    [plan.lookup.param]: text,
  });
  const row = await gate?.lookUp();
  return gate && row && (await permitsObject(gate.caller, row)) ? row[plan.key] : refuseMissing(plan);
}

async function underOpenParent(gates: Gates, child: Plan, ctx: Context): Promise<Condition> {
  const { plan, field } = child.parent as NonNullable<Plan["parent"]>;
  const gate = await gates.openRelated(plan, ctx, plan.guards.retrieve);
  const keys = workTogether(child.repository, plan.repository)
    ? await gate?.subquery(plan.key, true)
    : (await (await gate?.rows())?.find())?.map((row) => row[plan.key]);
  return { field, op: "in", value: keys ?? [] };
}

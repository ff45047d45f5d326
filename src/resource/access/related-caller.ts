// The caller as another resource's `retrieve` would see them, for a request that only names that resource's rows.

import type { Context } from "../../core/contracts/context.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { callerAs, contextFor, isRefusal, judge, permitsObject } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import { planOfRoute } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { addressOfRow } from "./lookup.ts";

export interface RelatedCaller {
  caller: Context;
  /** The permissions that go by the item's parameter in the path, and so must be asked for each row. */
  byAddress: readonly Permission[];
}

/** It gives `undefined` if `action` refuses the caller, whichever item is asked for. */
export async function relatedCaller(plan: Plan, ctx: Context, action: Route): Promise<RelatedCaller | undefined> {
  const own = planOfRoute(ctx.route);
  const params = Object.fromEntries(Object.entries(ctx.params).filter(([name]) => meansTheSame(own, plan, name)));
  const known = await callerAs(ctx, action, { params }, []);
  return known && callerForEach(plan, known);
}

/** Asks the permissions of the caller's route, but for those that go by an item's parameter. */
export async function callerForEach(plan: Plan, known: Context): Promise<RelatedCaller | undefined> {
  const { params } = known;
  const action = known.route as Route;
  const byAddress: Permission[] = [];
  for (const permission of action.permissions.filter(({ allows }) => allows)) {
    let readsAddress = false;
    const get = () => {
      readsAddress = action !== plan.guards.list;
      return params[plan.lookup.param];
    };
    const probe = withParams(known, Object.defineProperty({ ...params }, plan.lookup.param, { get, enumerable: true }));
    const refusal = await judge(probe, { permissions: [permission] }).catch((error) =>
      readsAddress ? undefined : Promise.reject(error),
    );
    if (readsAddress) byAddress.push(permission);
    else if (refusal) return undefined;
    Object.assign(known.state, probe.state);
  }
  return { caller: known, byAddress };
}

/** Judges of single rows, each of which sees that row's own parameter in the path. */
export function judgeByAddress(
  plan: Plan,
  { caller, byAddress }: RelatedCaller,
  judges: readonly Permission[],
): Permission {
  return {
    async allowsObject(_, row: AnyRow) {
      const params = { ...caller.params, [plan.lookup.param]: addressOfRow(plan, row, caller) };
      const asking = withParams(caller, params);
      const refusal = await judge(asking, { permissions: byAddress }).catch((error) =>
        isRefusal(error) ? error : Promise.reject(error),
      );
      return !refusal && permitsObject(asking, row, judges);
    },
  };
}

function withParams(ctx: Context, params: Context["params"]): Context {
  return Object.assign(contextFor(ctx, ctx.route as Route, params), { query: ctx.query, body: ctx.body });
}

/** The parent that a parameter names in a resource's path, at any depth. */
export function parentAt(plan: Plan | undefined, param: string): Plan | undefined {
  const link = plan?.parent;
  return link && (link.param === param ? link.plan : parentAt(link.plan, param));
}

/** This request's own item means nothing to another resource, and nor does a parent of another kind. */
function meansTheSame(own: Plan | undefined, other: Plan, param: string): boolean {
  if (param === own?.lookup.param) return false;
  const [here, there] = [parentAt(own, param), parentAt(other, param)];
  return !here || !there || here.repository === there.repository;
}

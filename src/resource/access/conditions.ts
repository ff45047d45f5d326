// The conditions that a gate builds its queries from.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Plan } from "../plan/plan.ts";
import { ownValues } from "../plan/relation.ts";
import { keyIn } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { allEqual, isPosition, mapComparisons } from "../repository/repository.ts";

/** The rows that still have the values of one of these items. */
export function asSeen(plan: Plan, items: readonly AnyRow[]): Condition {
  const seen = items.map((item) => ownValues(plan, item));
  const isKeysOnly = seen.length > 1 && seen.every((values) => Object.keys(values).length === plan.keys.length);
  return isKeysOnly ? keyIn(plan, seen) : { or: seen.map(allEqual) };
}

export function notDeleted({ softDelete }: Plan): Condition {
  return softDelete ? { field: softDelete, op: "eq", value: null } : true;
}

/** Marks the comparisons of times and decimals, whoever wrote them. */
export function typed({ comparedAs }: Plan, where: Condition = true): Condition {
  return mapComparisons(where, (each) => {
    const as = comparedAs.get(each.field) ?? (each.value instanceof Date ? "time" : undefined);
    return as && !isPosition(each) ? { ...each, as } : each;
  });
}

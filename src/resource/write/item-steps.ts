// The steps that change or delete an item along with its children. The commit takes them, all or none.

import type { Condition } from "../../core/contracts/condition.ts";
import { keyIn } from "../access/conditions.ts";
import type { Plan } from "../plan/plan.ts";
import { ownValues } from "../plan/relation.ts";
import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";
import { deleteSteps, expectSteps } from "./child-steps.ts";

/** Checks that the item is as it was `seen`, and last changes its own row. With no children to check, it needs none. */
export function updateSteps(plan: Plan, seen: AnyRow, where: Condition, values: AnyRow): WriteStep[] | undefined {
  const { repository, key } = plan;
  const expected = expectSteps(plan, [seen]);
  if (!expected.length) return undefined;
  return [
    { kind: "expect", repository, where, rows: [{ [key]: seen[key] }] },
    ...expected,
    { kind: "update", repository, where: keyIn(plan, [seen]), changes: ownValues(plan, values) },
  ];
}

/** Deletes the items, provided that `where` finds `rows` and their children are as they were `seen`. */
export function checkedDeleteSteps(
  plan: Plan,
  seen: readonly AnyRow[],
  where: Condition,
  rows: readonly AnyRow[],
): WriteStep[] {
  const { repository, softDelete } = plan;
  const removal: WriteStep[] = softDelete
    ? [{ kind: "update", repository, where: keyIn(plan, seen), changes: deletionMark(plan) }]
    : removalSteps(plan, seen);
  return [{ kind: "expect", repository, where, rows }, ...expectSteps(plan, seen), ...removal];
}

export function removalSteps(plan: Plan, rows: readonly AnyRow[]): WriteStep[] {
  const keys = rows.map((row) => row[plan.key]);
  return [...deleteSteps(plan, keys), { kind: "delete", repository: plan.repository, where: keyIn(plan, rows) }];
}

export function deletionMark({ softDelete = "" }: Plan): AnyRow {
  return { [softDelete]: new Date().toISOString() };
}

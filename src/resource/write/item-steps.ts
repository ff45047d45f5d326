// The steps that change or delete an item along with its children. The commit takes them, all or none.

import type { Condition } from "../../core/contracts/condition.ts";
import { groupBy } from "../../values/group-by.ts";
import type { Plan } from "../plan/plan.ts";
import { keyText, ownValues } from "../plan/relation.ts";
import type { WriteStep } from "../repository/engine.ts";
import { engineOf } from "../repository/engine.ts";
import { keyIn, keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { deleteSteps, expectSteps } from "./child-steps.ts";
import { nextRevision } from "./stamps.ts";

/** Checks that the item is as it was `seen`, and last changes its own row. With no children to check it needs none, unless they are wanted. */
export function updateSteps(
  plan: Plan,
  seen: AnyRow,
  where: Condition,
  values: AnyRow,
  areWanted: boolean,
): WriteStep[] | undefined {
  const { repository, children } = plan;
  const expected = expectSteps(plan, [seen]);
  const moves = followSteps(plan, seen, values);
  if (!expected.length && !moves.length && !areWanted) return undefined;
  return [
    { kind: "expect", repository, where, rows: [keyValues(plan, seen)] },
    ...soleOwnerSteps(plan, [seen]),
    ...expected,
    { kind: "update", repository, where: keyIn(plan, [seen]), changes: ownValues(plan, values), children, count: 1 },
  ];
}

/** Where a hook gives an item another key, its children follow it. */
export function followSteps({ children, key }: Plan, seen: AnyRow, values: AnyRow): WriteStep[] {
  if (values[key] === undefined || keyText(values[key]) === keyText(seen[key])) return [];
  return children.map(({ repository, field, from }) => ({
    kind: "update",
    repository,
    field,
    where: { field: from, op: "eq", value: seen[key] },
    changes: { [from]: values[key] },
  }));
}

/** Deletes the items, provided that `where` finds `rows` and their children are as they were `seen`. */
export function checkedDeleteSteps(
  plan: Plan,
  seen: readonly AnyRow[],
  where: Condition,
  rows: readonly AnyRow[],
  further: readonly WriteStep[],
): WriteStep[] {
  const { repository, softDelete, children } = plan;
  // `where` finds just the expected rows, even if their key is not unique. It may rest on children, which go first,
  // or on what a further write changes.
  const found = further.length ? keyIn(plan, seen) : where;
  const removal: WriteStep[] = softDelete
    ? [markingStep(plan, seen, found)]
    : children.length
      ? removalSteps(plan, seen)
      : [{ kind: "delete", repository, where: found, byKeys: keyIn(plan, seen), count: seen.length }];
  return [
    { kind: "expect", repository, where, rows },
    ...soleOwnerSteps(plan, seen),
    ...expectSteps(plan, seen),
    ...further,
    ...removal,
  ];
}

/** Children hold one field of the key. Where that is not the whole of it, no other item may share them. */
function soleOwnerSteps(plan: Plan, items: readonly AnyRow[]): WriteStep[] {
  const { repository, key, keys, children } = plan;
  if (!children.length || (keys.length === 1 && !engineOf(repository)?.isKeyGuessed)) return [];
  const rows = items.map((item) => keyValues(plan, item));
  return [{ kind: "expect", repository, where: keyIn({ keys: [key] }, items), rows }];
}

export function removalSteps(plan: Plan, rows: readonly AnyRow[]): WriteStep[] {
  const keys = rows.map((row) => row[plan.key]);
  return [
    ...deleteSteps(plan, keys),
    { kind: "delete", repository: plan.repository, where: keyIn(plan, rows), count: rows.length },
  ];
}

/** What a soft delete writes, for each set of the items that have one revision. */
export function deletionMarks(plan: Plan, seen: readonly AnyRow[]): { items: AnyRow[]; changes: AnyRow }[] {
  const { softDelete = "", modifiedField = softDelete, revisionField } = plan;
  const now = new Date().toISOString();
  return [...groupBy(seen, (item) => nextRevision(plan, item))].map(([revision, items]) => ({
    items,
    changes: { [softDelete]: now, [modifiedField]: now, ...(revisionField && { [revisionField]: revision }) },
  }));
}

function markingStep(plan: Plan, seen: readonly AnyRow[], where: Condition): WriteStep {
  const marks = deletionMarks(plan, seen);
  const step = { repository: plan.repository, where, count: seen.length };
  if (marks.length === 1) return { kind: "update", ...step, changes: marks[0]?.changes as AnyRow };
  const rows = marks.flatMap(({ items, changes }) => items.map((item) => ({ ...changes, ...keyValues(plan, item) })));
  return { kind: "updateEach", ...step, rows };
}

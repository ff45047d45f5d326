// `checkWrites`: no write may leave a row that fails `where`.

import type { Condition } from "../../core/contracts/condition.ts";
import { refusal } from "../../core/contracts/errors.ts";
import { typed } from "../access/conditions.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import type { WriteStep } from "../repository/engine.ts";
import { keyValues } from "../repository/keys.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow } from "../repository/repository.ts";
import { allEqual, fieldsIn } from "../repository/repository.ts";

/** Before a write, with the row as it will be. One that lacks a field of `where` is left to `demandStoredWithin`. */
export function demandWithin({ plan, where }: Gate, row: AnyRow): void {
  if (!plan.checkWrites || !fieldsIn(where).every((field) => field in row)) return;
  if (!queryRows([row], { where: typed(plan, where) }).length) throw outside();
}

/** After a write, with the database's defaults: takes it back and throws unless every row passes. */
export async function demandStoredWithin(
  gate: Gate,
  rows: readonly AnyRow[],
  undo: () => Promise<void>,
): Promise<void> {
  if (!gate.plan.checkWrites || (await gate.allFit(rows, gate.where))) return;
  await undo();
  throw outside();
}

/** Further writes cannot be taken back, so with them the commit itself makes that check. */
export function withinSteps(
  { plan, where }: Gate,
  rows: readonly AnyRow[],
  further: readonly WriteStep[],
): WriteStep[] {
  if (!plan.checkWrites || !further.length) return [];
  return rows.map((row) => requiredStep(plan, row, typed(plan, where), outside()));
}

/** A step that changes nothing, and fails the commit with `error` unless the row passes. */
export function requiredStep(plan: Plan, row: AnyRow, passing: Condition, error: Error): WriteStep {
  const key = Object.entries(keyValues(plan, row)).filter(([, value]) => value !== undefined);
  const where = { and: [allEqual(Object.fromEntries(key)), passing] };
  return { kind: "update", repository: plan.repository, where, changes: {}, required: error, isFurther: true };
}

function outside(): Error {
  return refusal(
    403,
    "permission_denied",
    "With these values the item would be out of your reach, so nothing is written.",
  );
}

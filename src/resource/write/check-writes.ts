// `checkWrites`: no write may leave a row that fails `where`.

import type { Condition } from "../../core/contracts/condition.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { typed } from "../access/conditions.ts";
import type { Gate } from "../access/gate.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow } from "../repository/repository.ts";
import { mapComparisons } from "../repository/repository.ts";

/** Before a write, with the row as it will be. One that lacks a field of `where` is left to `demandStoredWithin`. */
export function demandWithin({ plan, where }: Gate, row: AnyRow): void {
  if (!plan.checkWrites || !fieldsIn(where).every((field) => field in row)) return;
  if (!queryRows([row], { where: typed(plan, where) }).length) refuseOutside();
}

/** After a write, with the database's defaults: takes it back and throws unless every row passes. */
export async function demandStoredWithin(
  gate: Gate,
  rows: readonly AnyRow[],
  undo: () => Promise<void>,
): Promise<void> {
  if (!gate.plan.checkWrites || (await gate.pass(rows, gate.where))) return;
  await undo();
  refuseOutside();
}

function refuseOutside(): never {
  refuse(403, "permission_denied", "With these values the item would be out of your reach, so nothing is written.");
}

function fieldsIn(where: Condition): string[] {
  const fields: string[] = [];
  mapComparisons(where, ({ field }) => fields.push(field) > 0);
  return fields;
}

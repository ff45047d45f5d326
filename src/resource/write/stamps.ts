// Each write sets `revisionField` and `modifiedField`. Where a schema takes them, a client can only send them back.
// They are judged after `beforeSave`, which may have an answer of its own to a stale one.

import { valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { Written } from "./fixed-fields.ts";
import { demandValues, placeOf } from "./fixed-fields.ts";

/** Throws a 422 for a value that is neither that of `row` nor the one that will be stored. A new item has no `row`. */
export function demandStampsSentBack(plan: Plan, written: Written, row?: AnyRow): void {
  const { revisionField, modifiedField } = plan;
  if (revisionField) {
    const next = nextRevision(plan, row);
    if (Number(valueAt(written.changes, [revisionField])) !== next)
      demandValues({ [revisionField]: next - 1 }, written);
  }
  if (modifiedField && (row || !takesFirstTime(plan))) {
    demandValues({ [modifiedField]: row?.[modifiedField] ?? null }, written);
  }
}

export function nextRevision({ revisionField }: Plan, row: AnyRow | undefined): number {
  return Number((revisionField && row?.[revisionField]) ?? 0) + 1;
}

/** A schema that requires `modifiedField` leaves a client nothing to send back for a new item, so its value is stored. */
export function takesFirstTime({ modifiedField, bodies }: Plan): boolean {
  return !!modifiedField && !!bodies && !!placeOf(bodies.layout, modifiedField)?.required;
}

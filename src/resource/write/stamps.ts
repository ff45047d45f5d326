// Each write sets `revisionField` and `modifiedField`. Where a schema takes them, a client can only send them back.
// They are judged after `beforeSave`, which may have an answer of its own to a stale one.

import { valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { Written } from "./fixed-fields.ts";
import { demandValues, placeOf } from "./fixed-fields.ts";

/** Throws a 422 for a value that is neither that of `row` nor the one that will be stored. A new item has no `row`. */
export function demandStampsSentBack({ revisionField, modifiedField }: Plan, written: Written, row?: AnyRow): void {
  if (revisionField) {
    const revision = Number(row?.[revisionField] ?? 0);
    const isNext = Number(valueAt(written.changes, [revisionField])) === revision + 1;
    if (!isNext) demandValues({ [revisionField]: revision }, written);
  }
  // A schema that requires a time of a new item leaves its client no right one. That is told at start-up.
  if (modifiedField && (row || !placeOf(written.layout, modifiedField)?.required)) {
    demandValues({ [modifiedField]: row?.[modifiedField] ?? null }, written);
  }
}

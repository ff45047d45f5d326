import type { Context } from "../../core/contracts/context.ts";
import { permitsObject, refuseBy } from "../../core/door.ts";
import { isSame } from "../../values/plain-data.ts";
import { withChildren } from "../access/children.ts";
import { watched } from "../access/watch.ts";
import type { Plan } from "../plan/plan.ts";
import type { WriteStep } from "../repository/engine.ts";
import { keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkUnmodifiedSince } from "../view/etags.ts";
import { commitDelete, commitDeleteAll, demandUnbarred, goneRows } from "../write/commit.ts";
import { MOST_TRIES, refuseConflict, valuesSeen } from "../write/compare-and-swap.ts";
import { noteDeleted } from "../write/revisions.ts";
import { beforeDelete } from "../write/write-row.ts";
import type { Choice } from "./chosen-rows.ts";
import { choiceOf, chosenRows } from "./chosen-rows.ts";
import { tellOfEach } from "./tell-of-each.ts";

/** Removes the rows that the filters choose and the caller may delete, in one step: all of them or none. */
export async function bulkDelete(plan: Plan, ctx: Context): Promise<undefined> {
  const choice = await choiceOf(plan, ctx, "delete");
  const deleted: AnyRow[] = [];
  try {
    await deleteChosen(choice, deleted);
  } finally {
    noteDeleted(plan, deleted);
    if (plan.afterDelete) await tellOfEach(ctx, deleted, (row) => plan.afterDelete?.(row, ctx));
  }
}

/** Judges the rows, and deletes them if they are still as they were judged. If one is not, all are judged again. */
async function deleteChosen(choice: Choice, deleted: AnyRow[]): Promise<void> {
  const { gate, chosen } = choice;
  const { plan } = gate;
  const { conditions, judges } = await gate.permitted();
  const where = { and: [...chosen, ...conditions] };
  let before: AnyRow[] | undefined;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const found = await chosenRows(choice);
    if (!found.length) return;
    const rows = plan.beforeDelete || plan.afterDelete ? await withChildren(plan, gate.ctx, found) : found;

    const read = new Set<string>();
    if (plan.modifiedField && checkUnmodifiedSince(plan, gate.ctx, rows)) read.add(plan.modifiedField);
    if (plan.softDelete && plan.revisionField) read.add(plan.revisionField);
    const further: WriteStep[] = [];
    for (const row of rows) {
      if (judges.length && !(await permitsObject(gate.caller, watched(row, read), judges))) refuseBy({}, gate.ctx);
      if (plan.beforeDelete) further.push(...(await beforeDelete(gate, watched(row, read))));
    }
    for (const field of plan.keys) read.delete(field);
    const seen = rows.map((row) => (read.size ? valuesSeen(plan, row, read) : keyValues(plan, row)));
    if (isSame(rows, before)) await demandUnbarred(gate, seen);
    // Rows that have not changed, and still did not match, hold JSON in another spelling, which `delete` sees through.
    const count = isSame(rows, before)
      ? await commitDelete(gate, seen, where, further)
      : await commitDeleteAll(gate, seen, where, further);
    if (count) deleted.push(...(count === rows.length ? rows : await goneRows(gate, rows)));
    if (count === rows.length) return;
    before = rows;
  }
  refuseConflict("The items are being changed by many requests at once.");
}

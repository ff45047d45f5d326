import type { Context } from "../../core/contracts/context.ts";
import { HttpError } from "../../core/contracts/errors.ts";
import { isRefusal } from "../../core/door.ts";
import { isSame } from "../../values/plain-data.ts";
import { withChildren } from "../access/children.ts";
import type { Gate } from "../access/gate.ts";
import { addressOfRow } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import { keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkUnmodifiedSince } from "../view/etags.ts";
import { itemsOf } from "../view/items.ts";
import { withRelated, withRowsKept } from "../view/related.ts";
import { bodyChanges } from "../write/body-changes.ts";
import { demandUnbarred } from "../write/commit.ts";
import { MOST_TRIES, refuseConflict } from "../write/compare-and-swap.ts";
import { judgeDeletion } from "../write/update-by-body.ts";
import { updateRows } from "../write/update-rows.ts";
import type { RowUpdate } from "../write/write-row.ts";
import { updateOf } from "../write/write-row.ts";
import { choiceOf, chosenRows } from "./chosen-rows.ts";
import { tellOfEach } from "./tell-of-each.ts";

interface Judged extends RowUpdate {
  isDeletion: boolean;
}

/** Patches the rows that the filters choose and the caller may update, in one step: all of them or none. */
export async function bulkUpdate(plan: Plan, ctx: Context): Promise<{ count: number }> {
  const choice = await choiceOf(plan, ctx, "change");
  const { gate, chosen } = choice;
  const { conditions } = await gate.permitted();
  let before: AnyRow[] | undefined;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const rows = await withChildren(plan, ctx, await chosenRows(choice));
    if (!rows.length) return { count: 0 };
    // Rows that have not changed, and still did not match, are barred, or hold JSON in another spelling.
    const isRepeat = isSame(rows, before);
    if (isRepeat)
      await demandUnbarred(
        gate,
        rows.map((row) => keyValues(plan, row)),
      );
    before = rows;
    checkUnmodifiedSince(plan, ctx, rows);
    const updates = await withRowsKept(ctx, () => judgeEach(gate, rows));
    const saved = await updateRows(gate, updates, { and: [...chosen, ...conditions] }, isRepeat);
    if (!saved) continue;
    await tellOfEach(ctx, saved, async (row, at) => {
      await plan.afterSave?.(row, ctx, rows[at]);
      if (updates[at]?.isDeletion) await plan.afterDelete?.(row, ctx);
    });
    return { count: rows.length };
  }
  refuseConflict("The items are being changed by many requests at once.");
}

/** Each row goes the way of a PATCH. What that would read for each is read for all of them first. */
async function judgeEach(gate: Gate, rows: readonly AnyRow[]): Promise<Judged[]> {
  const { plan, ctx } = gate;
  const items = await itemsOf(plan, ctx, rows);
  await withRelated(plan.bodyRelations, plan.key, rows, ctx);
  const updates: Judged[] = [];
  for (const [at, row] of rows.entries()) {
    let isDeletion = false;
    const update = await updateOf(gate, row, async (_, also) => {
      const changes = await bodyChanges(gate, row, false, items[at]);
      isDeletion = await judgeDeletion(gate, row, changes, also);
      return changes;
    }).catch((error) => Promise.reject(aboutItem(error, addressOfRow(plan, row, ctx))));
    updates.push({ ...(update as RowUpdate), isDeletion });
  }
  return updates;
}

function aboutItem(error: unknown, item: string): unknown {
  if (!isRefusal(error)) return error;
  const { title, status, code, detail, errors, ...extensions } = error.problem;
  const { headers } = error;
  return new HttpError(status, { title, code, detail, errors, headers, extensions: { item, ...extensions } });
}

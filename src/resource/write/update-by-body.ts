import type { Route } from "../../core/contracts/route.ts";
import { callerAs, onceFor, permitsObject, refuseBy } from "../../core/door.ts";
import { Gate } from "../access/gate.ts";
import { addressOfRow } from "../access/lookup.ts";
import { chargeAs } from "../access/stand-in.ts";
import type { ItemWrites } from "../plan/writes.ts";
import type { AnyRow } from "../repository/repository.ts";
import { forgetKeptRows } from "../view/related.ts";
import { bodyChanges } from "./body-changes.ts";
import type { Target } from "./compare-and-swap.ts";
import type { Changes } from "./write-row.ts";
import { updateRow } from "./write-row.ts";

/** Writes the body of a PUT, which is `whole`, or of a PATCH. */
export async function updateByBody(target: Target, whole: boolean, fixed?: AnyRow): Promise<AnyRow> {
  const { gate } = target;
  let isDeletion = false;
  const changesFor = async (stored: AnyRow, also: ItemWrites) => {
    const changes = await bodyChanges(gate, stored, whole);
    isDeletion = await judgeDeletion(gate, stored, changes, also);
    return changes;
  };
  const saved = await updateRow(target, changesFor, fixed);
  if (isDeletion && gate.plan.afterDelete) {
    await gate.plan.afterDelete(saved, gate.ctx);
    forgetKeptRows(gate.ctx);
  }
  return saved;
}

/** A body that sets the `softDelete` field deletes the item, and so must pass all that a DELETE must. */
export async function judgeDeletion(
  { plan, ctx }: Gate,
  row: AnyRow,
  { asked }: Changes,
  also: ItemWrites,
): Promise<boolean> {
  if (!plan.softDelete || (asked[plan.softDelete] ?? null) === null) return false;
  const deleting = await onceFor(ctx, judgeDeletion, async () => {
    const gate = await Gate.openAs(plan, plan.guards.delete as Route, ctx);
    if (gate) await chargeAs(gate);
    return gate;
  });
  const params = { ...ctx.params, [plan.lookup.param]: addressOfRow(plan, row, ctx) };
  const caller = deleting && (await callerAs(ctx, deleting.caller.route as Route, { params }));
  const mayDelete = caller && (await permitsObject(caller, row)) && (await deleting.allFit([row], deleting.within()));
  if (!mayDelete) refuseBy({ detail: "This would delete the item, which you may not do." }, ctx);
  await plan.beforeDelete?.(row, ctx, also);
  return true;
}

// The only file that writes to a repository. It writes through a gate, and so only to rows that exist for the caller.

import type { Condition } from "../../core/contracts/condition.ts";
import { isRefusal } from "../../core/door.ts";
import { NoBatch } from "../../storage/sqlite-driver.ts";
import { counted, countWrites } from "../../storage/writes.ts";
import { asSeen, notDeleted } from "../access/conditions.ts";
import type { Gate } from "../access/gate.ts";
import { ownValues } from "../plan/relation.ts";
import type { Engine, WriteStep } from "../repository/engine.ts";
import { engineOf } from "../repository/engine.ts";
import { identityOf, keyIn, keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { allEqual } from "../repository/repository.ts";
import type { ChildWrite } from "./child-steps.ts";
import { changeSteps, insertSteps } from "./child-steps.ts";
import { checkedDeleteSteps, deletionMark, followSteps, removalSteps, updateSteps } from "./item-steps.ts";

/** Inserts the items with their children: all of them, or none. It gives their own rows. */
export async function commitInsert(gate: Gate, items: readonly AnyRow[]): Promise<AnyRow[]> {
  const { plan } = gate;
  const { repository } = plan;
  const rows = items.map((values) => ({ ...ownValues(plan, values), ...gate.pinned }));
  const steps = insertSteps(plan, items);
  if (steps.length || rows.length > 1)
    return (
      (await takeSteps(gate, [{ kind: "insert", repository, rows, children: plan.children }, ...steps]))?.[0] ?? []
    );
  return [await counted(gate.ctx, () => repository.insert(rows[0] as AnyRow, ...gate.request), Boolean)];
}

/** Takes back an insert of this request, even if the new rows are out of the caller's reach. */
export async function undoInsert(gate: Gate, rows: readonly AnyRow[]): Promise<void> {
  const { repository, children } = gate.plan;
  if (children.length) await takeSteps(gate, removalSteps(gate.plan, rows), false);
  else await repository.delete(keyIn(gate.plan, rows), ...gate.request);
  countWrites(gate.ctx, -1);
}

/** Takes back an update of this request, unless another has changed those `fields` since. */
export async function undoUpdate(
  gate: Gate,
  written: AnyRow,
  before: AnyRow,
  fields: readonly string[],
): Promise<void> {
  const valuesIn = (row: AnyRow) => Object.fromEntries(fields.map((field) => [field, row[field] ?? null]));
  const seen = { ...valuesIn(written), ...keyValues(gate.plan, written) };
  await updateWhere(gate, seen, allEqual(ownValues(gate.plan, seen)), valuesIn(before), { keepsKeys: true });
  countWrites(gate.ctx, -1);
}

/** Changes an item if it still has the values in `seen`, and gives its own row as it now is. */
export function commitUpdate(gate: Gate, seen: AnyRow, values: AnyRow): Promise<AnyRow | undefined> {
  return counted(
    gate.ctx,
    () => updateWhere(gate, seen, stillAsSeen(gate, [seen]), { ...values, ...gate.pinned }),
    Boolean,
  );
}

/** Removes those items that still have the values in `seen` and pass `where`, and gives their number. */
export async function commitDelete(gate: Gate, seen: readonly AnyRow[], where: Condition = true): Promise<number> {
  const { repository, children, softDelete } = gate.plan;
  const unchanged = stillAsSeen(gate, seen, where);
  const keys = seen.map((row) => keyValues(gate.plan, row));
  if (children.length) return deleteExpected(gate, seen, unchanged, keys);
  const remove = async () =>
    softDelete
      ? (await repository.update(unchanged, deletionMark(gate.plan), ...gate.request)).length
      : repository.delete(unchanged, ...gate.request);
  return counted(gate.ctx, remove, Boolean);
}

/** The same, but none unless it is all. Only Restline's own repositories make that one step. */
export async function commitDeleteAll(gate: Gate, seen: readonly AnyRow[], where: Condition): Promise<number> {
  const { plan } = gate;
  const inTwoSteps = async () => {
    const isWhole = (await plan.repository.count(stillAsSeen(gate, seen, where), ...gate.request)) === seen.length;
    return isWhole ? commitDelete(gate, seen, where) : 0;
  };
  if (!engineOf(plan.repository)) return inTwoSteps();
  const rows = seen.map((row) => ownValues(plan, row));
  return deleteExpected(gate, seen, gate.within({ and: [keyIn(gate.plan, seen), where] }), rows).catch((error) =>
    error instanceof NoBatch ? inTwoSteps() : Promise.reject(error),
  );
}

/** Those of the rows that are no longer stored, within the caller's reach or out of it. */
export async function goneRows(gate: Gate, rows: readonly AnyRow[]): Promise<AnyRow[]> {
  const { plan } = gate;
  const where = { and: [keyIn(gate.plan, rows), notDeleted(gate.plan)] };
  const left = new Set((await plan.repository.find({ where }, ...gate.request)).map((row) => identityOf(plan, row)));
  return rows.filter((row) => !left.has(identityOf(plan, row)));
}

async function updateWhere(
  gate: Gate,
  seen: AnyRow,
  where: Condition,
  values: AnyRow,
  how: ChildWrite = {},
): Promise<AnyRow | undefined> {
  const { plan } = gate;
  const opening = updateSteps(plan, seen, where, values);
  if (!opening) return (await plan.repository.update(where, ownValues(plan, values), ...gate.request))[0];
  const moves = followSteps(plan, seen, values);
  const write = async (steps: WriteStep[]) =>
    (await takeSteps(gate, [...opening, ...moves, ...steps], false))?.[opening.length - 1]?.[0];
  const owner = moves.length ? { ...seen, [plan.key]: values[plan.key] } : seen;
  const steps = changeSteps(plan, owner, values, how);
  return write(steps).catch(async (error) => {
    if (!isRefusal(error) || error.status !== 409) throw error;
    // The rows may only be swapping their values.
    for (const parks of ["usual", "all"] as const) {
      const parking = changeSteps(plan, owner, values, { ...how, parks });
      if (parking.length === steps.length) continue;
      try {
        return await write(parking);
      } catch (other) {
        if (!isRefusal(other)) throw other;
      }
    }
    throw error;
  });
}

async function deleteExpected(
  gate: Gate,
  seen: readonly AnyRow[],
  where: Condition,
  rows: readonly AnyRow[],
): Promise<number> {
  return (await takeSteps(gate, checkedDeleteSteps(gate.plan, seen, where, rows))) ? seen.length : 0;
}

function takeSteps(gate: Gate, steps: readonly WriteStep[], isCounted = true): Promise<AnyRow[][] | undefined> {
  const write = () => (engineOf(gate.plan.repository) as Engine).write(steps, ...gate.request);
  return isCounted ? counted(gate.ctx, write, Boolean) : write();
}

function stillAsSeen(gate: Gate, items: readonly AnyRow[], where?: Condition): Condition {
  return { and: [asSeen(gate.plan, items), gate.within(where)] };
}

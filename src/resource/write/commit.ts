// The only file by which a resource writes to a repository. It writes through a gate, and so only to rows that exist for the caller.

import type { Condition } from "../../core/contracts/condition.ts";
import { isRefusal } from "../../core/door.ts";
import { NoBatch } from "../../storage/sqlite-driver.ts";
import { counted, undoing } from "../../storage/writes.ts";
import { asSeen, notDeleted } from "../access/conditions.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import { ownValues } from "../plan/relation.ts";
import { refuseBarred } from "../repository/conflict.ts";
import type { WriteStep } from "../repository/engine.ts";
import { engineOf } from "../repository/engine.ts";
import { identityOf, keyIn, keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { allEqual } from "../repository/repository.ts";
import type { RowKey } from "../repository/row-keys.ts";
import { writeAll } from "../repository/write-all.ts";
import { forgetKeptRows } from "../view/related.ts";
import type { ChildWrite } from "./child-steps.ts";
import { changeSteps, insertSteps } from "./child-steps.ts";
import { byConstraint } from "./constraints.ts";
import { checkedDeleteSteps, deletionMarks, followSteps, removalSteps, updateSteps } from "./item-steps.ts";

/** The app's writes that go into the same commit. */
export type Further = readonly WriteStep[];

/** Inserts the items with their children: all of them, or none. It gives their own rows. */
export async function commitInsert(
  gate: Gate,
  items: readonly AnyRow[],
  further: Further = [],
  rowKeys?: readonly RowKey[],
): Promise<AnyRow[]> {
  const { plan } = gate;
  const { repository, children } = plan;
  const rows = items.map((values) => ({ ...ownValues(plan, values), ...gate.pinned }));
  const steps = [...insertSteps(plan, items), ...further];
  if (!steps.length && rows.length === 1)
    return [await commit(gate, () => repository.insert(rows[0] as AnyRow, ...gate.request))];
  const own: WriteStep = { kind: "insert", repository, rows, children, ...(further.length && { rowKeys }) };
  return asLeftBy(further, gate, (await commit(gate, () => takeSteps(gate, [own, ...steps])))?.[0] ?? []);
}

/** Takes back an insert of this request, even if the new rows are out of the caller's reach. */
export async function undoInsert(gate: Gate, rows: readonly AnyRow[]): Promise<void> {
  const { repository, children } = gate.plan;
  await undoing(gate.ctx, async () => {
    if (children.length) await takeSteps(gate, removalSteps(gate.plan, rows));
    else await repository.delete(keyIn(gate.plan, rows), ...gate.request);
    return true;
  });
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
  await undoing(gate.ctx, async () => {
    await updateWhere(gate, seen, allEqual(ownValues(gate.plan, seen)), valuesIn(before), [], { keepsKeys: true });
    return true;
  });
}

/** Changes an item if it still has the values in `seen`, and gives its own row as it now is. */
export async function commitUpdate(
  gate: Gate,
  seen: AnyRow,
  values: AnyRow,
  further: Further = [],
  isRetry = false,
): Promise<AnyRow | undefined> {
  const update = (inSteps: boolean) =>
    updateWhere(gate, seen, stillAsSeen(gate, [seen]), { ...values, ...gate.pinned }, further, { inSteps });
  const row = await commit(gate, () => retriedInSteps(gate, isRetry, update));
  return row && (await asLeftBy(further, gate, [row]))[0];
}

/** Takes steps that change many items, the last of which gives their own rows. It gives none if one is not as expected. */
export async function commitUpdateAll(
  gate: Gate,
  steps: readonly WriteStep[],
  further: Further = [],
): Promise<AnyRow[] | undefined> {
  const rows = (await commit(gate, () => takeSteps(gate, [...steps, ...further])))?.[steps.length - 1];
  return rows && asLeftBy(further, gate, rows);
}

/** Takes steps that put those items back as they were. */
export async function undoUpdateAll(gate: Gate, steps: readonly WriteStep[]): Promise<void> {
  await undoing(gate.ctx, async () => !!(await takeSteps(gate, steps)));
}

/** Removes those items that still have the values in `seen` and pass `where`, and gives their number. */
export async function commitDelete(
  gate: Gate,
  seen: readonly AnyRow[],
  where: Condition = true,
  further: Further = [],
  isRetry = false,
): Promise<number> {
  const { repository, children, softDelete } = gate.plan;
  const unchanged = stillAsSeen(gate, seen, where);
  const keys = seen.map((row) => keyValues(gate.plan, row));
  return retriedInSteps(gate, isRetry, (inSteps) => {
    if (inSteps || children.length || further.length) return deleteExpected(gate, seen, unchanged, keys, further);
    return commit(gate, () =>
      softDelete ? markDeleted(gate, seen, where) : repository.delete(unchanged, ...gate.request),
    );
  });
}

/** The same, but none unless it is all. Only Restline's own repositories make that one step. */
export async function commitDeleteAll(
  gate: Gate,
  seen: readonly AnyRow[],
  where: Condition,
  further: Further = [],
): Promise<number> {
  const { plan } = gate;
  const inTwoSteps = async () => {
    const isWhole = (await plan.repository.count(stillAsSeen(gate, seen, where), ...gate.request)) === seen.length;
    return isWhole ? commitDelete(gate, seen, where, further) : 0;
  };
  if (!engineOf(plan.repository)) return inTwoSteps();
  const rows = seen.map((row) => ownValues(plan, row));
  return deleteExpected(gate, seen, gate.within({ and: [keyIn(gate.plan, seen), where] }), rows, further).catch(
    (error) => (error instanceof NoBatch ? inTwoSteps() : Promise.reject(error)),
  );
}

/** For items that a write keeps missing: throws if a read still finds them, so that row-level security is the cause. */
export async function demandUnbarred(gate: Gate, seen: readonly AnyRow[]): Promise<void> {
  const { repository } = gate.plan;
  const driver = await engineOf(repository)?.driverFor?.(...gate.request);
  if (!driver?.hasRowSecurity) return;
  if ((await repository.count(stillAsSeen(gate, seen), ...gate.request)) === seen.length) refuseBarred();
}

/** Those of the rows that are no longer stored, within the caller's reach or out of it. */
export async function goneRows(gate: Gate, rows: readonly AnyRow[]): Promise<AnyRow[]> {
  const { plan } = gate;
  const where = { and: [keyIn(gate.plan, rows), notDeleted(gate.plan)] };
  const left = new Set((await plan.repository.find({ where }, ...gate.request)).map((row) => identityOf(plan, row)));
  return rows.filter((row) => !left.has(identityOf(plan, row)));
}

/** One statement that writes nothing may have found its row changed, or a trigger may have skipped it. Steps tell which. */
function retriedInSteps<Result>(
  gate: Gate,
  isRetry: boolean,
  write: (inSteps: boolean) => Promise<Result>,
): Promise<Result> {
  if (!isRetry || engineOf(gate.plan.repository)?.family !== "sql") return write(false);
  return write(true).catch((error) => (error instanceof NoBatch ? write(false) : Promise.reject(error)));
}

async function updateWhere(
  gate: Gate,
  seen: AnyRow,
  where: Condition,
  values: AnyRow,
  further: Further,
  { inSteps, ...how }: ChildWrite & { inSteps?: boolean },
): Promise<AnyRow | undefined> {
  const { plan } = gate;
  const opening = updateSteps(plan, seen, where, values, inSteps || further.length > 0);
  if (!opening) return (await plan.repository.update(where, ownValues(plan, values), ...gate.request))[0];
  const moves = followSteps(plan, seen, values);
  const write = async (steps: WriteStep[]) =>
    (await takeSteps(gate, [...opening, ...moves, ...steps, ...further]))?.[opening.length - 1]?.[0];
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

async function markDeleted(gate: Gate, seen: readonly AnyRow[], where: Condition): Promise<number> {
  let count = 0;
  for (const { items, changes } of deletionMarks(gate.plan, seen)) {
    count += (await gate.plan.repository.update(stillAsSeen(gate, items, where), changes, ...gate.request)).length;
  }
  return count;
}

async function deleteExpected(
  gate: Gate,
  seen: readonly AnyRow[],
  where: Condition,
  rows: readonly AnyRow[],
  further: Further,
): Promise<number> {
  const steps = checkedDeleteSteps(gate.plan, seen, where, rows, further);
  return (await commit(gate, () => takeSteps(gate, steps))) ? seen.length : 0;
}

function mayChangeOwnRows(plan: Plan, further: Further): boolean {
  const onlyLooks = (step: WriteStep) => step.kind === "update" && !Object.keys(step.changes).length;
  return further.some((step) => step.kind === "statement" || (step.repository === plan.repository && !onlyLooks(step)));
}

/** The items' rows, read again if a further write may have changed them. */
async function asLeftBy(further: Further, { plan, request }: Gate, rows: AnyRow[]): Promise<AnyRow[]> {
  if (!mayChangeOwnRows(plan, further)) return rows;
  const stored = await plan.repository.find({ where: keyIn(plan, rows) }, ...request);
  const byKey = new Map(stored.map((row) => [identityOf(plan, row), row]));
  return rows.map((row) => byKey.get(identityOf(plan, row)) ?? row);
}

/** `write` gives something falsy if it has changed nothing. */
function commit<Result>(gate: Gate, write: () => Promise<Result>): Promise<Result> {
  return counted(gate.ctx, write, Boolean)
    .finally(() => forgetKeptRows(gate.ctx))
    .catch(async (error) => Promise.reject(await byConstraint(error, gate)));
}

function takeSteps(gate: Gate, steps: readonly WriteStep[]): Promise<AnyRow[][] | undefined> {
  return writeAll(steps, ...gate.request);
}

function stillAsSeen(gate: Gate, items: readonly AnyRow[], where?: Condition): Condition {
  return { and: [asSeen(gate.plan, items), gate.within(where)] };
}

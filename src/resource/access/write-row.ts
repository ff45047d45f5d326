import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { Plan } from "../declare/plan.ts";
import { refuseValue } from "../repository/conflict.ts";
import { isSame } from "../repository/query-rows.ts";
import { type AnyRow, allEqual } from "../repository/repository.ts";
import { checkConditions } from "./etags.ts";
import { loadItem, type Reach, reachOf } from "./visible-rows.ts";

/** A try fails only when another request's write went through, so this many at once all get their turn. */
const MOST_TRIES = 32;

/** One request's hold on one row. */
export interface Target {
  plan: Plan;
  ctx: Context;
  reach: Reach;
  row: AnyRow;
  /** The request has changed the row already, so its `If-Match` is spent. */
  written?: boolean;
}

/** Writes the changes that `changesFor` works out from the row, with the hooks, and gives the row as it now is. */
export async function updateRow(target: Target, changesFor: (row: AnyRow) => MaybePromise<AnyRow>): Promise<AnyRow> {
  const { plan, ctx, reach } = target;
  const saved = await whileUnchanged(target, async (row, unchanged) => {
    // Other rows refer to the key, and a PUT that leaves it out would give it a new default.
    const { [plan.repository.key]: _, ...asked } = await changesFor(row);
    return (await plan.repository.update(unchanged, await valuesToSave(plan, ctx, reach, asked, row), ctx.env))[0];
  });
  const previous = target.row;
  Object.assign(target, { row: saved, written: true });
  await plan.afterSave?.(saved, ctx, previous);
  return saved;
}

export async function deleteRow(target: Target): Promise<void> {
  const { plan, ctx } = target;
  await whileUnchanged(target, async (row, unchanged) => {
    await plan.beforeDelete?.(row, ctx);
    return (await plan.repository.delete(unchanged, ctx.env)) ? row : undefined;
  });
  await plan.afterDelete?.(target.row, ctx);
}

/** What an insert, or an update of `current`, writes: the hook's values, under those that no request may choose. */
export async function valuesToSave(
  plan: Plan,
  ctx: Context,
  { pinned }: Reach,
  asked: AnyRow,
  current?: AnyRow,
): Promise<AnyRow> {
  const { revisionField, lookup } = plan;
  const values = { ...((await plan.beforeSave?.(asked, ctx, current)) ?? asked), ...pinned };
  if (revisionField) values[revisionField] = Number(current?.[revisionField] ?? 0) + 1;
  if (["", ".", ".."].includes(values[lookup.field] as string)) {
    refuseValue(lookup.field, "address", 'Must not be empty, "." or "..", since it names the item in a URL.');
  }
  return values;
}

/**
 * Compare and swap. Permissions, `If-Match`, validators and hooks all judged the row as it was read, so the write
 * takes place only if it is still that row. If it is not, they judge the new one.
 */
async function whileUnchanged(
  target: Target,
  write: (row: AnyRow, unchanged: Condition) => Promise<AnyRow | undefined>,
): Promise<AnyRow> {
  const { plan, ctx, reach } = target;
  const { revisionField, repository } = plan;
  let repeats = 0;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { row } = target;
    if (!target.written) await checkConditions(plan, ctx, row);
    const compared = revisionField ? [repository.key, revisionField] : Object.keys(row);
    const held = Object.fromEntries(compared.map((field) => [field, row[field] ?? null]));
    // A copy, so that a hook which changes what it is given changes no condition.
    const done = await write(row, { and: [allEqual(structuredClone(held)), reach.where] });
    if (done) return done;
    target.row = await loadItem(plan, ctx, reach);
    repeats = isSame(target.row, row) ? repeats + 1 : 0;
    if (repeats > 3)
      misuse(`A row of "${plan.name}" does not equal what its repository gave for it. Set "revisionField".`);
  }
  refuse(409, "write_conflict", "The item is being changed by many requests at once. Try again.");
}

export async function targetOf(plan: Plan, ctx: Context): Promise<Target> {
  const reach = await reachOf(plan, ctx);
  return { plan, ctx, reach, row: await loadItem(plan, ctx, reach) };
}

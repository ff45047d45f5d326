import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { copyData, isSame, mapValues } from "../../values/plain-data.ts";
import { wholeRow, withChildren } from "../access/children.ts";
import { Gate } from "../access/gate.ts";
import { isAddress } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import type { ItemWrites } from "../plan/writes.ts";
import { refuseValue } from "../repository/conflict.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { RowKey } from "../repository/row-keys.ts";
import { demandStoredWithin, demandWithin, withinSteps } from "./check-writes.ts";
import type { Further } from "./commit.ts";
import { commitDelete, commitInsert, commitUpdate, undoInsert, undoUpdate } from "./commit.ts";
import type { Target } from "./compare-and-swap.ts";
import { whileUnchanged } from "./compare-and-swap.ts";
import { filledSteps, foreseeRows } from "./foresee.ts";
import { FurtherWrites } from "./further-writes.ts";
import { mergeInserts } from "./merge-inserts.ts";
import { demandNewItem, demandNewRow } from "./new-fields.ts";
import { demandRelated } from "./related-keys.ts";
import { continued, noteDeleted } from "./revisions.ts";
import { demandShowableRows, demandShowableValues } from "./showable.ts";
import { nextRevision, takesFirstTime } from "./stamps.ts";

/** What a request wants written. */
export interface Changes {
  /** For `beforeSave`: every value that the request names. */
  asked: AnyRow;
  /** The same, less what was only sent back as it was shown. Default: `asked`. */
  needed?: AnyRow;
  /** What is left to judge once `beforeSave` has had its say. It may throw. */
  judgeLast?(): void;
}

/** An item that has passed its hooks, and is yet to be inserted. */
export interface NewItem {
  values: AnyRow;
  key: RowKey;
  further: Further;
}

/** A change that has passed its hooks, and is yet to be written. */
export interface RowUpdate {
  /** As it was judged, with its children. */
  row: AnyRow;
  values: AnyRow;
  further: Further;
}

type ChangesFor = (row: AnyRow, also: ItemWrites) => MaybePromise<Changes | undefined>;

export async function targetOf(plan: Plan, ctx: Context): Promise<Target> {
  const gate = await Gate.open(plan, ctx);
  return { gate, row: await wholeRow(gate, await gate.item()) };
}

/** `fixed` are values that no hook may change. */
export async function insertRow(gate: Gate, asked: AnyRow, fixed: AnyRow = {}): Promise<AnyRow> {
  return (await insertRows(gate, [await newValues(gate, asked, fixed)]))[0] as AnyRow;
}

/** What an insert is to write for the values that a request asks for. */
export async function newValues(gate: Gate, asked: AnyRow, fixed: AnyRow = {}): Promise<NewItem> {
  demandRelated(gate.plan.bodyRelations, asked);
  await demandNewItem(gate.plan, gate.ctx, asked);
  const named = new FurtherWrites();
  const { key } = named.writes;
  const values = await valuesToSave(gate, { asked }, fixed, named.writes);
  const further = named.close();
  await demandNewRow(gate.plan, gate.ctx, asked, values);
  demandWithin(gate, values);
  await demandShowableValues(gate, values);
  return { values, key, further };
}

export async function insertRows(gate: Gate, items: readonly NewItem[]): Promise<AnyRow[]> {
  const values = items.map((item) => item.values);
  const keys = items.map((item) => item.key);
  const further = mergeInserts(
    items.flatMap((item) => item.further),
    keys,
  );
  await foreseeRows(gate, items, further);
  const keyed = items.map((item) => ({ ...item.values, [gate.plan.key]: item.key }));
  const steps = [...(await filledSteps(gate, items, further)), ...further, ...withinSteps(gate, keyed, further)];
  const rows = await withChildren(gate.plan, gate.ctx, await commitInsert(gate, values, steps, keys));
  await demandStored(gate, rows, values, further.length ? undefined : () => undoInsert(gate, rows));
  return Promise.all(rows.map((row) => continued(gate, row)));
}

/**
 * Writes the changes that `changesFor` works out from the row, with the hooks, and gives the row as it now is.
 * Where it gives none, nothing is written and no hook runs.
 */
export async function updateRow(target: Target, changesFor: ChangesFor, fixed: AnyRow = {}): Promise<AnyRow> {
  const { gate } = target;
  let isNeedless = false;
  const saved = await whileUnchanged(target, async (row, seen, isRetry) => {
    const update = await updateOf(gate, row, changesFor, fixed);
    isNeedless = !update;
    if (!update) return row;
    const { values, further } = update;
    await foreseeRows(gate, [update], further);
    const steps = [...further, ...withinSteps(gate, [{ ...row, ...values }], further)];
    const own = await commitUpdate(gate, seen, values, steps, isRetry);
    if (!own) return undefined;
    const written = await wholeRow(gate, own);
    const undo = () => undoUpdate(gate, written, row, Object.keys(values));
    await demandStored(gate, [written], [values], further.length ? undefined : undo);
    return written;
  });
  if (isNeedless) return saved;
  const previous = target.row;
  target.row = copyData(saved);
  target.written = true;
  await gate.plan.afterSave?.(saved, gate.ctx, previous);
  return saved;
}

/** What an update of `row` is to write, once it has passed the hooks. */
export async function updateOf(
  gate: Gate,
  row: AnyRow,
  changesFor: ChangesFor,
  fixed: AnyRow = {},
): Promise<RowUpdate | undefined> {
  const named = new FurtherWrites();
  const changes = await changesFor(row, named.writes);
  if (!changes) return undefined;
  const values = await valuesToSave(gate, changes, fixed, named.writes, row);
  changes.judgeLast?.();
  const further = named.close({ ...row, ...values }[gate.plan.key]);
  demandWithin(gate, { ...row, ...values });
  await demandShowableValues(gate, values);
  return { row, values, further };
}

export async function deleteRow(target: Target): Promise<void> {
  const { gate } = target;
  await whileUnchanged(target, async (row, seen, isRetry) => {
    return (await commitDelete(gate, [seen], true, await beforeDelete(gate, row), isRetry)) ? row : undefined;
  });
  noteDeleted(gate.plan, [target.row]);
  await gate.plan.afterDelete?.(target.row, gate.ctx);
}

/** Runs that hook, and gives the writes that it has named. */
export async function beforeDelete({ plan, ctx }: Gate, row: AnyRow): Promise<Further> {
  if (!plan.beforeDelete) return [];
  const named = new FurtherWrites();
  await plan.beforeDelete(row, ctx, named.writes);
  return named.close(row[plan.key]);
}

/** Checks the rows as they were stored. There is no `undo` for a commit with further writes. */
export async function demandStored(
  gate: Gate,
  rows: AnyRow[],
  written: readonly AnyRow[],
  undo?: () => Promise<void>,
): Promise<void> {
  if (undo) await demandStoredWithin(gate, rows, undo);
  const refuseToUndo = (cause: unknown) => {
    throw new Error(`A row of "${gate.plan.name}" cannot be shown, and stays with its further writes.`, { cause });
  };
  await demandShowableRows(gate, rows, written, undo ?? refuseToUndo);
}

/** What an insert, or an update of `current`, writes: the hook's values, under those that no request may choose. */
async function valuesToSave(
  { plan, ctx, pinned }: Gate,
  changes: Changes,
  fixed: AnyRow,
  also: ItemWrites,
  current?: AnyRow,
): Promise<AnyRow> {
  const { revisionField, modifiedField, lookup, key } = plan;
  // Other rows refer to the key, and a PUT that leaves it out would give it a new default.
  const { [key]: _, ...keyless } = changes.asked;
  const asked = current ? keyless : changes.asked;
  const { needed = asked } = changes;
  const given = copyData(asked);
  const values = mapValues((await plan.beforeSave?.(given, ctx, current, also)) ?? given, (value, field) => {
    const isLeftAlone = Object.hasOwn(asked, field) && isSame(value, asked[field]);
    return isLeftAlone ? needed[field] : value;
  });
  Object.assign(values, fixed, pinned);
  if (revisionField) values[revisionField] = nextRevision(plan, current);
  if (modifiedField && (current || values[modifiedField] === undefined || !takesFirstTime(plan))) {
    values[modifiedField] = new Date().toISOString();
  }
  if (typeof values[lookup.field] === "string" && !isAddress(values[lookup.field])) {
    refuseValue(lookup.field, "address", 'Must not be empty, "." or "..", since it names the item in a URL.');
  }
  if (plan.bulkExport && values[lookup.field] === "export") {
    refuseValue(lookup.field, "address", 'Must not be "export", since that URL is the export of the list.');
  }
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

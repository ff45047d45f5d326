// The steps that write an item's owned rows and links. Their number does not depend on how many there are.

import type { Condition } from "../../core/contracts/condition.ts";
import { columnsOf, keyUnder } from "../../schema/columns.ts";
import { groupBy } from "../../values/group-by.ts";
import { isSame } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { ChildRelation } from "../plan/relation.ts";
import { keyText } from "../plan/relation.ts";
import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";
import { type Parking, parked } from "./parking.ts";

export interface ChildWrite {
  /** New rows keep the keys that they bring, as when a write is taken back. */
  keepsKeys?: boolean;
  /** Values that move from one row to another are first moved out of the way, which a unique index needs. */
  parks?: Parking;
}

/** For new items, which the step before these inserts. */
export function insertSteps({ children }: Plan, items: readonly AnyRow[]): WriteStep[] {
  return children.flatMap((child) => {
    const rows = items.map((item) => wantedRows(child, item[child.field]).map((row) => newRow(child, row)));
    const owners = new Map(rows.flatMap((own, at) => own.map((row) => [row, at])));
    return inserts(child, rows.flat()).map((step) => ({
      ...step,
      parents: { field: child.from, at: step.rows.map((row) => owners.get(row) as number) },
    }));
  });
}

/** That the children are still as they were `seen`, where they were. */
export function expectSteps({ children, key }: Plan, seen: readonly AnyRow[]): WriteStep[] {
  return children
    .filter(({ field }) => seen.every((item) => field in item))
    .map((child) => ({
      kind: "expect",
      repository: child.repository,
      where: under(
        child,
        seen.map((item) => item[key]),
      ),
      rows: seen.flatMap((item) => storedRows(child, item[key], item[child.field])),
    }));
}

export function deleteSteps({ children }: Plan, keys: readonly unknown[]): WriteStep[] {
  return children.map((child) => ({ kind: "delete", repository: child.repository, where: under(child, keys) }));
}

/** From the children that were `seen` to those in `values`. Rows go first, so that new ones can take their values. */
export function changeSteps(plan: Plan, seen: AnyRow, values: AnyRow, how: ChildWrite): WriteStep[] {
  return changeStepsOfAll(plan, [{ seen, values }], how);
}

/** The same for several items, which share their statements. */
export function changeStepsOfAll(
  { children, key }: Plan,
  items: readonly { seen: AnyRow; values: AnyRow }[],
  how: ChildWrite,
): WriteStep[] {
  return children.flatMap((child): WriteStep[] => {
    const { repository, field } = child;
    const id = idOf(child);
    const all = items
      .filter(({ values }) => field in values)
      .map(({ seen, values }) => changeOf(child, seen[key], seen[field], values[field], how));
    const updates = all.flatMap(({ owner, changed }) =>
      [how.parks ? parked(child, changed, how.parks) : [], differences(id, changed)]
        .filter((rows) => rows.length)
        .map(
          (rows): WriteStep => ({
            kind: "updateEach",
            repository,
            field,
            where: under(child, [owner]),
            rows,
            count: rows.length,
          }),
        ),
    );
    return [
      ...removals(child, all),
      ...updates,
      ...inserts(
        child,
        all.flatMap(({ added }) => added),
      ),
    ];
  });
}

/** What becomes of one item's rows in one relation. `gone` and `kept` hold what tells them apart. */
interface Change {
  owner: unknown;
  gone: unknown[];
  kept: unknown[];
  changed: [before: AnyRow, after: AnyRow][];
  added: AnyRow[];
}

function changeOf(child: ChildRelation, owner: unknown, stored: unknown, wanted: unknown, how: ChildWrite): Change {
  const { from } = child;
  const id = idOf(child);
  const left = new Map(storedRows(child, owner, stored).map((row) => [keyText(row[id]), row]));
  const change: Change = { owner, gone: [], kept: [], changed: [], added: [] };
  for (const row of wantedRows(child, wanted)) {
    const before = left.get(keyText(row[id]));
    left.delete(keyText(row[id]));
    const after = { ...before, ...row, [id]: before?.[id], [from]: owner };
    if (before) change.kept.push(before[id]);
    else change.added.push({ ...(how.keepsKeys ? row : newRow(child, row)), [from]: owner });
    if (before && changedFields(before, after).length) change.changed.push([before, after]);
  }
  return { ...change, gone: [...left.values()].map((row) => row[id]) };
}

/** One statement serves all the items that keep none of what the others lose. */
function removals(child: ChildRelation, all: readonly Change[]): WriteStep[] {
  const losing = all.filter(({ gone }) => gone.length);
  const lost = new Set(losing.flatMap(({ gone }) => gone.map(keyText)));
  const groups = groupBy(losing, ({ kept }) =>
    kept
      .map(keyText)
      .filter((each) => lost.has(each))
      .sort()
      .join("\0"),
  );
  return [...groups.values()].map((group) => {
    const gone: Condition = { field: idOf(child), op: "in", value: [...new Set(group.flatMap((it) => it.gone))] };
    const where = {
      and: [
        under(
          child,
          group.map(({ owner }) => owner),
        ),
        gone,
      ],
    };
    const count = group.reduce((sum, change) => sum + change.gone.length, 0);
    return { kind: "delete", repository: child.repository, field: child.field, where, count };
  });
}

function idOf({ repository, from, to }: ChildRelation): string {
  return to ?? keyUnder(repository, from);
}

function under({ from }: ChildRelation, keys: readonly unknown[]): Condition {
  return { field: from, op: "in", value: keys };
}

function storedRows({ from, to }: ChildRelation, owner: unknown, list: unknown): AnyRow[] {
  return (list as AnyRow[]).map((each) => (to ? { [from]: owner, [to]: each } : each));
}

function wantedRows({ to, position }: ChildRelation, given: unknown): AnyRow[] {
  const list = (given ?? []) as AnyRow[];
  if (to) return [...new Map(list.map((key) => [keyText(key), { [to]: key }])).values()];
  return list.map((row, at) => (position ? { ...row, [position]: at } : { ...row }));
}

/** A key that is not among the item's own rows names none, unless clients choose the keys. */
function newRow({ repository, from, to, position, choosesKeys }: ChildRelation, row: AnyRow): AnyRow {
  if (to) return row;
  const id = keyUnder(repository, from);
  const { [id]: key, ...keyless } = row;
  return id === position || (choosesKeys && key !== null) ? row : keyless;
}

/** Rows share a statement, in which a missing value is null, unless they differ in a column that needs its default. */
function inserts({ repository, field }: ChildRelation, rows: readonly AnyRow[]) {
  const defaulted = (columnsOf(repository) ?? []).filter(
    (column) => column.hasDefault || column.nullable === false || column.field === repository.key,
  );
  const groups = groupBy(rows, (row) => defaulted.map((column) => row[column.field] === undefined).join());
  return [...groups.values()].map((group) => ({ kind: "insert", repository, field, rows: group }) as const);
}

function changedFields(before: AnyRow, after: AnyRow): string[] {
  return Object.keys(after).filter((field) => !isSame(before[field] ?? null, after[field] ?? null));
}

/** Each changed row's key, with the fields that any of them changes. */
function differences(key: string, changed: readonly [AnyRow, AnyRow][]): AnyRow[] {
  const fields = new Set(changed.flatMap(([before, after]) => changedFields(before, after)));
  return changed.map(([, after]) => Object.fromEntries([key, ...fields].map((field) => [field, after[field] ?? null])));
}

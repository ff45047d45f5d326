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
export function changeSteps({ children, key }: Plan, seen: AnyRow, values: AnyRow, how: ChildWrite): WriteStep[] {
  return children
    .filter(({ field }) => field in values)
    .flatMap((child): WriteStep[] => {
      const { repository, field, from, to: id = keyUnder(repository, from) } = child;
      const left = new Map(storedRows(child, seen[key], seen[field]).map((row) => [keyText(row[id]), row]));
      const changed: [before: AnyRow, after: AnyRow][] = [];
      const added: AnyRow[] = [];
      for (const row of wantedRows(child, values[field])) {
        const before = left.get(keyText(row[id]));
        left.delete(keyText(row[id]));
        const after = { ...before, ...row, [id]: before?.[id], [from]: seen[key] };
        if (!before) added.push({ ...(how.keepsKeys ? row : newRow(child, row)), [from]: seen[key] });
        else if (changedFields(before, after).length) changed.push([before, after]);
      }
      const own = under(child, [seen[key]]);
      const gone: Condition = { and: [own, { field: id, op: "in", value: [...left.values()].map((row) => row[id]) }] };
      const updates = [how.parks ? parked(child, changed, how.parks) : [], differences(id, changed)].filter(
        (rows) => rows.length,
      );
      return [
        ...(left.size ? [{ kind: "delete", repository, field, where: gone } as const] : []),
        ...updates.map((rows) => ({ kind: "updateEach", repository, field, where: own, rows }) as const),
        ...inserts(child, added),
      ];
    });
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

// A database checks a unique index row by row, and so refuses two rows that only swap their values. Those values are
// first moved out of the way.

import { keyUnder } from "../../schema/columns.ts";
import { isSame } from "../../values/plain-data.ts";
import type { ChildRelation } from "../plan/relation.ts";
import { keyText } from "../plan/relation.ts";
import type { TableColumn } from "../repository/columns.ts";
import { engineOf } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";

/**
 * Which values are moved. A spare value may break a check on a column that has no unique index at all, so the first
 * try moves only the `usual` ones: positions and text.
 */
export type Parking = "usual" | "all";

type Change = readonly [before: AnyRow, after: AnyRow];

/** For each changed row its key, with a spare value in each field whose value goes from one row to another. */
export function parked(child: ChildRelation, changed: readonly Change[], parking: Parking): AnyRow[] {
  const { repository, from, position } = child;
  const isUsual = ({ field, type }: TableColumn) => field === position || type === "text";
  const columns = (engineOf(repository)?.columns ?? []).filter(
    (column) =>
      (parking === "all" || isUsual(column)) &&
      spareFor(child, column, 0) !== undefined &&
      isHandedOver(column.field, changed),
  );
  const id = keyUnder(repository, from);
  return (columns.length ? changed : []).map(([before], at) => ({
    [id]: before[id],
    ...Object.fromEntries(columns.map((column) => [column.field, spareFor(child, column, at)])),
  }));
}

/** A made-up value would name no related row, so such a field can only be emptied. */
function spareFor({ inner }: ChildRelation, column: TableColumn, at: number): unknown {
  const isRelated = inner.some(({ field }) => field === column.field);
  if (isRelated) return column.nullable === false ? undefined : null;
  return column.rules.spare?.(at, column) ?? (column.nullable ? null : undefined);
}

function isHandedOver(field: string, changed: readonly Change[]): boolean {
  const moved = changed.filter(([before, after]) => !isSame(before[field], after[field]));
  const freed = new Set(moved.map(([before]) => keyText(before[field])));
  return moved.some(([, after]) => freed.has(keyText(after[field])));
}

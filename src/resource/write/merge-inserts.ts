import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import { keysUsedBy, RowKey } from "../repository/row-keys.ts";

/**
 * Makes one step of neighbouring inserts that are alike, as when a hook adds one row for each item of a bulk write.
 * `itemKeys` stand for the rows of the commit's first step.
 */
export function mergeInserts(steps: readonly WriteStep[], itemKeys: readonly RowKey[]): WriteStep[] {
  if (steps.some(mayMoveTableEnd)) return [...steps];
  const used = new Set(steps.flatMap(keysUsedBy));
  const places = new Map<unknown, number>(itemKeys.map((key, at) => [key, at]));
  const merged: WriteStep[] = [];
  let open: { repository: object; shape: string; rows: AnyRow[]; at: number[] } | undefined;
  for (const step of steps) {
    const row = step.kind === "insert" && !step.rowKeys?.some((key) => used.has(key)) ? step.rows[0] : undefined;
    const values = Object.entries(row ?? {}).filter(([, value]) => value !== undefined);
    const [[field, key] = [], another] = values.filter(([, value]) => value instanceof RowKey);
    const place = places.get(key);
    if (!values.length || another || (field !== undefined && place === undefined)) {
      open = undefined;
      merged.push(step);
      continue;
    }
    const { repository } = step;
    const shape = [field, ...values.map(([name]) => name)].join();
    if (open?.repository !== repository || open.shape !== shape) {
      open = { repository, shape, rows: [], at: [] };
      merged.push({
        kind: "insert",
        repository,
        isFurther: true,
        rows: open.rows,
        ...(field && { parents: { field, at: open.at } }),
      });
    }
    open.rows.push({ ...row, ...(field && { [field]: null }) });
    open.at.push(place ?? 0);
  }
  return merged;
}

/** A batch finds the items by their distance from the end of their table. Only a `RowKey` notices when that is lost. */
function mayMoveTableEnd(step: WriteStep): boolean {
  if (step.kind !== "insert") return step.kind === "delete" || step.kind === "statement";
  return step.rows.some((row) => row[(step.repository as Repository).key] !== undefined);
}

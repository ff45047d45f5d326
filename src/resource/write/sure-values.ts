// What a commit is sure to leave in a row, whatever the database and the further writes make of the rest.

import { columnsOf } from "../../schema/columns.ts";
import { isData } from "../../values/plain-data.ts";
import type { TableColumn } from "../repository/columns.ts";
import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";

/** The fields of a row that will hold just what `values` gives them, or else what they hold in `current`. */
export function sureFields(
  repository: object,
  values: AnyRow,
  current: AnyRow | undefined,
  further: readonly WriteStep[],
): string[] {
  return Object.keys({ ...current, ...values }).filter((field) => {
    const column = columnOf(repository, field);
    if (mayChange(further, repository, field)) return false;
    if (!column) return !columnsOf(repository);
    return !column.isGenerated && (field in values ? isStoredAsGiven(column, values[field]) : !column.onUpdate);
  });
}

/** Whether a further write may change this field in rows that a repository has. With no field, adding a row counts too. */
export function mayChange(further: readonly WriteStep[], repository: object, field?: string): boolean {
  return further.some((step) => {
    if (step.kind === "statement") return true;
    if (step.repository !== repository) return false;
    if (step.kind === "insert") return field === undefined;
    const changes = step.kind === "update" ? step.changes : step.kind === "add" ? step.amounts : undefined;
    return !changes || field === undefined || field in changes;
  });
}

export function columnOf(repository: object, field: string): TableColumn | undefined {
  return columnsOf(repository)?.find((column) => column.field === field) as TableColumn | undefined;
}

/** A column may convert a value, as it does a number to text or a text to a time, or round it. */
function isStoredAsGiven(column: TableColumn, value: unknown): boolean {
  if (value === null || isData(value) || Array.isArray(value)) return true;
  const types: Record<string, string> = {
    text: "string",
    integer: "number",
    real: "number",
    bigint: "bigint",
    boolean: "boolean",
  };
  return types[column.type] === typeof value && !column.rules.rounding?.(value as never, column);
}

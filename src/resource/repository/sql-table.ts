import { misuse } from "../../core/contracts/errors.ts";
import type { TableColumn } from "./column-types/rules.ts";
import type { PrimaryKey } from "./keys.ts";

export interface TableDescription extends PrimaryKey {
  name: string;
  schema?: string;
  columns: readonly TableColumn[];
  isKeyGuessed?: boolean;
  /** Its columns have their `sqlType`, so the database need not be asked. */
  isComplete?: boolean;
}

/** The only source of names in a statement: all else is a bound value. */
export interface Table extends TableDescription {
  column(field: string): TableColumn;
  /** The time until which the columns' `sqlType` is trusted. */
  describedUntil: number;
  /** The parts of statements that depend on the table alone, once they have been written. */
  texts: Map<string, string>;
}

export function tableOf(description: TableDescription): Table {
  const { name, keys, columns, isComplete } = description;
  for (const each of [name, ...columns.map((column) => column.name)]) {
    if (!/^[^`"?\0]+$/.test(each)) misuse(`"${each}" cannot be the name of a table or column.`);
  }
  const byField = new Map(columns.map((column) => [column.field, column]));
  const column = (field: string) =>
    byField.get(field) ?? misuse(`The table "${name}" has no field "${field}". Add it to "columns".`);
  for (const field of keys) column(field).isKey = true;
  return { ...description, column, describedUntil: isComplete ? Infinity : 0, texts: new Map() };
}

import { misuse } from "../../core/contracts/errors.ts";
import type { ColumnType } from "../../schema/columns.ts";
import { drizzleKey } from "./drizzle-key.ts";
import type { DrizzleColumn, DrizzleTable } from "./drizzle-table.ts";
import { memberOf } from "./drizzle-table.ts";
import type { PostgresColumn } from "./postgres.ts";
import type { TableDescription } from "./sql-table.ts";

export function readDrizzle(table: DrizzleTable, casing?: "snake_case"): TableDescription {
  const own =
    memberOf<Record<string, DrizzleColumn> | undefined>(table, "Columns") ??
    misuse('"table" must be a name or a Drizzle table.');
  const columns = Object.entries(own).map(([field, column]): PostgresColumn => {
    const { name, keyAsName, notNull, hasDefault, enumValues, length, scale, defaultFn, onUpdateFn, mode } = column;
    // A default or a function that gives SQL is left to the database.
    const plain = (value: unknown) => ("queryChunks" in Object(value) ? undefined : value);
    return {
      field,
      name: keyAsName && casing ? name.replace(/([a-z\d])([A-Z])/g, "$1_$2").toLowerCase() : name,
      type: typeOf(field, column),
      nullable: !notNull,
      hasDefault,
      choices: enumValues?.length ? enumValues : undefined,
      maxLength: length,
      places: scale,
      digits: column.precision,
      asDate: column.dataType === "date" ? { unitMs: { timestamp: 1000, timestamp_ms: 1 }[`${mode}`] } : undefined,
      isZoneless: column.withTimezone === false,
      onInsert: () => plain((defaultFn ?? onUpdateFn)?.() ?? column.default),
      onUpdate: () => plain(onUpdateFn?.()),
    };
  });
  return { name: memberOf(table, "Name"), schema: memberOf(table, "Schema"), columns, ...drizzleKey(table, own) };
}

function typeOf(field: string, { columnType, dataType }: DrizzleColumn): ColumnType {
  if (/Blob|Custom|^SQLiteBigInt|Vector|Point|Line|Geometry/.test(columnType)) {
    misuse(`Restline cannot read the ${columnType} column "${field}". Name the table, and list the other "columns".`);
  }
  if (columnType.includes("Timestamp")) return "time";
  if (columnType.includes("Date")) return "date";
  if (columnType === "PgUUID") return "uuid";
  if (dataType === "bigint" || dataType === "boolean") return dataType;
  if (dataType === "json" || dataType === "array") return "json";
  if (dataType === "number") return /Int|Serial/.test(columnType) ? "integer" : "real";
  return columnType.includes("Numeric") ? "decimal" : "text";
}

import { misuse } from "../../core/contracts/errors.ts";
import type { Column, ColumnType } from "../../schema/columns.ts";
import type { PostgresColumn } from "./postgres.ts";

/** A table of Drizzle's, for SQLite or Postgres. */
export interface DrizzleTable {
  $inferSelect: object;
}

/** The members of its columns that are read here. */
interface DrizzleColumn {
  name: string;
  keyAsName: boolean;
  columnType: string;
  dataType: string;
  notNull: boolean;
  primary: boolean;
  hasDefault: boolean;
  default?: unknown;
  defaultFn?(): unknown;
  onUpdateFn?(): unknown;
  enumValues?: readonly string[];
  length?: number;
  scale?: number;
  precision?: number;
  mode?: string;
  withTimezone?: boolean;
}

export function readDrizzle(
  table: DrizzleTable,
  casing?: "snake_case",
): { name: string; schema?: string; key?: string; columns: Column[] } {
  const member = (name: string) => (table as unknown as Record<symbol, unknown>)[Symbol.for(`drizzle:${name}`)];
  const own = Object.entries(
    (member("Columns") ?? misuse('"table" must be a name or a Drizzle table.')) as Record<string, DrizzleColumn>,
  );
  const columns = own.map(([field, column]): PostgresColumn => {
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
  // A table of links has no key of one column, and needs none.
  const [key] = own.find(([, { primary }]) => primary) ?? own[0] ?? [];
  return { name: `${member("Name")}`, schema: member("Schema") as string | undefined, key, columns };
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

import { misuse, warn } from "../../core/contracts/errors.ts";
import type { ColumnType } from "../../schema/columns.ts";
import { SqlText } from "../../schema/columns.ts";
import type { TableColumn } from "./column-types/rules.ts";
import { COLUMN_TYPES } from "./column-types/table.ts";
import { drizzleKey } from "./drizzle-key.ts";
import { isSql, sqlTextOf, wordsIn } from "./drizzle-sql.ts";
import type { Casing, DrizzleColumn, DrizzleTable } from "./drizzle-table.ts";
import { extrasOf, memberOf, nameOf } from "./drizzle-table.ts";
import { readPostgresType } from "./postgres-types.ts";
import type { TableDescription } from "./sql-table.ts";

/** Their values are bytes, shapes or whatever an app's own functions make of them. */
const UNREADABLE = /Blob|Custom|^SQLiteBigInt|Vector|Point|Line|Geometry/;

/** Postgres's `numeric` with no precision holds any number. This is the most that a `decimal()` field takes. */
const MOST_DIGITS = 99;

export function readDrizzle(table: DrizzleTable, casing?: Casing): TableDescription {
  const own =
    memberOf<Record<string, DrizzleColumn> | undefined>(table, "Columns") ??
    misuse('"table" must be a name or a Drizzle table.');
  const hasPartialIndex = extrasOf(table, "IndexBuilder").some(({ config }) => config?.where);
  const columns = Object.entries(own).map(([field, column]): TableColumn => {
    const name = nameOf(column, casing);
    const kind = isArray(column) ? arrayOf(field, name, column) : kindOf(field, column);
    const isGenerated = !!column.generated || column.generatedIdentity?.type === "always";
    // One that a migration has added by hand most likely goes by a flag or a choice.
    const isInNoPartialIndex = !hasPartialIndex && !kind.choices && kind.type !== "boolean";
    const { notNull, hasDefault } = column;
    return {
      field,
      name,
      ...kind,
      nullable: !notNull,
      hasDefault,
      isGenerated,
      isInNoPartialIndex,
      ...defaultsOf(field, column, casing),
    };
  });
  const [name, schema] = [memberOf<string>(table, "Name"), memberOf<string | undefined>(table, "Schema")];
  warnOfGuesses(name, own);
  return { name, schema, columns, isComplete: true, ...drizzleKey(table, own) };
}

type Kind = Omit<TableColumn, "field" | "name">;

/** 0.45 wraps the item's column in another, and 1.0 gives it `dimensions`. */
function isArray({ baseColumn, dimensions, columnType }: DrizzleColumn): boolean {
  return !!baseColumn || (!!dimensions && !UNREADABLE.test(columnType));
}

function arrayOf(field: string, name: string, column: DrizzleColumn): Kind {
  let base = column;
  while (base.baseColumn) base = base.baseColumn;
  const item = UNREADABLE.test(base.columnType) ? undefined : { field, name, ...kindOf(field, base) };
  return { type: "json", rules: COLUMN_TYPES.json, sqlType: "array", item };
}

function kindOf(field: string, column: DrizzleColumn): Kind {
  const { columnType, enumValues, length, mode } = column;
  const type = typeOf(field, column);
  const isDate = /(Timestamp|Date)$/.test(columnType) || column.dataType === "date";
  const unitMs = columnType === "SQLiteTimestamp" ? (mode === "timestamp" ? 1000 : 1) : undefined;
  return {
    type,
    rules: COLUMN_TYPES[type],
    choices: enumValues?.length ? enumValues : undefined,
    maxLength: length,
    asDate: isDate ? { unitMs } : undefined,
    ...(columnType.startsWith("Pg") ? inPostgres(column) : inSqlite(column, unitMs)),
  };
}

function inPostgres(column: DrizzleColumn): Partial<Kind> {
  if (column.columnType.includes("Enum")) return { sqlType: "enum" };
  const facts = readPostgresType(column.getSQLType());
  if (column.columnType === "PgBigIntString") return { ...facts, places: 0, digits: 19 };
  return facts.sqlType === "numeric" ? { ...facts, digits: facts.digits ?? MOST_DIGITS } : facts;
}

/** SQLite's names for types are in capitals, which keeps them apart from those of Postgres. */
function inSqlite(column: DrizzleColumn, unitMs: number | undefined): Partial<Kind> {
  return { sqlType: column.getSQLType().toUpperCase(), places: unitMs === 1000 ? 0 : undefined };
}

function typeOf(field: string, column: DrizzleColumn): ColumnType {
  const { columnType, mapTo, mapFrom } = column;
  // Drizzle has no builder for citext, and its guide makes a custom type of it.
  if (columnType === "PgCustomColumn" && column.getSQLType() === "citext" && !mapTo && !mapFrom) return "text";
  if (UNREADABLE.test(columnType)) {
    misuse(`Restline cannot read the ${columnType} column "${field}". Name the table, and list the other "columns".`);
  }
  return knownType(column) ?? guessedType(column);
}

function knownType({ columnType }: DrizzleColumn): ColumnType | undefined {
  const types = /^(Pg|SQLite)/.test(columnType) ? (Object.keys(COLUMN_TYPES) as ColumnType[]) : [];
  return types.find((each) => COLUMN_TYPES[each].drizzle.test(columnType));
}

/** For a `bytea`, or a column of another database's, by the kind of value that Drizzle gives for it. */
function guessedType({ columnType, dataType }: DrizzleColumn): ColumnType {
  if (columnType.includes("Timestamp")) return "time";
  if (columnType.includes("Date")) return "date";
  if (dataType === "bigint" || dataType === "boolean" || dataType === "json") return dataType;
  if (dataType === "number") return /Int|Serial/.test(columnType) ? "integer" : "real";
  return "text";
}

function warnOfGuesses(table: string, columns: Record<string, DrizzleColumn>): void {
  const guesses = Object.entries(columns)
    .filter(([, column]) => !isArray(column) && !knownType(column) && !UNREADABLE.test(column.columnType))
    .map(([field, column]) => `the ${column.columnType} "${field}" as ${guessedType(column)}`);
  if (!guesses.length) return;
  warn(
    `The table "${table}" has types that Restline does not know. It reads ${guesses.join(", ")}. ` +
      'To choose a type, or to leave a column out, name the table and list its "columns".',
  );
}

/** As Drizzle does: `$defaultFn`, or else the default, or else `$onUpdate`. A default in SQL is the database's. */
function defaultsOf(field: string, column: DrizzleColumn, casing: Casing | undefined): Partial<TableColumn> {
  const { defaultFn, onUpdateFn, default: fixed } = column;
  const worked = (value: unknown) => (isSql(value) ? sqlTextOf(value, field, casing) : value);
  const onUpdate = onUpdateFn && (() => worked(onUpdateFn()));
  if (defaultFn) return { onInsert: () => worked(defaultFn()), onUpdate };
  if (fixed === undefined) return { onInsert: onUpdate, onUpdate };
  if (!isSql(fixed)) return { onInsert: () => fixed, onUpdate };
  if (
    column.columnType !== "SQLiteTimestamp" ||
    !/^\(?\s*(current_timestamp|datetime\('now'\))\s*\)?$/i.test(wordsIn(fixed))
  ) {
    return { onUpdate };
  }
  warn(`The default of "${field}" writes text into a column of numbers, and no index serves it. Use (unixepoch()).`);
  const now = new SqlText(`(strftime('%s', 'now') * ${column.mode === "timestamp" ? 1 : 1000})`);
  return { onInsert: () => now, onUpdate, mayHoldText: true };
}

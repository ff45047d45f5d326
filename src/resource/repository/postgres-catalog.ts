// "text" in `columns` may be an enum or a citext, "real" has 32 bits or 64, and a "decimal" has a scale. Each decides
// what is found, what is rounded and whether an index is used, so Postgres is asked.

import { HttpError } from "../../core/contracts/errors.ts";
import type { Driver } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import type { TableColumn } from "./column-types/rules.ts";
import { COLUMN_TYPES } from "./column-types/table.ts";
import { qualified, readPostgresType } from "./postgres-types.ts";
import type { Table } from "./sql-table.ts";

/** A migration may change a column while the app runs. */
const TRUSTED_MS = 60_000;

/** A domain counts as the type that it is made of. */
const COLUMNS_SQL = `SELECT attname::text AS name,
  CASE WHEN typtype = 'd' THEN format_type(typbasetype, typtypmod) ELSE format_type(atttypid, atttypmod) END AS type,
  (SELECT json_agg(enumlabel)::text FROM pg_enum WHERE enumtypid = atttypid) AS labels
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
  WHERE attrelid = to_regclass(?::text) AND attnum > 0 AND NOT attisdropped`;

export function describeFromCatalog(driver: Driver, table: Table): Promise<void> | undefined {
  return table.describedUntil > Date.now() ? undefined : ask(driver, table);
}

async function ask(driver: Driver, table: Table): Promise<void> {
  // While one request asks again, the others go by the last answer.
  if (table.describedUntil) table.describedUntil = Date.now() + TRUSTED_MS;
  const rows = await runSql(driver, { sql: COLUMNS_SQL, values: [qualified(table)] }).catch((error) =>
    // Without a catalog, the declared types still give right answers for the plain types of Postgres.
    error instanceof HttpError ? Promise.reject(error) : undefined,
  );
  // The table is yet to be made.
  if (rows?.length === 0) return;
  for (const column of table.columns) {
    const row = rows?.find(({ name }) => name === column.name);
    if (row) Object.assign(column, factsOf(column, `${row.type}`, row.labels as string | null));
  }
  table.texts.clear();
  table.describedUntil = Date.now() + TRUSTED_MS;
}

function factsOf({ field, name }: TableColumn, spelt: string, labels: string | null): Partial<TableColumn> {
  if (labels) return { sqlType: "enum", choices: JSON.parse(labels) };
  const facts = readPostgresType(spelt);
  if (!spelt.endsWith("[]")) return facts;
  // JSON would round the items of a bigint[]. They are read as in an `integer` column: as numbers, up to 2^53.
  const item: TableColumn = { field, name, type: "bigint", rules: COLUMN_TYPES.integer, ...facts };
  return { sqlType: "array", item: facts.sqlType === "bigint" ? item : undefined };
}

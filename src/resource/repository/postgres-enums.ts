// An enum is ordered by the text of its labels, as on every other store. Its index is in the order in which they were
// declared, and none can be made of the text. So a cursor's page is read label by label.

import type { Condition } from "../../core/contracts/condition.ts";
import { HttpError } from "../../core/contracts/errors.ts";
import type { Driver } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import type { Find } from "./dialect.ts";
import type { JoinedQuery } from "./engine.ts";
import { Subquery } from "./engine.ts";
import { qualified, quote } from "./postgres-types.ts";
import { queryRows } from "./query-rows.ts";
import type { AnyRow } from "./repository.ts";
import { mapComparisons } from "./repository.ts";
import type { Table } from "./sql-table.ts";

/** Each label may cost a statement. With more, one statement sorts the rows. */
const MOST_LABELS = 32;

export async function findInLabelOrder(
  table: Table,
  query: JoinedQuery,
  find: Find,
  driver: Driver,
): Promise<AnyRow[]> {
  const { where = true, orderBy: [first, ...rest] = [], limit = -1, offset, joined } = query;
  const column = first && !joined?.[first.field] ? table.column(first.field) : undefined;
  if (!first || column?.sqlType !== "enum" || column.isKey || limit < 0 || offset !== undefined) return find(query);
  const labels = await labelsOf(driver, table, column.name);
  if (!labels || labels.length > MOST_LABELS) return find(query);

  const { field } = column;
  const values = (column.nullable === false ? labels : [null, ...labels]).map((label) => ({ [field]: label }));
  const found: AnyRow[] = [];
  for (const value of queryRows(values, { orderBy: [first] })) {
    const left = mapComparisons(where, (each) =>
      each.field === field && !(each.value instanceof Subquery) ? queryRows([value], { where: each }).length > 0 : each,
    );
    if (found.length >= limit || passesNone(left)) continue;
    const own: Condition = { and: [{ field, op: "eq", value: value[field] }, left] };
    found.push(...(await find({ ...query, where: own, orderBy: rest, limit: limit - found.length })));
  }
  return found;
}

/** They are asked for each time, since a label that the app does not know of yet would lose its rows. */
async function labelsOf(driver: Driver, table: Table, column: string): Promise<string[] | undefined> {
  const sql = `SELECT unnest(enum_range((SELECT ${quote(column)} FROM ${qualified(table)} LIMIT 0)))::text AS label`;
  try {
    return (await runSql(driver, { sql, values: [] })).map(({ label }) => label as string);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    // The column is no enum after all.
    return undefined;
  }
}

function passesNone(condition: Condition): boolean {
  if (typeof condition === "boolean") return !condition;
  return "and" in condition ? condition.and.some(passesNone) : "or" in condition && condition.or.every(passesNone);
}

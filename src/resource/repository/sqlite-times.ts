// SQLite keeps a time as text, and one column can hold several spellings: `CURRENT_TIMESTAMP` writes a space where
// `dateTime()` writes a T. An index goes by the text, so it narrows the rows to a few days, and an expression decides.

import type { Condition } from "../../core/contracts/condition.ts";
import { toJson } from "../../values/json.ts";
import { comparable } from "../../values/plain-data.ts";
import type { Bind, TableColumn } from "./column-types/rules.ts";
import type { Find } from "./dialect.ts";
import type { JoinedQuery } from "./engine.ts";
import { signOf } from "./operators.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";
import { isPosition, mapComparisons } from "./repository.ts";
import type { Table } from "./sql-table.ts";
import { asShown, dayOf, startsWithDay } from "./times.ts";

/** An offset moves a time by less than a day, so its text starts with the day before, the same or the next. */
const DAYS_BEFORE = -1;
const DAYS_TO_THE_END = 2;
/** With more days than this in a page, it is ordered by the expression without a look at the spellings. */
const MOST_DAYS = 100;

export function isTimeAsText({ rules, asDate }: TableColumn): boolean {
  return !!rules.isText && !asDate?.unitMs;
}

/** The stored text as it is shown. SQLite would round a long fraction, where the shown time cuts it. */
export function shownTime(name: string, as: "time" | "day"): string {
  const cut = `iif(${name} GLOB '*.[0-9][0-9][0-9][0-9]*', substr(${name}, 1, 23) || ltrim(substr(${name}, 24), '0123456789'), ${name})`;
  return `strftime('${as === "day" ? "%Y-%m-%d" : "%Y-%m-%dT%H:%M:%fZ"}', ${cut})`;
}

/** Gives `undefined` unless the column is compared with times. */
export function timeComparison(
  name: string,
  { op, value, as }: Comparison & { as: "time" | "day" },
  bind: Bind,
): string | undefined {
  const times = (op === "in" ? (value as unknown[]) : [value]).map((each) => asShown(comparable(each), as));
  if (op === "contains" || !times.length || !times.every(startsWithDay)) return undefined;
  const [first = "", last = first] = [times.sort()[0], times.at(-1)];
  const parts: string[] = [];
  if (op !== "lt" && op !== "lte") parts.push(`${name} >= ${bind(dayOf(first, DAYS_BEFORE))}`);
  if (op !== "gt" && op !== "gte") parts.push(`${name} < ${bind(dayOf(last, DAYS_TO_THE_END))}`);
  const test =
    op === "in" ? `IN (SELECT value FROM json_each(${bind(toJson(times))}))` : `${signOf(op)} ${bind(first)}`;
  parts.push(`${shownTime(name, as)} ${test}`);
  return `(${parts.join(" AND ")})`;
}

/**
 * Finds a page that is ordered by times. The order of the text, which an index gives, is that of the times unless a day
 * that the page touches has two spellings. One seek for each day tells, and only then are the rows sorted anew.
 */
export function findInTimeOrder(table: Table, query: JoinedQuery, find: Find): Promise<AnyRow[]> {
  const times = (query.orderBy ?? []).filter(({ as }) => as === "time");
  const isOwnText = ({ field }: Order) => !query.joined?.[field] && isTimeAsText(table.column(field));
  if (!times.length || query.limit === undefined || !times.every(isOwnText)) return find(query);
  return findByText(
    times.map(({ field }) => field),
    query,
    find,
  );
}

async function findByText(fields: readonly string[], query: JoinedQuery, find: Find): Promise<AnyRow[]> {
  const { where = true, orderBy = [] } = query;
  const touched: [field: string, value: unknown][] = [];
  const byText = mapComparisons(where, (comparison) => {
    if (!isPosition(comparison) || comparison.as !== "time") return comparison;
    touched.push([comparison.field, comparison.value]);
    return { ...comparison, as: undefined };
  });
  const rows = await find({
    ...query,
    where: byText,
    orderBy: orderBy.map((order) => (order.as === "time" ? { ...order, as: undefined } : order)),
  });
  for (const row of rows) for (const field of fields) touched.push([field, row[field]]);

  const others = otherSpellings(touched);
  if (others && !others.length) return rows;
  const isMixed = !others || (await find({ where: { or: others }, limit: 1 })).length > 0;
  return isMixed ? find(query) : rows;
}

/** The ranges that hold the other spelling of each value's day, or `undefined` where the text cannot be trusted at all. */
function otherSpellings(touched: readonly [field: string, value: unknown][]): Condition[] | undefined {
  const ranges = new Map<string, Condition>();
  for (const [field, value] of touched) {
    if (!startsWithDay(value)) continue;
    if (/:.*[+-]/.test(value)) return undefined;
    // "!" follows a space, and "U" follows "T".
    const [from, to] = (value.includes("T") ? [" ", "!"] : ["T", "U"]).map((mark) => dayOf(value) + mark);
    ranges.set(field + from, {
      and: [
        { field, op: "gte", value: from },
        { field, op: "lt", value: to },
      ],
    });
  }
  return ranges.size > MOST_DAYS ? undefined : [...ranges.values()];
}

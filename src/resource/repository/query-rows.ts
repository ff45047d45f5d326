import type { Condition, Operator } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { toJson } from "../../values/json.ts";
import { comparable, isSame } from "../../values/plain-data.ts";
import { caseFolds } from "./case-folds.ts";
import { orderingOf } from "./operators.ts";
import type { AnyRow, Comparison, Order, RowQuery } from "./repository.ts";
import { isPosition } from "./repository.ts";
import { asShown, exactly } from "./times.ts";

/**
 * Runs a query on rows that are in memory, with the results that the SQL repository gives.
 * It is most of a repository for a store that cannot query, such as IndexedDB.
 *
 * @example
 * const find = async (query: RowQuery) => queryRows(await loadAll(), query);
 */
export function queryRows<Row extends object>(rows: Iterable<Row>, query: RowQuery = {}): Row[] {
  const { where = true, orderBy = [], offset = 0, limit = Infinity } = query;
  const found = ([...rows] as AnyRow[]).filter(testFor(where));
  return found.sort(byOrder(orderBy)).slice(offset, offset + limit) as Row[];
}

/** The function by which to sort rows. */
export function byOrder(orderBy: readonly Order[]): (a: AnyRow, b: AnyRow) => number {
  return (a, b) => {
    for (const { field, descending, as } of orderBy) {
      const one = a[field];
      const other = b[field];
      const areNumbers = !as && typeof one === "number" && typeof other === "number";
      const order = areNumbers ? one - other : compare(asOrdered(one, as), asOrdered(other, as));
      if (order) return descending ? -order : order;
    }
    return 0;
  };
}

/** `undefined` is a slip such as `user?.id`. Taken for null, it would match every row that has no owner. */
export function checkValue({ field, value }: { field: string; value: unknown }): void {
  if (value === undefined) misuse(`The condition on "${field}" has no value. Give one, or null.`);
}

function testFor(condition: Condition): (row: AnyRow) => boolean {
  if (typeof condition === "boolean") return () => condition;
  if ("not" in condition) {
    const test = testFor(condition.not);
    return (row) => !test(row);
  }
  if (!("field" in condition)) {
    const tests = ("and" in condition ? condition.and : condition.or).map(testFor);
    return "and" in condition ? (row) => tests.every((test) => test(row)) : (row) => tests.some((test) => test(row));
  }
  checkValue(condition);
  const { field, op, value, as } = condition;
  const read = (given: unknown) => (isPosition(condition) ? asOrdered(given, as) : asShown(comparable(given), as));
  const test = valueTest(op, op === "in" ? (value as unknown[]).map(read) : read(value));
  return (row) => test(read(row[field]));
}

function asOrdered(value: unknown, as: Comparison["as"]): unknown {
  return asShown(comparable(exactly(value)), as);
}

function valueTest(op: Operator, wanted: unknown): (held: unknown) => boolean {
  if (op === "eq" || op === "ne") return (held) => isSame(held, wanted) === (op === "eq");
  if (op === "in") {
    const among = new Set(wanted as unknown[]);
    return (held) => among.has(held);
  }
  if (op === "contains") {
    const fold = typeof wanted === "string" ? caseFolds(wanted).fold : undefined;
    const part = fold?.(wanted as string) ?? "";
    return (held) =>
      Array.isArray(held) ? held.includes(wanted) : typeof held === "string" && !!fold?.(held).includes(part);
  }
  const { holds } = orderingOf(op);
  return (held) => held !== null && rank(held) === rank(wanted) && holds(compare(held, wanted));
}

/** Null comes first, then booleans, numbers and text. */
function rank(value: unknown): number {
  if (value === null) return 0;
  if (typeof value === "boolean") return 1;
  return typeof value === "string" ? 3 : 2;
}

/** Text goes by code point, as UTF-8 does in SQLite. JavaScript's own `<` puts emoji before U+E000. */
function compare(a: unknown, b: unknown): number {
  if (rank(a) !== rank(b)) return Math.sign(rank(a) - rank(b));
  if (typeof a !== "string") return Number((a as number) > (b as number)) - Number((a as number) < (b as number));
  let at = 0;
  while (at < a.length && a[at] === (b as string)[at]) at++;
  return Math.sign((a.codePointAt(at) ?? -1) - ((b as string).codePointAt(at) ?? -1));
}

/** Whether the rows that were `found` are those that were `seen`, by the fields that those have. */
export function areExactly(found: readonly AnyRow[], seen: readonly AnyRow[]): boolean {
  const fields = Object.keys(seen[0] ?? {});
  const texts = (rows: readonly AnyRow[]) =>
    rows.map((row) => toJson(fields.map((field) => comparable(row[field])))).sort();
  return isSame(texts(found), texts(seen));
}

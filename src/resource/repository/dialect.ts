import type { Operator } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Column } from "../../schema/columns.ts";
import type { SqlValue } from "../../storage/sql.ts";
import { caseFolds } from "./case-folds.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";

/** Adds a value to the statement, and gives its placeholder. Values are bound in the order of the text. */
export type Bind = (value: SqlValue) => string;

/** What SQLite and Postgres write differently. `name` is a column as it stands in the statement. */
export interface Dialect {
  quote(name: string): string;
  /** The column in a list of results, such that `read` gets every digit of it. */
  selected(name: string, column: Column): string;
  read(column: Column, value: unknown): unknown;
  /** Any comparison but `ne`, with a value other than null. */
  compare(name: string, column: Column, comparison: Comparison, bind: Bind): string;
  isNull(name: string, column: Column): string;
  order(name: string, column: Column, order: Order, mayBeNull: boolean): string;
  /** What `LIMIT` takes for no limit. */
  unlimited: string;
  /** What follows the table and its columns in an insert of these rows. */
  insert(table: string, columns: readonly Column[], rows: readonly AnyRow[], bind: Bind): string;
  /** What follows `SET` to give the columns these values. */
  assign(table: string, columns: readonly Column[], row: AnyRow, bind: Bind): string;
  /** The rows as a table named `given`, and the way to each column in that. */
  given(
    table: string,
    columns: readonly Column[],
    rows: readonly AnyRow[],
    bind: Bind,
  ): { from: string; at(column: Column): string };
}

export function signOf(op: Operator): string {
  return { eq: "=", lt: "<", lte: "<=", gt: ">", gte: ">=" }[op as string] ?? misuse(`"${op}" is no operator.`);
}

/** The text of `name` in lower case, as `caseFolds` makes it of `term`. `char` is the function for a code point. */
export function foldedSql(lowered: string, term: string, char: string): string {
  const points = (text: string) => [...text].map((letter) => `${char}(${letter.codePointAt(0)})`).join("||");
  return [...caseFolds(term).pairs].reduce(
    (sql, [from, to]) => `replace(${sql},${points(from)},${points(to)})`,
    lowered,
  );
}

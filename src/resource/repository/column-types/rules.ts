// What an entry in the table of column types says. `name` is always a column as it stands in a statement, and no
// function here is given null.

import type { Column, ShownRules } from "../../../schema/columns.ts";
import type { SqlValue } from "../../../storage/sql.ts";
import type { Comparison, Order } from "../repository.ts";

export interface TableColumn extends Column {
  rules: TypeRules;
  /** It is the primary key, or part of that. */
  isKey?: boolean;
  /** The database's own name for its type, without a size, where that is known. `enum` stands for any enum. */
  sqlType?: string;
  /** In a Postgres array, what each item is. */
  item?: TableColumn;
  /** No partial index picks its rows by this column, as far as the table's description tells. */
  isInNoPartialIndex?: boolean;
  /** A SQLite column of numbers whose default writes a time as text. */
  mayHoldText?: boolean;
}

/** Adds a value to the statement, and gives its placeholder. Values are bound in the order of the text. */
export type Bind = (value: SqlValue) => string;

export type Refusal = [code: string, detail: string];

export interface TypeRules extends ShownRules {
  /** The `columnType` of Drizzle's columns that have this type. */
  drizzle: RegExp;
  /** Whether a row can hold the value. SQL would take the text "1" for the number 1, where a permission's `===` does not. */
  isValue(value: unknown): boolean;
  /** A search can look into it. */
  isText?: boolean;
  /** Why the value would not come back as it is written. */
  refusal?(value: unknown, column: TableColumn): Refusal | undefined;
  /** Why the column would round the value. That is fine for what an app works out, and not for what a client sends. */
  rounding?(value: never, column: TableColumn): string | undefined;
  /** A value that no row is likely to have, and another for each `at`. Rows hold these while they swap their own. */
  spare?(at: number, column: TableColumn): unknown;
  sqlite: InSqlite;
  postgres: InPostgres;
}

interface InDatabase<Stored> {
  /** The column in a list of results, such that `read` gets every digit of it. */
  selected?(name: string, column: TableColumn): string;
  read(stored: Stored, column: TableColumn): unknown;
  /** The whole of a comparison, for a type whose values have no order. */
  comparison?(name: string, column: TableColumn, comparison: Comparison, bind: Bind): string;
  isNull?(name: string): string;
}

export interface InSqlite extends InDatabase<unknown> {
  written?(value: unknown, column: TableColumn): SqlValue;
  /** The column as it is compared and ordered. */
  operand?(name: string, column: TableColumn): string;
  /** That it holds what `written` gave. */
  isSame?(name: string, written: string): string;
  /** Its text is compared as a float, unless the database has made it a number already. */
  isNumericText?: boolean;
}

/** Clients differ in how they send and parse Postgres's types, and agree on text. So every value travels as text. */
export interface InPostgres extends InDatabase<string> {
  /** The value in the JSON from which Postgres fills a row. */
  written?(value: unknown, column: TableColumn): unknown;
  /** Whether Postgres can parse the text. What it cannot matches nothing, where it would refuse the statement. */
  isLiteral?(text: string): boolean;
  compare?(name: string, column: TableColumn, test: Test, bind: Bind): string;
  ordered?(name: string, column: TableColumn, as: Order["as"]): string;
}

/** A comparison other than `contains`, with its values as text. Only `in` has more than one, and none has none. */
export interface Test extends Pick<Comparison, "op" | "as"> {
  texts: readonly string[];
  /** It holds a cursor's place, and so must go by the same rule as the column's order. */
  isPosition: boolean;
}

import type { Driver, SqlValue } from "../../storage/sql.ts";
import type { Bind, TableColumn } from "./column-types/rules.ts";
import type { JoinedQuery } from "./engine.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";
import type { Table } from "./sql-table.ts";

/** What a database can do, and how it is said there. `name` is a column as it stands in the statement. */
export interface Dialect {
  /**
   * A transaction can lock rows, and each of its statements sees the results of those before. Where it cannot, the
   * statements may go as one batch, which then holds its own checks.
   */
  isInteractive: boolean;
  /** What `LIMIT` takes for no limit. */
  unlimited: string;
  /** A bound value on which the plan of its statement need not depend. */
  unplanned(placeholder: string): string;
  quote(name: string): string;
  /** The column in a list of results, such that `read` gets every digit of it. */
  selected(name: string, column: TableColumn): string;
  read(stored: unknown, column: TableColumn): unknown;
  /** A parameter of the app's own statement, as it is bound. */
  param(value: unknown): SqlValue;
  /** Any comparison but `ne`, with a value other than null. */
  compare(name: string, column: TableColumn, comparison: Comparison, bind: Bind): string;
  isNull(name: string, column: TableColumn): string;
  order(name: string, column: TableColumn, order: Order, mayBeNull: boolean): string;
  /** The values of these rows, for a statement that writes them to `table`. */
  given(table: Table, columns: readonly TableColumn[], rows: readonly AnyRow[], bind: Bind): Given;
  /** Where one statement can give a row with a list of others: the rows' `results` as the JSON text of that list. */
  listOf?(results: readonly string[], order: string): string;
  /** Where an insert can fail by itself unless it has written a row: that statement. */
  demandingRow?(insert: string): string;
  /** Where the database can say what its columns are: fills that in. It gives a promise only if it has to ask. */
  describe?(driver: Driver, table: Table): Promise<void> | undefined;
  /** Finds the rows by `find`: with the query itself, or with others where that would pass over an index. */
  findInOrder(table: Table, query: JoinedQuery, find: Find, driver: Driver): Promise<AnyRow[]>;
}

export type Find = (query: JoinedQuery) => Promise<AnyRow[]>;

/** Rows as a table `from` which to select, and the way to each column in that. The values of one row may need no table. */
export interface Given {
  from?: string;
  at(column: TableColumn): string;
}

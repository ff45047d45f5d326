import { misuse } from "../../core/contracts/errors.ts";
import { SqlText } from "../../schema/columns.ts";
import type { StoredRow } from "../../storage/sql.ts";
import type { Dialect } from "./dialect.ts";
import type { WriteStep } from "./engine.ts";
import { keysUsedBy, RowKey, withKeys } from "./row-keys.ts";
import type { Results } from "./sql-sequence.ts";
import type { Table } from "./sql-table.ts";
import { readValue, SqlWriter } from "./sql-writer.ts";
import { newKeysSql } from "./sqlite-batch.ts";

interface NewRow {
  table: Table;
  /** Null where the database gives the key. */
  given: unknown;
  stored(results: Results): StoredRow | undefined;
  /** How many rows follow it in its table. Null once that cannot be known. */
  back: number | null;
}

/** Finds what each `RowKey` of one transaction stands for. It is told of the steps in their order. */
export class NewKeys {
  readonly #dialect: Dialect;
  readonly #rows = new Map<RowKey, NewRow>();

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  note(key: RowKey, row: NewRow): void {
    this.#rows.set(key, row);
  }

  /** Rows have been added to the end of the tables that pass `isTable`. Without a `count`, to who knows where. */
  shift(isTable: (name: string) => boolean, count?: number): void {
    for (const row of this.#rows.values()) {
      if (row.back !== null && isTable(row.table.name)) row.back = count === undefined ? null : row.back + count;
    }
  }

  /** Gives the step with its keys: from the results so far, or in a batch as the SQL that finds them. */
  resolver<Step extends WriteStep>(step: Step): (earlier: Results) => Step {
    const inBatch = new Map(
      this.#dialect.isInteractive ? [] : keysUsedBy(step).map((key) => [key, this.#inBatch(key)]),
    );
    return (earlier) => withKeys(step, (key) => (earlier.length ? this.#stored(key, earlier) : inBatch.get(key)));
  }

  #stored(key: RowKey, earlier: Results): unknown {
    const { table, stored } = this.#rows.get(key) as NewRow;
    const column = table.column(table.key);
    return readValue(this.#dialect, column, stored(earlier)?.[column.name]);
  }

  #inBatch(key: RowKey): unknown {
    const { table, given, back } = this.#rows.get(key) as NewRow;
    if (given !== null) return given instanceof RowKey ? this.#inBatch(given) : given;
    if (back === null) {
      misuse(
        `A new key of "${table.name}" is used after another write to that table has moved its end. Use it earlier.`,
      );
    }
    return new SqlText(`(${newKeysSql(new SqlWriter(this.#dialect), table, "=", `${back}`)})`);
  }
}

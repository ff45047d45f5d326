import type { Planned, Statement, StoredRow } from "../../storage/sql.ts";
import type { Dialect } from "./dialect.ts";
import { SqlWriter } from "./sql-writer.ts";

/** Those of the statements so far. In a batch there are none until it has ended. */
export type Results = readonly StoredRow[][];

/** Picks the rows of one statement or step out of the results. */
export type Picker = (results: Results) => StoredRow[];

/** The statements of one transaction, with the checks between them. */
export class Sequence {
  readonly dialect: Dialect;
  readonly #statements: Planned[] = [];
  readonly #checks: ((results: Results) => void)[] = [];

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  add(write: (writer: SqlWriter, earlier: Results) => Statement): Picker {
    const at = this.#statements.length;
    const checks = this.#checks.splice(0);
    this.#statements.push((earlier) => {
      for (const check of checks) check(earlier);
      return write(new SqlWriter(this.dialect), earlier);
    });
    return (results) => results[at] ?? [];
  }

  /** `check` sees the results before the next statement runs, and throws to end the transaction. */
  check(check: (results: Results) => void): void {
    this.#checks.push(check);
  }

  end(): readonly Planned[] {
    if (this.#checks.length) this.add((writer) => writer.statement("SELECT 1"));
    return this.#statements;
  }
}

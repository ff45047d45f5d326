import { misuse } from "../../core/contracts/errors.ts";
import type { Driver, Planned, Statement, StoredRow } from "../../storage/sql.ts";
import { withRetries } from "../../storage/sql-failures.ts";
import { groupBy } from "../../values/group-by.ts";
import { valuesToWrite } from "./columns.ts";
import type { Dialect } from "./dialect.ts";
import type { Parents, WriteStep } from "./engine.ts";
import { areExactly } from "./query-rows.ts";
import type { AnyRow } from "./repository.ts";
import { refuseByCause } from "./sql-errors.ts";
import {
  deleteSql,
  expectSql,
  insertSql,
  insertUnderNewSql,
  lockSql,
  UNEXPECTED,
  updateEachSql,
  updateSql,
} from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import { readRow, SqlWriter, tableBehind } from "./sql-writer.ts";

/** Takes the steps in one batch or transaction. See `Engine`. */
export async function writeSteps(
  driver: Driver,
  dialect: Dialect,
  steps: readonly WriteStep[],
): Promise<AnyRow[][] | undefined> {
  const planned: Planned[] = [];
  const readers: ((results: readonly StoredRow[][]) => AnyRow[])[] = [];
  /** For each row of the first step, how far from the end of its table it goes, unless it brings its key. */
  let back: (number | null)[] = [];
  /** Checks, before the next statement, what the last one found. */
  let check: ((results: readonly StoredRow[][]) => void) | undefined;

  function plan(table: Table, write: (writer: SqlWriter, earlier: readonly StoredRow[][]) => Statement) {
    const [at, before] = [planned.length, check];
    check = undefined;
    planned.push((earlier) => {
      before?.(earlier);
      return write(new SqlWriter(dialect), earlier);
    });
    return (results: readonly StoredRow[][]) => (results[at] ?? []).map((row) => readRow(dialect, { table }, row));
  }

  /** Rows that name the same fields share a statement, so that each gets the database's defaults for the others. */
  function planItems(table: Table, rows: readonly AnyRow[]) {
    const hasKey = (at: number) => (rows[at]?.[table.key] ?? null) !== null;
    const shapeOf = (at: number) =>
      Object.keys(rows[at] as AnyRow)
        .sort()
        .join() || at;
    const groups = [...groupBy(rows.keys(), shapeOf).values()].sort(
      ([one = 0], [other = 0]) => +hasKey(other) - +hasKey(one),
    );
    const read = groups.map((group) =>
      plan(table, (writer) =>
        insertSql(
          writer,
          table,
          group.map((at) => rows[at] as AnyRow),
        ),
      ),
    );
    const places = new Map(groups.flat().map((at, place) => [at, place]));
    back = rows.map((_, at) => (hasKey(at) ? null : rows.length - 1 - (places.get(at) as number)));
    return (results: readonly StoredRow[][]) => {
      const inserted = read.flatMap((each) => each(results));
      return rows.map((_, at) => inserted[places.get(at) as number] as AnyRow);
    };
  }

  function planUnder(table: Table, rows: readonly AnyRow[], { field, at }: Parents) {
    const first = steps[0] as WriteStep & { kind: "insert" };
    const parent = tableBehind(first.repository);
    const under = (parents: readonly AnyRow[]) =>
      rows.map((row, place) => ({ ...row, [field]: parents[at[place] as number]?.[parent.key] ?? null }));
    const given = first.rows.map((row) => valuesOf.get(row) as AnyRow);
    return plan(table, (writer, earlier) =>
      driver.dialect === "postgres"
        ? insertSql(writer, table, under(readers[0]?.(earlier) ?? []))
        : insertUnderNewSql(
            writer,
            table,
            under(given),
            parent,
            field,
            at.map((place) => back[place] ?? null),
          ),
    );
  }

  const valuesOf = new Map<AnyRow, AnyRow>();
  function planStep(step: WriteStep) {
    const table = tableBehind(step.repository);
    if (step.kind === "insert") {
      const rows = step.rows.map((row) => valuesToWrite(table.columns, row, "onInsert"));
      for (const [at, row] of step.rows.entries()) valuesOf.set(row, rows[at] as AnyRow);
      if (step === steps[0]) return planItems(table, rows);
      return step.parents
        ? planUnder(table, rows, step.parents)
        : plan(table, (writer) => insertSql(writer, table, rows));
    }
    const changed = (row: AnyRow) => valuesToWrite(table.columns, row, "onUpdate");
    if (step.kind === "update")
      return plan(table, (writer) => updateSql(writer, table, step.where, changed(step.changes)));
    if (step.kind === "updateEach")
      return plan(table, (writer) => updateEachSql(writer, table, step.where, step.rows.map(changed)));
    if (step.kind === "delete") return plan(table, (writer) => deleteSql(writer, table, step.where));
    if (driver.dialect === "sqlite") return plan(table, (writer) => expectSql(writer, table, step.where, step.rows));
    const read = plan(table, (writer) => lockSql(writer, table, step.where));
    check = (results) => areExactly(read(results), step.rows) || misuse(UNEXPECTED);
    return read;
  }

  for (const step of steps) readers.push(planStep(step));
  try {
    const results = await withRetries(false, () => driver.transact(planned), driver);
    return readers.map((read) => read(results));
  } catch (error) {
    if (`${error}`.includes(UNEXPECTED)) return undefined;
    const writes = steps
      .filter(({ kind }) => kind !== "expect")
      .map((step) => ({ table: tableBehind(step.repository), field: step.field }));
    refuseByCause(error, writes, steps.at(-1)?.kind === "delete" && !steps.at(-1)?.field ? "DELETE" : "UPDATE");
    throw error;
  }
}

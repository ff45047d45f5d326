// Turns the steps of a write into the statements of one transaction.

import type { Condition } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Planned, Statement } from "../../storage/sql.ts";
import { attachChildren } from "./children.ts";
import { valuesToWrite } from "./columns.ts";
import type { Dialect } from "./dialect.ts";
import type { Children, WriteStep } from "./engine.ts";
import { areExactly } from "./query-rows.ts";
import type { AnyRow } from "./repository.ts";
import { inGroups, rowsAt } from "./row-groups.ts";
import { SKIPPED, UNEXPECTED, unmetWord } from "./sql-checks.ts";
import { childrenSql, readChildren } from "./sql-find.ts";
import { NewKeys } from "./sql-new-keys.ts";
import { isQuery, mayResize, ownSql } from "./sql-own.ts";
import { InsertPlan, keysIn } from "./sql-plan-inserts.ts";
import { type Picker, type Results, Sequence } from "./sql-sequence.ts";
import { deleteSql, lockSql, updateEachSql, updateSql } from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import { readRows, type SqlWriter, tableBehind } from "./sql-writer.ts";
import {
  expectChangedSql,
  expectCountSql,
  expectDeletedSql,
  expectFoundSql,
  expectRowsSql,
  expectWrittenSql,
} from "./sqlite-batch.ts";

export class TransactionPlan {
  readonly statements: readonly Planned[];
  readonly #dialect: Dialect;
  readonly #steps: { step: WriteStep; stored: Picker; lists: Picker[] }[] = [];
  readonly #keys: NewKeys;
  readonly #sequence: Sequence;
  readonly #inserts: InsertPlan;

  constructor(dialect: Dialect, steps: readonly WriteStep[]) {
    this.#dialect = dialect;
    this.#keys = new NewKeys(dialect);
    this.#sequence = new Sequence(dialect);
    this.#inserts = new InsertPlan(this.#sequence, this.#keys);
    for (const step of steps) this.#steps.push({ step, stored: this.#planStep(step), lists: [] });
    for (const planned of this.#steps) {
      planned.lists = childrenOf(planned.step).map((children) =>
        this.#planChildren(planned.step, planned.stored, children),
      );
    }
    this.statements = this.#sequence.end();
  }

  /** The rows that each step has written. */
  read(results: Results): AnyRow[][] {
    return this.#steps.map(({ step, stored, lists }) => {
      const table = tableBehind(step.repository);
      const isUnread = step.kind === "delete" || step.kind === "statement";
      const rows = isUnread ? stored(results) : readRows(this.#dialect, { table }, stored(results));
      for (const [at, children] of childrenOf(step).entries()) {
        attachChildren(rows, table.key, children, readChildren(this.#dialect, children, lists[at]?.(results)));
      }
      return rows;
    });
  }

  /** The keys of the items that the first step has inserted. */
  newKeys(results: Results): AnyRow[] {
    return this.#inserts.itemKeys(results);
  }

  #planStep(step: WriteStep): Picker {
    const table = tableBehind(step.repository);
    const changed = (row: AnyRow) => valuesToWrite(table.columns, row, "onUpdate");
    switch (step.kind) {
      case "expect":
        return this.#planExpect(table, step.where, step.rows);
      case "insert":
        return this.#inserts.plan(table, step, { isFirst: !this.#steps.length });
      case "update": {
        const isRead = Object.values(step.changes).every((value) => value === undefined);
        const updated = this.#planFinding(step, isRead, (writer, { where, changes }) =>
          updateSql(writer, table, where, changed(changes)),
        );
        if (step.count && !isRead) this.#planWritten(table, updated, step.count);
        return updated;
      }
      case "add": {
        const beside = Object.entries(changed(step.amounts)).filter(([field]) => !(field in step.amounts));
        return this.#planFinding(step, false, (writer, { where, amounts }) =>
          updateSql(writer, table, where, Object.fromEntries(beside), amounts),
        );
      }
      case "updateEach": {
        const rows = step.rows.map(changed);
        for (const group of inGroups(rows)) {
          const updated = this.#sequence.add((writer) => updateEachSql(writer, table, step.where, rowsAt(rows, group)));
          if (step.count) this.#planWritten(table, updated, group.length);
        }
        return () => [];
      }
      case "delete": {
        const { count, byKeys = step.where } = step;
        const deleted = this.#planFinding(step, false, (writer, { where }) => deleteSql(writer, table, where));
        if (count && this.#dialect.isInteractive) this.#planWritten(table, deleted, count);
        else if (count) this.#sequence.add((writer) => expectDeletedSql(writer, table, byKeys, count));
        this.#keys.shift((name) => name === table.name);
        return deleted;
      }
      case "statement": {
        const found = this.#planFinding(step, isQuery(step.sql), (writer, { sql, params }) =>
          ownSql(writer, sql, params),
        );
        this.#keys.shift((name) => mayResize(step.sql, name));
        return found;
      }
    }
  }

  /** The one statement of a step that may use new keys, and may be required to find a row. */
  #planFinding<Step extends WriteStep>(
    step: Step,
    isRead: boolean,
    write: (writer: SqlWriter, step: Step) => Statement,
  ): Picker {
    const resolve = this.#keys.resolver(step);
    const own = (writer: SqlWriter, earlier: Results) => write(writer, resolve(earlier));
    if (!step.required) return this.#sequence.add(own);
    const word = unmetWord(this.#steps.length);
    if (isRead && !this.#dialect.isInteractive)
      this.#sequence.add((writer, earlier) => expectFoundSql(writer, own(writer, earlier), word));
    const found = this.#sequence.add(own);
    if (this.#dialect.isInteractive) this.#sequence.check((results) => found(results).length || misuse(word));
    else if (!isRead) this.#sequence.add((writer) => expectChangedSql(writer, word));
    return found;
  }

  /** A trigger may skip a row, and the other steps must not stand without it. */
  #planWritten(table: Table, written: Picker, count: number): void {
    if (this.#dialect.isInteractive)
      this.#sequence.check((results) => written(results).length >= count || misuse(SKIPPED));
    else this.#sequence.add((writer) => expectWrittenSql(writer, table, count, SKIPPED));
  }

  #planExpect(table: Table, where: Condition, seen: readonly AnyRow[]): Picker {
    if (this.#dialect.isInteractive) {
      const locked = this.#sequence.add((writer) => lockSql(writer, table, where));
      this.#sequence.check(
        (results) => areExactly(readRows(this.#dialect, { table }, locked(results)), seen) || misuse(UNEXPECTED),
      );
    } else {
      this.#sequence.add((writer) => expectCountSql(writer, table, where, seen.length));
      for (const group of inGroups(seen))
        this.#sequence.add((writer) => expectRowsSql(writer, table, rowsAt(seen, group)));
    }
    return () => [];
  }

  /** Reads the children of a step's rows, as the write leaves them. */
  #planChildren(step: WriteStep, stored: Picker, children: Children): Picker {
    const table = tableBehind(step.repository);
    return this.#sequence.add((writer, earlier) => {
      if (earlier.length) return childrenSql(writer, children, keysIn(this.#dialect, table, stored(earlier)));
      const newKey = step.kind === "update" ? step.changes[table.key] : undefined;
      if (newKey !== undefined) return childrenSql(writer, children, [newKey]);
      if (step.kind === "update") return childrenSql(writer, children, [], () => keysSql(writer, table, step.where));
      return this.#inserts.childrenInBatchSql(writer, children);
    });
  }
}

/** An update may change a part of a key of several fields, and then its `where` no longer finds the row. */
function childrenOf(step: WriteStep): readonly Children[] {
  const isFound = step.kind === "insert" || (step.kind === "update" && tableBehind(step.repository).keys.length === 1);
  return (isFound && step.children) || [];
}

function keysSql(writer: SqlWriter, table: Table, where: Condition): string {
  const source = writer.source(table);
  return `SELECT ${writer.column(source, table.column(table.key))} FROM ${source.name} WHERE ${writer.where(source, where)}`;
}

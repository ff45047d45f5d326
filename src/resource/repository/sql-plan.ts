// Turns the steps of a write into the statements of one transaction.

import type { Condition } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Planned, Statement, StoredRow } from "../../storage/sql.ts";
import { attachChildren } from "./children.ts";
import { valuesToWrite } from "./columns.ts";
import { refuseBarred } from "./conflict.ts";
import type { Dialect } from "./dialect.ts";
import type { Children, WriteStep } from "./engine.ts";
import { areExactly } from "./query-rows.ts";
import type { AnyRow } from "./repository.ts";
import { inGroups, rowsAt } from "./row-groups.ts";
import { NOT_KEPT, UNEXPECTED, unmetWord } from "./sql-checks.ts";
import { childrenSql } from "./sql-find.ts";
import { NewKeys } from "./sql-new-keys.ts";
import { isQuery, mayResize, ownSql } from "./sql-own.ts";
import { deleteSql, insertSql, lockSql, sqlIn, updateEachSql, updateSql } from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import { readKey, readRows, readValue, SqlWriter, tableBehind } from "./sql-writer.ts";
import {
  expectChangedSql,
  expectCountSql,
  expectFoundSql,
  expectInsertedSql,
  expectRowsSql,
  insertUnderNewSql,
  newKeysSql,
} from "./sqlite-batch.ts";

/** Those of the statements so far. In a batch there are none until it has ended. */
export type Results = readonly StoredRow[][];

/** Picks the rows of one statement or step out of the results. */
type Picker = (results: Results) => StoredRow[];

/** The rows that the first step inserts. */
interface NewItems {
  table: Table;
  rows: readonly AnyRow[];
  stored: Picker;
  /** For each row, how many that get their key from the database follow it in its table. Null if it brings its key. */
  back: (number | null)[];
}

export class TransactionPlan {
  readonly statements: Planned[] = [];
  readonly #dialect: Dialect;
  readonly #steps: { step: WriteStep; stored: Picker; lists: Picker[] }[] = [];
  readonly #keys: NewKeys;
  #items: NewItems | undefined;
  /** What is to be checked of the results before the next statement runs. */
  #checks: ((results: Results) => void)[] = [];

  constructor(dialect: Dialect, steps: readonly WriteStep[]) {
    this.#dialect = dialect;
    this.#keys = new NewKeys(dialect);
    for (const step of steps) this.#steps.push({ step, stored: this.#planStep(step), lists: [] });
    for (const planned of this.#steps) {
      planned.lists = childrenOf(planned.step).map((children) =>
        this.#planChildren(planned.step, planned.stored, children),
      );
    }
    if (this.#checks.length) this.#add((writer) => writer.statement("SELECT 1"));
  }

  /** The rows that each step has written. */
  read(results: Results): AnyRow[][] {
    return this.#steps.map(({ step, stored, lists }) => {
      const table = tableBehind(step.repository);
      const isUnread = step.kind === "delete" || step.kind === "statement";
      const rows = isUnread ? stored(results) : readRows(this.#dialect, { table }, stored(results));
      for (const [at, children] of childrenOf(step).entries()) {
        const found = readRows(this.#dialect, { table: tableBehind(children.repository) }, lists[at]?.(results));
        attachChildren(rows, table.key, children, found);
      }
      return rows;
    });
  }

  /** The keys of the items that the first step has inserted. */
  newKeys(results: Results): AnyRow[] {
    const items = this.#items;
    return items?.stored(results).map((row) => readKey(this.#dialect, items.table, row)) ?? [];
  }

  #planStep(step: WriteStep): Picker {
    const table = tableBehind(step.repository);
    const changed = (row: AnyRow) => valuesToWrite(table.columns, row, "onUpdate");
    switch (step.kind) {
      case "expect":
        return this.#planExpect(table, step.where, step.rows);
      case "insert":
        return this.#planInsert(table, {
          ...step,
          rows: step.rows.map((row) => valuesToWrite(table.columns, row, "onInsert")),
        });
      case "update": {
        const isRead = Object.values(step.changes).every((value) => value === undefined);
        return this.#planFinding(step, isRead, (writer, { where, changes }) =>
          updateSql(writer, table, where, changed(changes)),
        );
      }
      case "add": {
        const beside = Object.entries(changed(step.amounts)).filter(([field]) => !(field in step.amounts));
        return this.#planFinding(step, false, (writer, { where, amounts }) =>
          updateSql(writer, table, where, Object.fromEntries(beside), amounts),
        );
      }
      case "updateEach": {
        const rows = step.rows.map(changed);
        for (const group of inGroups(rows))
          this.#add((writer) => updateEachSql(writer, table, step.where, rowsAt(rows, group)));
        return () => [];
      }
      case "delete": {
        const { count } = step;
        const deleted = this.#planFinding(step, false, (writer, { where }) => deleteSql(writer, table, where));
        if (count && this.#dialect.isInteractive)
          this.#checks.push((results) => deleted(results).length >= count || refuseBarred());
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
    if (!step.required) return this.#add(own);
    const word = unmetWord(this.#steps.length);
    if (isRead && !this.#dialect.isInteractive)
      this.#add((writer, earlier) => expectFoundSql(writer, own(writer, earlier), word));
    const found = this.#add(own);
    if (this.#dialect.isInteractive) this.#checks.push((results) => found(results).length || misuse(word));
    else if (!isRead) this.#add((writer) => expectChangedSql(writer, word));
    return found;
  }

  #planInsert(table: Table, step: WriteStep & { kind: "insert" }): Picker {
    const { rows, rowKeys = [] } = step;
    const isFirst = !this.#steps.length;
    const stored = isFirst ? this.#planItems(table, rows) : this.#planRows(table, step);
    // A row that brings a whole number for its key need not go to the end of its table.
    const isAtEnd = table.column(table.key).rules.isText || rows.every((row) => givenKey(table, row) === null);
    this.#keys.shift((name) => name === table.name, isAtEnd ? rows.length : undefined);
    for (const [at, key] of rowKeys.entries()) {
      const back = isFirst ? (this.#items?.back[at] ?? null) : rows.length - 1 - at;
      this.#keys.note(key, { table, given: givenKey(table, rows[at]), stored: (results) => stored(results)[at], back });
    }
    return stored;
  }

  #planExpect(table: Table, where: Condition, seen: readonly AnyRow[]): Picker {
    if (this.#dialect.isInteractive) {
      const locked = this.#add((writer) => lockSql(writer, table, where));
      this.#checks.push(
        (results) => areExactly(readRows(this.#dialect, { table }, locked(results)), seen) || misuse(UNEXPECTED),
      );
    } else {
      this.#add((writer) => expectCountSql(writer, table, where, seen.length));
      for (const group of inGroups(seen)) this.#add((writer) => expectRowsSql(writer, table, rowsAt(seen, group)));
    }
    return () => [];
  }

  /** Rows that name the same fields share a statement, so that each gets the database's defaults for the others. */
  #planItems(table: Table, rows: readonly AnyRow[]): Picker {
    const hasKey = (at = 0) => givenKey(table, rows[at]) !== null;
    // `DEFAULT VALUES` makes one row.
    const shapeOf = (row: AnyRow, at: number) => `${hasKey(at)} ${Object.keys(row).sort().join() || at}`;
    // Those that get their key from the database go last, where a batch can find them.
    const groups = inGroups(rows, shapeOf).sort(([one], [other]) => Number(hasKey(other)) - Number(hasKey(one)));
    const picks = groups.map((group) =>
      this.#addInsert(table, group.length, (writer) => insertSql(writer, table, rowsAt(rows, group))),
    );
    const places = new Map(groups.flat().map((at, place) => [at, place]));
    const stored: Picker = (results) => {
      const inserted = picks.flatMap((pick) => pick(results));
      return rows.map((_, at) => inserted[places.get(at) as number] as StoredRow);
    };
    const back = rows.map((_, at) => (hasKey(at) ? null : rows.length - 1 - (places.get(at) as number)));
    this.#items = { table, rows, stored, back };
    return stored;
  }

  #planRows(table: Table, step: WriteStep & { kind: "insert" }): Picker {
    const { rows, parents } = step;
    const resolve = this.#keys.resolver(step);
    const items = this.#items;
    const picks = inGroups(rows).map((group) => {
      const back = items?.back ?? [];
      if (items?.table === table) items.back = back.map((each) => (each === null ? null : each + group.length));
      return this.#addInsert(table, group.length, (writer, earlier) => {
        if (!parents || !items) return insertSql(writer, table, rowsAt(resolve(earlier).rows, group));
        const { field } = parents;
        const keys = earlier.length ? this.#keysIn(items.table, items.stored(earlier)) : givenKeys(items);
        const owners = group.map((at) => parents.at[at] as number);
        const under = rowsAt(rows, group).map((row, at) => ({ ...row, [field]: keys[owners[at] as number] }));
        if (!keys.includes(null)) return insertSql(writer, table, under);
        return insertUnderNewSql(writer, table, under, {
          parent: items.table,
          field,
          back: owners.map((at) => back[at] ?? null),
        });
      });
    });
    return (results) => picks.flatMap((pick) => pick(results));
  }

  /** Reads the children of a step's rows, as the write leaves them. */
  #planChildren(step: WriteStep, stored: Picker, children: Children): Picker {
    const table = tableBehind(step.repository);
    return this.#add((writer, earlier) => {
      if (earlier.length) return childrenSql(writer, children, this.#keysIn(table, stored(earlier)));
      const newKey = step.kind === "update" ? step.changes[table.key] : undefined;
      if (newKey !== undefined) return childrenSql(writer, children, [newKey]);
      if (step.kind === "update") return childrenSql(writer, children, [], () => keysSql(writer, table, step.where));
      const items = this.#items as NewItems;
      const farthest = items.back.reduce<number>((most, each) => Math.max(most, each ?? -1), -1);
      const known = givenKeys(items).filter((key) => key !== null);
      return childrenSql(
        writer,
        children,
        known,
        farthest < 0 ? undefined : () => newKeysSql(writer, table, ">=", `${farthest}`),
      );
    });
  }

  /** A trigger may leave a row out, and then the next would be taken for it. */
  #addInsert(table: Table, count: number, write: (writer: SqlWriter, earlier: Results) => Statement): Picker {
    const inserted = this.#add(write);
    if (this.#dialect.isInteractive)
      this.#checks.push((results) => inserted(results).length === count || misuse(NOT_KEPT));
    else this.#add((writer) => expectInsertedSql(writer, table, count));
    return inserted;
  }

  #add(write: (writer: SqlWriter, earlier: Results) => Statement): Picker {
    const at = this.statements.length;
    const checks = this.#checks.splice(0);
    this.statements.push((earlier) => {
      for (const check of checks) check(earlier);
      return write(new SqlWriter(this.#dialect), earlier);
    });
    return (results) => results[at] ?? [];
  }

  #keysIn(table: Table, stored: readonly StoredRow[]): unknown[] {
    const key = table.column(table.key);
    return stored.map((row) => readValue(this.#dialect, key, row[key.name]));
  }
}

/** An update may change a part of a key of several fields, and then its `where` no longer finds the row. */
function childrenOf(step: WriteStep): readonly Children[] {
  const isFound = step.kind === "insert" || (step.kind === "update" && tableBehind(step.repository).keys.length === 1);
  return (isFound && step.children) || [];
}

function givenKeys({ table, rows }: NewItems): unknown[] {
  return rows.map((row) => givenKey(table, row));
}

/** Null where the database gives the key. */
function givenKey(table: Table, row: AnyRow | undefined): unknown {
  return sqlIn(row, table.column(table.key)) ? null : (row?.[table.key] ?? null);
}

function keysSql(writer: SqlWriter, table: Table, where: Condition): string {
  const source = writer.source(table);
  return `SELECT ${writer.column(source, table.column(table.key))} FROM ${source.name} WHERE ${writer.where(source, where)}`;
}

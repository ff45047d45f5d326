// The inserts of one transaction, and the way by which later rows find the keys of earlier ones.

import { misuse } from "../../core/contracts/errors.ts";
import type { Statement, StoredRow } from "../../storage/sql.ts";
import { valuesToWrite } from "./columns.ts";
import type { Dialect } from "./dialect.ts";
import type { Children, WriteStep } from "./engine.ts";
import type { AnyRow } from "./repository.ts";
import { inGroups, rowsAt } from "./row-groups.ts";
import { NOT_KEPT } from "./sql-checks.ts";
import { childrenSql } from "./sql-find.ts";
import type { NewKeys } from "./sql-new-keys.ts";
import type { Picker, Results, Sequence } from "./sql-sequence.ts";
import { insertSql, sqlIn } from "./sql-statements.ts";
import type { Table } from "./sql-table.ts";
import { readKey, readValue, type SqlWriter } from "./sql-writer.ts";
import { expectWrittenSql, insertUnderNewSql, newKeysSql } from "./sqlite-batch.ts";

type InsertStep = WriteStep & { kind: "insert" };

/** The rows that the first step inserts. */
interface NewItems {
  table: Table;
  rows: readonly AnyRow[];
  stored: Picker;
  /** For each row, how many that get their key from the database follow it in its table. Null if it brings its key. */
  back: (number | null)[];
}

export class InsertPlan {
  readonly #sequence: Sequence;
  readonly #keys: NewKeys;
  #items: NewItems | undefined;

  constructor(sequence: Sequence, keys: NewKeys) {
    this.#sequence = sequence;
    this.#keys = keys;
  }

  plan(table: Table, given: InsertStep, { isFirst }: { isFirst: boolean }): Picker {
    const step = { ...given, rows: given.rows.map((row) => valuesToWrite(table.columns, row, "onInsert")) };
    const { rows, rowKeys = [] } = step;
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

  /** The keys of the items that the first step has inserted. */
  itemKeys(results: Results): AnyRow[] {
    const items = this.#items;
    return items?.stored(results).map((row) => readKey(this.#sequence.dialect, items.table, row)) ?? [];
  }

  /** Reads the children of those items, in a batch that does not know their keys yet. */
  childrenInBatchSql(writer: SqlWriter, children: Children): Statement {
    const items = this.#items as NewItems;
    const farthest = items.back.reduce<number>((most, each) => Math.max(most, each ?? -1), -1);
    const known = givenKeys(items).filter((key) => key !== null);
    const newest = () => newKeysSql(writer, items.table, ">=", `${farthest}`);
    return childrenSql(writer, children, known, farthest < 0 ? undefined : newest);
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

  #planRows(table: Table, step: InsertStep): Picker {
    const { rows, parents } = step;
    const resolve = this.#keys.resolver(step);
    const items = this.#items;
    const picks = inGroups(rows).map((group) => {
      const back = items?.back ?? [];
      if (items?.table === table) items.back = back.map((each) => (each === null ? null : each + group.length));
      return this.#addInsert(table, group.length, (writer, earlier) => {
        if (!parents || !items) return insertSql(writer, table, rowsAt(resolve(earlier).rows, group));
        const { field } = parents;
        const keys = earlier.length
          ? keysIn(this.#sequence.dialect, items.table, items.stored(earlier))
          : givenKeys(items);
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

  /** A trigger may leave a row out, and then the next would be taken for it. */
  #addInsert(table: Table, count: number, write: (writer: SqlWriter, earlier: Results) => Statement): Picker {
    const inserted = this.#sequence.add(write);
    if (this.#sequence.dialect.isInteractive)
      this.#sequence.check((results) => inserted(results).length === count || misuse(NOT_KEPT));
    else this.#sequence.add((writer) => expectWrittenSql(writer, table, count, NOT_KEPT));
    return inserted;
  }
}

export function keysIn(dialect: Dialect, table: Table, stored: readonly StoredRow[]): unknown[] {
  const key = table.column(table.key);
  return stored.map((row) => readValue(dialect, key, row[key.name]));
}

function givenKeys({ table, rows }: NewItems): unknown[] {
  return rows.map((row) => givenKey(table, row));
}

/** Null where the database gives the key. */
function givenKey(table: Table, row: AnyRow | undefined): unknown {
  return sqlIn(row, table.column(table.key)) ? null : (row?.[table.key] ?? null);
}

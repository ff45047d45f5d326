import type { Column } from "../../schema/columns.ts";
import { SqlText } from "../../schema/columns.ts";
import { toJson } from "../../values/json.ts";
import { valuesToWrite } from "./columns.ts";
import { refuseDuplicate } from "./conflict.ts";
import type { PrimaryKey } from "./keys.ts";
import type { AnyRow } from "./repository.ts";

/** Rows in memory, with their unique indexes. */
export class MemoryTable {
  readonly key: string;
  readonly keys: readonly string[];
  readonly rows: Set<AnyRow> = new Set();
  readonly #columns: readonly Column[] | undefined;
  readonly #indexes: { fields: string[]; taken: Map<string, AnyRow> }[];
  #lastKey = 0;

  constructor(
    { key, keys }: PrimaryKey,
    unique: readonly (string | readonly string[])[],
    columns: readonly Column[] | undefined,
  ) {
    this.key = key;
    this.keys = keys;
    this.#columns = columns;
    this.#indexes = [keys, ...unique].map((fields) => ({ fields: [fields].flat(), taken: new Map() }));
  }

  newRows(given: readonly AnyRow[]): AnyRow[] {
    let next = this.#lastKey;
    return given.map((each) => {
      const values = this.#values(each, "onInsert");
      return { ...values, [this.key]: values[this.key] ?? ++next };
    });
  }

  changed(row: AnyRow, changes: AnyRow): AnyRow {
    return { ...row, ...this.#values(changes, "onUpdate") };
  }

  /** There is no database here to work out what is given as SQL. */
  #values(given: AnyRow, when: "onInsert" | "onUpdate"): AnyRow {
    const values = Object.entries(valuesToWrite(this.#columns, given, when));
    return structuredClone(Object.fromEntries(values.filter(([, value]) => !(value instanceof SqlText))));
  }

  /** Swaps rows for others, or throws before anything has changed. A conflict is laid to `blamed`, or else to its fields. */
  swap(removed: readonly AnyRow[], added: readonly AnyRow[], blamed?: readonly string[]): void {
    const leaving = new Set(removed);
    for (const { fields, taken } of this.#indexes) {
      const entries = added.flatMap((row) => entryOf(row, fields) ?? []);
      const isHeld = (entry: string) => taken.has(entry) && !leaving.has(taken.get(entry) as AnyRow);
      if (entries.some(isHeld) || new Set(entries).size < entries.length) refuseDuplicate(blamed ?? fields);
    }
    for (const { fields, taken } of this.#indexes) {
      for (const row of removed) taken.delete(entryOf(row, fields) ?? "");
      for (const row of added) taken.set(entryOf(row, fields) ?? "", row);
    }
    for (const row of removed) this.rows.delete(row);
    for (const row of added) {
      this.rows.add(row);
      if (Number.isSafeInteger(row[this.key])) this.#lastKey = Math.max(this.#lastKey, row[this.key] as number);
    }
  }
}

/** As in SQL, a null equals nothing, and so is never a duplicate. */
function entryOf(row: AnyRow, fields: readonly string[]): string | undefined {
  const values = fields.map((field) => row[field] ?? null);
  return values.includes(null) ? undefined : toJson(values);
}

import { toJson } from "../../http/json.ts";
import { refuseDuplicate } from "./conflict.ts";
import { queryRows } from "./query-rows.ts";
import type { AnyRow, Repository } from "./repository.ts";
import { allEqual, withEngine } from "./repository.ts";

export interface MemoryRepositoryOptions<Row> {
  /** Default: `id`. A row that comes without one gets the next whole number. */
  key?: keyof Row & string;
  rows?: readonly Row[];
  /** Fields, or sets of fields, whose values no two rows may share. */
  unique?: readonly ((keyof Row & string) | readonly (keyof Row & string)[])[];
}

/**
 * Keeps rows in memory, for tests and first drafts. They last as long as the isolate, and each isolate has its own.
 *
 * @example
 * const zoos = memoryRepository<Zoo>({ unique: ["name"], rows: [{ id: 1, name: "Artis" }] });
 */
export function memoryRepository<Row extends object = AnyRow>(
  options: MemoryRepositoryOptions<Row> = {},
): Repository<Row> {
  const { key = "id", unique = [] } = options as MemoryRepositoryOptions<AnyRow>;
  const indexes = [key, ...unique].map((fields) => ({ fields: [fields].flat(), taken: new Map<string, AnyRow>() }));
  const rows = new Set<AnyRow>();
  let lastKey = 0;

  /** Swaps rows for others, or throws before anything has changed. */
  const swap = (removed: AnyRow[], added: AnyRow[]) => {
    const leaving = new Set(removed);
    for (const { fields, taken } of indexes) {
      const entries = added.flatMap((row) => entryOf(row, fields) ?? []);
      const isHeld = (entry: string) => taken.has(entry) && !leaving.has(taken.get(entry) as AnyRow);
      if (entries.some(isHeld) || new Set(entries).size < entries.length) refuseDuplicate(fields);
    }
    for (const { fields, taken } of indexes) {
      for (const row of removed) taken.delete(entryOf(row, fields) ?? "");
      for (const row of added) taken.set(entryOf(row, fields) ?? "", row);
    }
    for (const row of removed) rows.delete(row);
    for (const row of added) {
      rows.add(row);
      if (Number.isSafeInteger(row[key])) lastKey = Math.max(lastKey, row[key] as number);
    }
    return structuredClone(added);
  };
  swap([], structuredClone([...(options.rows ?? [])]) as AnyRow[]);

  const repository: Repository = {
    key,
    find: async (query) => structuredClone(queryRows(rows, query)),
    count: async (where) => queryRows(rows, { where }).length,
    insert: async (values) => swap([], [{ ...copyOf(values), [key]: values[key] ?? lastKey + 1 }])[0] as AnyRow,
    async update(where, changes) {
      const found = queryRows(rows, { where });
      return swap(
        found,
        found.map((row) => ({ ...row, ...copyOf(changes) })),
      );
    },
    async delete(where) {
      const found = queryRows(rows, { where });
      swap(found, []);
      return found.length;
    },
  };
  return withEngine(repository as Repository<Row>, {
    async deleteAll(seen, where) {
      const found = queryRows(rows, { where: { and: [{ or: seen.map(allEqual) }, where] } });
      if (found.length === seen.length) swap(found, []);
      return found.length === seen.length;
    },
  });
}

/** As in SQL, a null equals nothing, and so is never a duplicate. */
function entryOf(row: AnyRow, fields: readonly string[]): string | undefined {
  const values = fields.map((field) => row[field] ?? null);
  return values.includes(null) ? undefined : toJson(values);
}

function copyOf(values: AnyRow): AnyRow {
  return structuredClone(Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)));
}

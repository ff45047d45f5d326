import { misuse } from "../../core/contracts/errors.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { Unmet } from "../../storage/writes.ts";
import { groupBy } from "../../values/group-by.ts";
import { comparable, mapValues } from "../../values/plain-data.ts";
import { attachChildren, childQuery } from "./children.ts";
import type { ColumnOption } from "./columns.ts";
import { declaredColumns } from "./columns.ts";
import { countingWrites } from "./counted-writes.ts";
import { readDrizzle } from "./drizzle.ts";
import type { DrizzleTable } from "./drizzle-table.ts";
import type { Children, Engine, JoinedQuery, WriteStep } from "./engine.ts";
import { COUNTED, Count, engineOf, Subquery, withEngine } from "./engine.ts";
import { identityOf, primaryKeyOf } from "./keys.ts";
import { MemoryTable } from "./memory-table.ts";
import { areExactly, queryRows } from "./query-rows.ts";
import type { AnyRow, Comparison, Repository } from "./repository.ts";
import { mapComparisons } from "./repository.ts";
import { type RowKey, withKeys } from "./row-keys.ts";

export interface MemoryRepositoryOptions<Row> {
  /** One field or several. Default: that of the `table`, or `id`. A row that comes without gets the next whole number. */
  key?: (keyof Row & string) | readonly (keyof Row & string)[];
  rows?: readonly Row[];
  /** Fields, or sets of fields, whose values no two rows may share. */
  unique?: readonly ((keyof Row & string) | readonly (keyof Row & string)[])[];
  /** As for `sqlRepository`, where a serializer is derived from them. */
  columns?: { [Field in keyof Row]-?: ColumnOption };
  table?: DrizzleTable & { $inferSelect: Row };
}

interface MemoryEngine extends Engine {
  table: MemoryTable;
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
  warnOfUnknownOptions("memoryRepository", options, ["columns", "key", "rows", "table", "unique"]);
  const { table: drizzle, columns: declared, unique = [], rows = [] } = options as MemoryRepositoryOptions<AnyRow>;
  const described = drizzle && readDrizzle(drizzle);
  const columns = described?.columns ?? (declared && declaredColumns(declared));
  const isKeyDescribed = described && !described.isKeyGuessed && !options.key;
  const { key, keys } = isKeyDescribed ? described : primaryKeyOf(options.key);
  const table = new MemoryTable({ key, keys }, unique, columns);
  table.swap([], structuredClone([...rows]));

  const one = (step: WriteStep) => structuredClone(take(step, [], []) as AnyRow[]);
  const repository: Repository = {
    key,
    keys,
    find: async (query: JoinedQuery) => copies(repository, select(repository, query), query.children),
    count: async (where) => select(repository, { where }).length,
    insert: async (values) => one({ kind: "insert", repository, rows: [values] })[0] as AnyRow,
    update: async (where, changes) => one({ kind: "update", repository, where, changes }),
    delete: async (where) => one({ kind: "delete", repository, where }).length,
  };
  const engine: MemoryEngine = { family: "memory", columns, table, write: async (steps) => takeAll(steps) };
  return withEngine(countingWrites(repository) as Repository<Row>, engine);
}

function tableIn(repository: object): MemoryTable {
  return (engineOf<MemoryEngine>(repository) as MemoryEngine).table;
}

function select(repository: object, { joined = {}, where = true, ...query }: JoinedQuery): AnyRow[] {
  let rows: Iterable<AnyRow> = tableIn(repository).rows;
  for (const [name, join] of Object.entries(joined)) {
    const others = groupBy(select(join.repository, { where: join.where }), (other) => comparable(other[join.key]));
    const valueFor = (own: AnyRow[] = []) =>
      join instanceof Count ? sizeOf(join, own) : (own.at(-1)?.[join.field] ?? null);
    rows = [...rows].map((row) => ({ ...row, [name]: valueFor(others.get(comparable(row[join.from]))) }));
  }
  return queryRows(rows, { ...query, where: mapComparisons(where, (each) => withSubqueryRun(repository, each)) });
}

function sizeOf({ field, how }: Count, rows: readonly AnyRow[]): number {
  const size = how.isDistinct ? new Set(rows.map((row) => comparable(row[field]))).size : rows.length;
  return how.isCapped ? Math.min(size, 1) : size;
}

function withSubqueryRun(own: object, comparison: Comparison): Comparison {
  const { value } = comparison;
  if (value instanceof Count) {
    const passed = select(own, { joined: { [COUNTED]: value }, where: value.how.test });
    return { ...comparison, value: passed.map((row) => row[value.from]) };
  }
  if (!(comparison.value instanceof Subquery)) return comparison;
  const { repository, field, where } = comparison.value;
  return { ...comparison, value: select(repository, { where }).flatMap((row) => row[field] ?? []) };
}

/** The rows as a caller gets them: with their children, and sharing no object with the table. */
function copies(repository: object, rows: readonly AnyRow[], children: readonly Children[] = []): AnyRow[] {
  const { key } = tableIn(repository);
  const whole = rows.map((row) => ({ ...row }));
  const keys = rows.map((row) => row[key]);
  for (const each of children) attachChildren(whole, key, each, select(each.repository, childQuery(each, keys)));
  return structuredClone(whole);
}

/** Nothing is awaited, so no other request sees the steps half taken. */
function takeAll(steps: readonly WriteStep[]): AnyRow[][] | undefined {
  const results: AnyRow[][] = [];
  const undo: (() => void)[] = [];
  const keys = new Map<RowKey, unknown>();
  try {
    for (const step of steps) {
      const parentKey = tableIn((steps[0] as WriteStep).repository).key;
      const written = take(
        withKeys(step, (key) => keys.get(key)),
        results[0]?.map((row) => row[parentKey]) ?? [],
        undo,
      );
      if (!written) return undefined;
      if (step.required && !written.length) throw new Unmet(step.required);
      const rowKeys = (step.kind === "insert" && step.rowKeys) || [];
      for (const [at, key] of rowKeys.entries()) keys.set(key, written[at]?.[tableIn(step.repository).key]);
      results.push(written);
    }
    undo.length = 0;
    return steps.map((step, at) => copies(step.repository, results[at] ?? [], "children" in step ? step.children : []));
  } finally {
    for (const each of undo.reverse()) each();
  }
}

function take(step: WriteStep, parentKeys: readonly unknown[], undo: (() => void)[]): AnyRow[] | undefined {
  const table = tableIn(step.repository);
  const swap = (removed: AnyRow[], added: AnyRow[]) => {
    table.swap(removed, added, step.isFurther ? [] : step.field ? [step.field] : undefined);
    undo.push(() => table.swap(added, removed));
    return added;
  };
  if (step.kind === "insert") {
    const { rows, parents } = step;
    const parentOf = (at: number) => parents && { [parents.field]: parentKeys[parents.at[at] as number] };
    return swap([], table.newRows(rows.map((row, at) => ({ ...row, ...parentOf(at) }))));
  }
  if (step.kind === "statement") misuse("memoryRepository() cannot run SQL. Use insert, update, add and delete.");
  const found = select(step.repository, { where: step.where });
  if (step.kind === "expect") return areExactly(found, step.rows) ? [] : undefined;
  if (step.kind === "delete") {
    swap(found, []);
    return found;
  }
  if (step.kind !== "updateEach") {
    const changesTo = (row: AnyRow) =>
      step.kind === "add" ? mapValues(step.amounts, (amount, field) => sum(row[field], amount)) : step.changes;
    return swap(
      found,
      found.map((row) => table.changed(row, changesTo(row))),
    );
  }
  const given = { keys: table.keys.filter((field) => step.rows.every((row) => field in row)) };
  const byKey = new Map(step.rows.map((row) => [identityOf(given, row), row]));
  const named = found.filter((row) => byKey.has(identityOf(given, row)));
  return swap(
    named,
    named.map((row) => table.changed(row, byKey.get(identityOf(given, row)) as AnyRow)),
  );
}

function sum(stored: unknown, amount: unknown): number | bigint {
  const held = stored ?? (typeof amount === "bigint" ? 0n : 0);
  if (typeof held === "bigint") return held + BigInt(amount as number);
  return typeof held === "number" ? held + Number(amount) : misuse(`add() cannot add to a ${typeof held}.`);
}

// Turns the writes that an app names into steps of a commit.

import type { Condition, Operator } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { columnsOf } from "../../schema/columns.ts";
import { copyData, isData, mapValues } from "../../values/plain-data.ts";
import type { ItemWrites } from "../plan/writes.ts";
import type { WriteStep } from "../repository/engine.ts";
import { engineOf } from "../repository/engine.ts";
import type { AnyRow, Comparison } from "../repository/repository.ts";
import { RowKey, refuseReading, withKeys } from "../repository/row-keys.ts";
import { refuseRepository } from "../repository/write-all.ts";

const OPERATORS: readonly string[] = ["eq", "ne", "lt", "lte", "gt", "gte", "in"] satisfies Operator[];

/** The further writes of one try at one commit. */
export class FurtherWrites {
  /** What the app is given. */
  readonly writes: ItemWrites;
  readonly #steps: WriteStep[] = [];
  readonly #stepOf = new Map<unknown, number>();
  #isClosed = false;

  constructor() {
    const writes = {
      key: new RowKey(),
      insert: (repository: object, values: AnyRow) => {
        const key = new RowKey();
        return this.#name({ kind: "insert", repository, rows: [checked(values)], rowKeys: [key] }, { key });
      },
      update: (repository: object, where: AnyRow, changes: AnyRow) =>
        this.#conditional({
          kind: "update",
          repository,
          where: conditionOf(repository, where),
          changes: checked(changes),
        }),
      add: (repository: object, where: AnyRow, amounts: AnyRow) =>
        this.#conditional({
          kind: "add",
          repository,
          where: conditionOf(repository, where),
          amounts: checkedAmounts(repository, amounts),
        }),
      delete: (repository: object, where: AnyRow) =>
        this.#conditional({ kind: "delete", repository, where: conditionOf(repository, where) }),
      sql: (repository: object, { sql, params = [] }: { sql: string; params?: unknown[] }) => {
        if (typeof sql !== "string") misuse("sql() takes { sql, params }. With Drizzle, give the query's toSQL().");
        return this.#conditional({ kind: "statement", repository, sql, params: [...params] });
      },
    };
    // The types of rows exist for callers alone.
    this.writes = writes as ItemWrites;
  }

  /** Gives the steps, after which no more can be named. `itemKey` is that of an item that has one already. */
  close(itemKey?: unknown): WriteStep[] {
    this.#isClosed = true;
    const known = (key: RowKey) => (key === this.writes.key ? (itemKey ?? key) : key);
    return this.#steps.map((step) => withKeys(step, known));
  }

  /** The place among the steps of a write that was named here. */
  placeOf(write: unknown): number | undefined {
    return this.#stepOf.get(write);
  }

  #conditional(step: WriteStep): object {
    const write = {
      orThrow: (error: unknown) => {
        this.#demandOpen();
        if (!(error instanceof Error)) misuse("orThrow() takes the error to throw, such as new HttpError(409).");
        step.required = error;
        return write;
      },
    };
    return this.#name(step, write);
  }

  #name(step: WriteStep, write: object): object {
    this.#demandOpen();
    if (!engineOf(Object(step.repository))) refuseRepository();
    this.#stepOf.set(write, this.#steps.push(Object.assign(step, { isFurther: true })) - 1);
    return write;
  }

  #demandOpen(): void {
    if (this.#isClosed) misuse("This write is named after its commit. Name it before your function has returned.");
  }
}

function conditionOf(repository: object, where: AnyRow): Condition {
  const comparisons = Object.entries(where ?? {}).flatMap(([field, given]) => {
    const tests = isData(given) ? Object.entries(given) : [["eq", given] as const];
    if (!tests.length || tests.some(([op]) => !OPERATORS.includes(op))) {
      misuse(`Compare "${field}" by ${OPERATORS.join(", ")}. To match an object, write { eq: … }.`);
    }
    return tests.map(([op, value]): Comparison => {
      if (value === undefined) misuse(`The condition on "${field}" is undefined. Give a value, or null.`);
      const type = value instanceof Date ? "time" : typeOf(repository, field);
      const as = type === "time" || type === "decimal" ? type : undefined;
      return { field, op: op as Operator, value: checkedValue(value), ...(as && { as }) };
    });
  });
  if (!comparisons.length) misuse("A write with an empty condition would change every row. Name a field.");
  return { and: comparisons };
}

function checkedAmounts(repository: object, amounts: AnyRow): AnyRow {
  if (!Object.keys(amounts).length) misuse("add() has nothing to add. Name a field and an amount.");
  return mapValues(amounts, (amount, field) => {
    const type = typeOf(repository, field) ?? "real";
    // SQLite would add to a decimal as to a float.
    if (!/^(integer|bigint|real)$/.test(type)) misuse(`add() needs a column of numbers, and "${field}" is ${type}.`);
    const fits = typeof amount === "bigint" || (type === "real" ? Number.isFinite : Number.isInteger)(amount);
    return fits ? amount : misuse(`add() cannot add ${amount} to the ${type} "${field}".`);
  });
}

function typeOf(repository: object, field: string): string | undefined {
  const columns = columnsOf(Object(repository));
  const column = columns?.find((each) => each.field === field);
  return columns && (column ?? misuse(`A write names "${field}", which is none of its repository's columns.`)).type;
}

/** A copy, so that the write is of the values as they were when it was named. */
function checked(values: AnyRow): AnyRow {
  return mapValues(values, checkedValue);
}

function checkedValue(value: unknown): unknown {
  const holdsKey = (inner: unknown): boolean =>
    (isData(inner) || Array.isArray(inner)) &&
    Object.values(inner).some((each) => each instanceof RowKey || holdsKey(each));
  return holdsKey(value) ? refuseReading() : copyData(value);
}

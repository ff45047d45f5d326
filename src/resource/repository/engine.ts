// What Restline's own repositories can do beyond the five methods: look into each other, and write together.

import type { Condition } from "../../core/contracts/condition.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { ENGINE } from "../../schema/columns.ts";
import type { Driver } from "../../storage/sql.ts";
import type { TableColumn } from "./column-types/rules.ts";
import type { AnyRow, Repository, RowQuery } from "./repository.ts";
import type { RowKey } from "./row-keys.ts";

export interface Engine {
  /** Repositories of one family work together. */
  family: "memory" | "sql";
  columns: readonly TableColumn[] | undefined;
  /** The table declares no key, and its first column stands in. */
  isKeyGuessed?: boolean;
  /**
   * Takes all the steps or none, and gives the rows that each has written. It gives `undefined` when one that expects
   * rows finds others, and throws `Unmet` when one that is `required` finds none.
   */
  write(steps: readonly WriteStep[], env: unknown, request: object): Promise<AnyRow[][] | undefined>;
  /** Completes `columns` with what the database says of them, where it is asked. */
  describe?(env: unknown, request: object): MaybePromise<unknown>;
  /** The request's database, where there is one. */
  driverFor?(env: unknown, request: object): MaybePromise<Driver>;
}

export type WriteStep = {
  repository: object;
  /** The field of the item that a conflict here belongs to. */
  field?: string;
  /** The app has named it, beside the item's own. Only such a step holds a `RowKey` among its values. */
  isFurther?: boolean;
  /** The app's error for when it finds no row. */
  required?: Error;
  /** For an update or a delete: so many rows are known to pass. If it gets fewer, the database has barred it from the rest. */
  count?: number;
} & (
  | { kind: "expect"; where: Condition; rows: readonly AnyRow[] }
  | {
      kind: "insert";
      rows: readonly AnyRow[];
      parents?: Parents;
      children?: readonly Children[];
      /** For each row, what stands for its key in later steps. */
      rowKeys?: readonly RowKey[];
    }
  | { kind: "update"; where: Condition; changes: AnyRow; children?: readonly Children[] }
  | { kind: "updateEach"; where: Condition; rows: readonly AnyRow[] }
  | { kind: "add"; where: Condition; amounts: AnyRow }
  /** `byKeys` finds the same rows whatever a trigger changes in them, where `where` might not. */
  | { kind: "delete"; where: Condition; byKeys?: Condition }
  | { kind: "statement"; sql: string; params: readonly unknown[] }
);

/** Each row's `field` takes the key of a row that the first step inserts: the one at its place in `at`. */
export interface Parents {
  field: string;
  at: readonly number[];
}

/** The values of `field` in the rows of another repository, as the `value` of an `in`. */
export class Subquery {
  readonly repository: object;
  readonly field: string;
  readonly where: Condition;

  constructor(repository: object, field: string, where: Condition) {
    this.repository = repository;
    this.field = field;
    this.where = where;
  }
}

interface Counted {
  /** The field of each row, and the one in which the counted rows hold it. */
  from: string;
  key: string;
  /** Rows with one value in `field` count once. */
  isDistinct?: boolean;
  /** It is 1 for any number of rows but none. */
  isCapped?: boolean;
  /** A condition on the field `COUNTED`. */
  test?: Condition;
}

export const COUNTED = "restline.count";

/**
 * For each row, the number of another repository's rows that hold its `from` in their `key`. It can be joined to the
 * row. With a `test` it is the `value` of an `in` on `from`, and stands for the rows whose number passes.
 */
export class Count extends Subquery {
  readonly from: string;
  readonly key: string;
  readonly how: Counted;

  constructor(repository: object, field: string, where: Condition, how: Counted) {
    super(repository, field, where);
    this.from = how.from;
    this.key = how.key;
    this.how = how;
  }

  passing(test: Condition): Condition {
    return {
      field: this.from,
      op: "in",
      value: new Count(this.repository, this.field, this.where, { ...this.how, test }),
    };
  }
}

/** A query that adds fields to each row: by name, the `field` of the other row whose `key` this row has in `from`. */
export interface JoinedQuery extends RowQuery {
  joined?: Record<string, Subquery & { from: string; key: string }>;
  children?: readonly Children[];
}

/**
 * Rows of another repository that hold a row's key in `from`. The row comes with a list of them in `field`, or of their
 * `to` values, all as of one moment. For a step, that is the end of the write. A row without the list is yet to get it.
 */
export interface Children {
  field: string;
  repository: Repository;
  from: string;
  to?: string;
  position?: string;
}

/** The key is not enumerable, so `{ ...repository, delete }` has no engine, and its own methods are never passed over. */
export function withEngine<Own extends object>(repository: Own, engine: Engine): Own {
  return Object.defineProperty(repository, ENGINE, { value: engine });
}

export function engineOf<Own extends Engine = Engine>(repository: object): Own | undefined {
  return Object.getOwnPropertyDescriptor(repository, ENGINE)?.value;
}

export function workTogether(one: object, other: object): boolean {
  return !!engineOf(one) && engineOf(one)?.family === engineOf(other)?.family;
}

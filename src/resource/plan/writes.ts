// The types by which an app names further writes.

import type { Repository } from "../repository/repository.ts";
import type { RowKey } from "../repository/row-keys.ts";

/**
 * Names writes that are made together: all of them, or none. They run in the order in which they are named, and go
 * straight to the repositories, past any resource's scope, validators and hooks.
 */
export interface Writes {
  insert<Row extends object>(repository: Repository<Row, never>, values: NoInfer<Values<Row>>): Inserted<Row>;
  update<Row extends object>(
    repository: Repository<Row, never>,
    where: NoInfer<Where<Row>>,
    changes: NoInfer<Values<Row>>,
  ): Write<Row[]>;
  /** Adds to numbers as they are in the database, so that no request's change is lost. Null counts as 0. */
  add<Row extends object>(
    repository: Repository<Row, never>,
    where: NoInfer<Where<Row>>,
    amounts: NoInfer<Amounts<Row>>,
  ): Write<Row[]>;
  delete<Row extends object>(repository: Repository<Row, never>, where: NoInfer<Where<Row>>): Write<undefined>;
  /** One statement of your own on that repository's database, such as Drizzle's `toSQL()` gives. */
  sql(repository: Repository<object, never>, statement: { sql: string; params?: readonly unknown[] }): Write<undefined>;
}

/** The writes that go with an item's own. */
export interface ItemWrites extends Writes {
  /** Stands for the item's key, even while it has none. */
  readonly key: RowKey;
}

/** `Result` is what `writeTogether` gives for it. */
interface Named<Result> {
  /** For the types alone. */
  readonly result?: Result;
}

export interface Inserted<Row> extends Named<Row> {
  /** Stands for the new row's key in later writes. */
  readonly key: RowKey;
}

export interface Write<Result> extends Named<Result> {
  /** Unless this write finds a row, nothing at all is written, and `error` is thrown. */
  orThrow(error: Error): Write<Result>;
}

export type ResultOf<Returned> = Returned extends Named<infer Result> ? Result : undefined;

type Values<Row> = { [Field in keyof Row]?: Row[Field] | RowKey };

/** Each field has a value that it must equal, or comparisons that must all hold. */
type Where<Row> = { [Field in keyof Row]?: Row[Field] | RowKey | Comparisons<Row[Field]> };

type Comparisons<Value> = { [Operator in "eq" | "ne"]?: Value | RowKey } & {
  [Operator in "lt" | "lte" | "gt" | "gte"]?: NonNullable<Value>;
} & { in?: readonly Value[] };

type Amounts<Row> = {
  [Field in keyof Row as unknown extends Row[Field]
    ? Field
    : NonNullable<Row[Field]> extends number | bigint
      ? Field
      : never]?: number | bigint;
};

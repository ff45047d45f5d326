import type { Condition } from "../../core/contracts/condition.ts";

/**
 * Where a resource keeps its rows. Each method is one atomic step, and is given the request's `env`
 * and an object that is the same for all the calls of one request.
 * A write that breaks a unique or foreign key throws an `HttpError` with status 409.
 */
export interface Repository<Row extends object = Record<string, unknown>, Env = unknown> {
  /** The field that tells rows apart. It is never null, and unique unless there are several `keys`. */
  readonly key: string;
  /** All the fields of the primary key, with `key` among them. Default: `key` alone. */
  readonly keys?: readonly string[];
  find(query: RowQuery, env: Env, request?: object): Promise<Row[]>;
  count(where: Condition, env: Env, request?: object): Promise<number>;
  /** Gives the row as it was stored, with its key and defaults. */
  insert(values: Partial<Row>, env: Env, request?: object): Promise<Row>;
  /** Sets fields on the rows that pass `where` at the moment of the write, and gives those rows as they now are. */
  update(where: Condition, changes: Partial<Row>, env: Env, request?: object): Promise<Row[]>;
  /** Gives the number of rows that it removed. */
  delete(where: Condition, env: Env, request?: object): Promise<number>;
}

export interface RowQuery {
  where?: Condition;
  orderBy?: readonly Order[];
  limit?: number;
  offset?: number;
}

/** Null comes before every value, and so last when descending. */
export interface Order {
  field: string;
  descending?: boolean;
  /** The field holds times or decimals. Where they are kept as text, any spelling goes by what it stands for. */
  as?: "time" | "decimal";
}

/** The rows of a repository that one request may see. */
export interface Rows<Row extends object = Record<string, unknown>> {
  find(query?: RowQuery): Promise<Row[]>;
  count(where?: Condition): Promise<number>;
}

export type Comparison = Extract<Condition, { field: string }>;

/** A comparison that holds a cursor's place. A repository may go by the stored text, if it orders by that too. */
export type Position = Comparison & { position: true };

export function isPosition(comparison: Comparison): comparison is Position {
  return "position" in comparison;
}

/** The same condition, with each of its comparisons changed. */
export function mapComparisons(condition: Condition, change: (comparison: Comparison) => Condition): Condition {
  if (typeof condition === "boolean") return condition;
  if ("field" in condition) return change(condition);
  if ("not" in condition) return { not: mapComparisons(condition.not, change) };
  const each = (part: Condition) => mapComparisons(part, change);
  return "and" in condition ? { and: condition.and.map(each) } : { or: condition.or.map(each) };
}

export function fieldsIn(where: Condition): string[] {
  const fields: string[] = [];
  mapComparisons(where, ({ field }) => fields.push(field) > 0);
  return fields;
}

export type AnyRow = Record<string, unknown>;

/** The condition that each of these fields has its value. */
export function allEqual(values: AnyRow): Condition {
  return { and: Object.keys(values).map((field) => ({ field, op: "eq", value: values[field] })) };
}

/** Reads `["-age", "name"]`. */
export function toOrders(names: readonly string[], fieldOf = (name: string): string => name): Order[] {
  return names.map((name) => ({ field: fieldOf(name.replace(/^-/, "")), descending: name[0] === "-" }));
}

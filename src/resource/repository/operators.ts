import type { Operator } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";

interface Ordering {
  sign: string;
  /** Whether it holds, given a negative number for less, 0 for equal and a positive one for more. */
  holds(order: number): boolean;
}

/** The operators that go by the order of two values. */
const ORDERINGS: Partial<Record<Operator, Ordering>> = {
  eq: { sign: "=", holds: (order) => order === 0 },
  lt: { sign: "<", holds: (order) => order < 0 },
  lte: { sign: "<=", holds: (order) => order <= 0 },
  gt: { sign: ">", holds: (order) => order > 0 },
  gte: { sign: ">=", holds: (order) => order >= 0 },
};

export function orderingOf(op: Operator): Ordering {
  return (Object.hasOwn(ORDERINGS, op) ? ORDERINGS[op] : undefined) ?? misuse(`"${op}" is no operator.`);
}

export function signOf(op: Operator): string {
  return orderingOf(op).sign;
}

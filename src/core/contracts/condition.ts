export type Operator = "eq" | "ne" | "lt" | "lte" | "gt" | "gte" | "in" | "contains";

/** A test on rows, as data, so that a repository can run it in its own query language. `true` passes every row. */
export type Condition =
  | boolean
  | {
      field: string;
      op: Operator;
      value: unknown;
      /** The field holds times, days or decimals. Where they are kept as text, any spelling compares as what it stands for. */
      as?: "time" | "day" | "decimal";
    }
  | { and: readonly Condition[] }
  | { or: readonly Condition[] }
  | { not: Condition };

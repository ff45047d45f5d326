// The members of Drizzle's objects that are read here. They are the same in 0.45 and 1.0, unless a comment says so.

/** A table of Drizzle's, for SQLite or Postgres. */
export interface DrizzleTable {
  $inferSelect: object;
}

export interface DrizzleColumn {
  name: string;
  keyAsName: boolean;
  columnType: string;
  dataType: string;
  notNull: boolean;
  primary: boolean;
  isUnique: boolean;
  hasDefault: boolean;
  default?: unknown;
  defaultFn?(): unknown;
  onUpdateFn?(): unknown;
  enumValues?: readonly string[];
  length?: number;
  scale?: number;
  precision?: number;
  mode?: string;
  withTimezone?: boolean;
}

/** What Drizzle keeps under one of its symbols. */
export function memberOf<Value>(owner: object, name: string): Value {
  return (owner as Record<symbol, Value>)[Symbol.for(`drizzle:${name}`)] as Value;
}

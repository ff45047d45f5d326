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
  getSQLType(): string;
  table?: object;
  notNull: boolean;
  primary: boolean;
  isUnique: boolean;
  hasDefault: boolean;
  default?: unknown;
  defaultFn?(): unknown;
  onUpdateFn?(): unknown;
  enumValues?: readonly string[];
  length?: number;
  mode?: string;
  generated?: object;
  generatedIdentity?: { type: string };
  /** For an array: the column of its items in 0.45, and its depth in 1.0. */
  baseColumn?: DrizzleColumn;
  dimensions?: number;
  /** The conversions of a custom type. */
  mapTo?: unknown;
  mapFrom?: unknown;
}

export type Casing = "snake_case" | "camelCase";

/** The name in the database. With a `casing`, a new word starts at each capital: `areaM2` is `area_m_2`. */
export function nameOf({ name, keyAsName }: DrizzleColumn, casing: Casing | undefined): string {
  if (!keyAsName || !casing) return name;
  const words = name.replace(/['’]/g, "").match(/[A-Z]+(?![a-z])|[A-Z]?[a-z\d]+/g) ?? [];
  if (casing === "snake_case") return words.join("_").toLowerCase();
  return words.map((word, at) => (at ? word.charAt(0).toUpperCase() + word.slice(1) : word.toLowerCase())).join("");
}

/** What Drizzle keeps under one of its symbols. */
export function memberOf<Value>(owner: object, name: string): Value {
  return (owner as Record<symbol, Value>)[Symbol.for(`drizzle:${name}`)] as Value;
}

/** What `primaryKey()`, `unique()` or `index()` gives in a table's third argument. */
interface Extra {
  columns?: readonly DrizzleColumn[];
  config?: { where?: unknown };
}

/** Those of one kind, by the end of its name. */
export function extrasOf(table: DrizzleTable, kind: string): Extra[] {
  return allExtras(table).filter((extra) => `${memberOf(extra.constructor, "entityKind")}`.endsWith(kind));
}

function allExtras(table: DrizzleTable): Extra[] {
  const declare = memberOf<((columns: unknown) => object) | undefined>(table, "ExtraConfigBuilder");
  try {
    return Object.values(declare?.(memberOf(table, "ExtraConfigColumns")) ?? {}).flat();
  } catch {
    // A `foreignKey()` may name a table that is declared after the repository. A key that is missed so gets a warning.
    return [];
  }
}

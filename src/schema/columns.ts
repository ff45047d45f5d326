import { misuse } from "../core/contracts/errors.ts";

/**
 * A `bigint` is always read as one, and an `integer` only past 2^53. SQLite keeps a `boolean` as 0 or 1, and `json`,
 * `decimal`, `time`, `date` and `uuid` as text. Postgres has a type for each.
 */
export type ColumnType =
  "text" | "integer" | "bigint" | "real" | "decimal" | "boolean" | "json" | "time" | "date" | "uuid";

/** What a repository knows of one field of its rows. */
export interface Column {
  field: string;
  /** Its name in the table. */
  name: string;
  type: ColumnType;
  rules: ShownRules;
  /** Unknown unless it is declared. */
  nullable?: boolean;
  hasDefault?: boolean;
  /** The database works it out, and takes no value for it. */
  isGenerated?: boolean;
  choices?: readonly string[];
  maxLength?: number;
  /** The digits after the point, of a decimal or of a time's seconds. */
  places?: number;
  digits?: number;
  /** A row holds a `Date` here, and the table may hold the number of these milliseconds since 1970. */
  asDate?: { unitMs?: number };
  /** Values that the app works out, for an insert that names none and for each update. Each may be `SqlText`. */
  onInsert?(): unknown;
  onUpdate?(): unknown;
}

/** The part of a column type's entry that concerns those who declare fields. */
export interface ShownRules {
  /** The field that `columnFields` gives, by its JSON Schema type or format. */
  shownAs: "string" | "integer" | "int64" | "number" | "decimal" | "boolean" | "any" | "date-time" | "date" | "uuid";
  /** The JSON types of the fields that it can hold. */
  holds: readonly string[];
}

/** A value that the database is to work out, as an app's table description spells it. No request can make one. */
export class SqlText {
  readonly sql: string;

  constructor(sql: string) {
    this.sql = sql;
  }
}

/** The key under which Restline's own repositories keep what they can do beyond the five methods. */
export const ENGINE = "restline.engine";

export function columnsOf(repository: object): readonly Column[] | undefined {
  return Object.getOwnPropertyDescriptor(repository, ENGINE)?.value.columns;
}

/** The field that tells apart the rows which have one value in `from`, such as `line` of the key (invoice, line). */
export function keyUnder({ key, keys = [key] }: { key: string; keys?: readonly string[] }, from: string): string {
  if (key !== from || keys.length === 1) return key;
  const [other, ...more] = keys.filter((field) => field !== from);
  if (more.length)
    misuse(`Owned rows cannot have the key (${keys.join(", ")}). It may have one field besides "${from}".`);
  return other as string;
}

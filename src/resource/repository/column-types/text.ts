import { parseUuid } from "../../../values/uuid.ts";
import { signOf } from "../operators.ts";
import type { Order } from "../repository.ts";
import { compareAs } from "./postgres-test.ts";
import type { Bind, TableColumn, Test, TypeRules } from "./rules.ts";
import { compareTimes } from "./times.ts";

const SPARE_LENGTH = 8;

export const TEXT: TypeRules = {
  shownAs: "string",
  holds: ["string"],
  drizzle: /(Text|Varchar|Char|Enum\w*|Time|Interval|Inet|Cidr|Macaddr8?)$/,
  isValue: isText,
  isText: true,
  rounding: (value: string, { sqlType }: TableColumn) =>
    sqlType === "character" && value.endsWith(" ") ? "Must not end in a space." : undefined,
  spare: (_, { choices, maxLength = SPARE_LENGTH }) =>
    choices ? undefined : crypto.randomUUID().slice(0, Math.min(maxLength, SPARE_LENGTH)),
  sqlite: { read: (stored) => stored },
  postgres: { selected: asText, read: (text) => text, compare, ordered },
};

export const UUID: TypeRules = {
  shownAs: "uuid",
  holds: ["string"],
  drizzle: /UUID$/,
  isValue: isText,
  isText: true,
  spare: () => crypto.randomUUID(),
  sqlite: { read: (stored) => `${stored}` },
  postgres: {
    read: (text) => text,
    isLiteral: (text) => !!parseUuid(text),
    compare: (name, _, test, bind) => compareAs(name, "uuid", test, bind),
  },
};

/** Postgres's types that a row holds as text, and that have an equality and an order of their own. With their looks. */
const OWN_TYPES: Record<string, RegExp> = {
  citext: /^/,
  inet: /^((\d{1,3}\.){3}\d{1,3}|[\da-f]*:[\da-f:.]+)(\/\d{1,3})?$/i,
  cidr: /^((\d{1,3}\.){3}\d{1,3}|[\da-f]*:[\da-f:.]+)\/\d{1,3}$/i,
  macaddr: /^([\da-f]{2}:){5}[\da-f]{2}$/i,
  macaddr8: /^([\da-f]{2}:){7}[\da-f]{2}$/i,
  time: /^([01]\d|2[0-3])(:[0-5]\d){2}(\.\d+)?$/,
  timetz: /^([01]\d|2[0-3])(:[0-5]\d){2}(\.\d+)?[+-]\d\d(:\d\d)?$/,
  interval: /^(?=.)([+-]?\d{1,6} (year|mon|day)s? ?){0,3}([+-]?\d{2,6}(:[0-5]\d){2}(\.\d+)?)?$/,
  uuid: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/,
};

function isText(value: unknown): boolean {
  return typeof value === "string" || value instanceof Date;
}

/** A cast would add `/32` to the address of one host. */
function asText(name: string, { sqlType }: TableColumn): string {
  return sqlType === "inet" ? `abbrev(${name})` : `${name}::text`;
}

/** Text goes by code point. A key goes by the table's own collation, since only then does its index serve a page. */
function ordered(name: string, { sqlType = "", isKey }: TableColumn, as: Order["as"] | "day"): string {
  if (as === "decimal") return `${name}::numeric`;
  if (Object.hasOwn(OWN_TYPES, sqlType) && !as) return name;
  if (as) return sqlType === "timestamp" ? name : `${name}::timestamptz`;
  const own = sqlType === "character" || (sqlType === "enum" && isKey) ? name : `${name}::text`;
  return isKey ? own : `${own} COLLATE "C"`;
}

function compare(name: string, column: TableColumn, test: Test, bind: Bind): string {
  const { sqlType = "", choices = [], isKey } = column;
  const { op, texts, as, isPosition } = test;
  if (as === "decimal") return compareAs(ordered(name, column, as), "numeric", test, bind);
  if (as) return compareTimes(ordered(name, column, as), column, test, bind);

  const isEquality = op === "eq" || op === "in";
  const looks = Object.hasOwn(OWN_TYPES, sqlType) ? OWN_TYPES[sqlType] : undefined;
  const isOwnValue = texts.every((text) => looks?.test(text));
  if (looks && (isPosition || (isOwnValue && (isEquality || sqlType === "time"))))
    return compareAs(name, sqlType, test, bind);
  const isLabel = texts.every((text) => choices.includes(text));
  if (sqlType === "enum" && isLabel && (isEquality || (isPosition && isKey))) {
    // With no cast, a value takes the column's type, whatever that is called.
    return op === "in"
      ? `${name} IN (${[...new Set(texts)].map(bind)})`
      : `${name} ${signOf(op)} ${bind(texts[0] as string)}`;
  }
  const type = sqlType === "character" ? "bpchar" : "text";
  if (isPosition) return compareAs(ordered(name, column, as), type, test, bind);
  const operand = sqlType === "character" ? name : asText(name, column);
  return compareAs(isEquality ? operand : `${operand} COLLATE "C"`, type, test, bind);
}

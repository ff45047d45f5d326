import type { Operator } from "../../../core/contracts/condition.ts";
import type { SqlValue } from "../../../storage/sql.ts";
import { parseDateTime } from "../../../values/rfc3339.ts";
import { asShown, dayOf, exactDate, startsWithDay } from "../times.ts";
import { compareAs } from "./postgres-test.ts";
import type { Bind, TableColumn, Test, TypeRules } from "./rules.ts";

const DAY_MS = 86_400_000;
const SPARE_YEAR = 9000;

export const TIME: TypeRules = {
  shownAs: "date-time",
  holds: ["string"],
  drizzle: /Timestamp(String)?$/,
  isValue: isTime,
  isText: true,
  rounding(value: string, { places = 3, asDate }) {
    if (!/[1-9]/.test(/\.(\d+)/.exec(value)?.[1]?.slice(places) ?? "")) return undefined;
    const rule = places ? `have at most ${places} digits after the seconds` : "be in whole seconds";
    const example = value.replace(/\.\d+/, (fraction) => (places ? fraction.slice(0, places + 1) : ""));
    const wider = asDate?.unitMs ? 'the mode "timestamp_ms"' : "a higher precision";
    return `Must ${rule}, such as ${example}.${places < 3 ? ` To keep milliseconds, its column needs ${wider}.` : ""}`;
  },
  spare: spareTime,
  sqlite: { read: readFromSqlite, written: writtenInSqlite, operand: asNumber },
  postgres: {
    selected: asIso,
    read(text, { asDate }) {
      const time = inUtc(text);
      return asDate ? exactDate(time) : time;
    },
    // A `timestamp` would drop an offset, and keep the hour.
    written: (value) => (typeof value === "string" ? inUtc(value) : value),
    isLiteral: startsWithDay,
    compare: compareTimes,
  },
};

export const DATE: TypeRules = {
  shownAs: "date",
  holds: ["string"],
  drizzle: /Date(String)?$/,
  isValue: isTime,
  isText: true,
  spare: (at) => dayOf(spareTime(at)),
  sqlite: { read: readFromSqlite },
  postgres: {
    selected: asIso,
    read: (text, { asDate }) => (asDate ? new Date(inUtc(text)) : inUtc(text)),
    isLiteral: startsWithDay,
    compare: (name, _, test, bind) => compareAs(name, "date", test, bind),
  },
};

/** A time that is shown stands for a whole millisecond, and a day for all its times. */
export function compareTimes(operand: string, column: TableColumn, test: Test, bind: Bind): string {
  // Beside a `timestamptz`, a `timestamp` would be taken in the session's zone. It holds UTC.
  const type = column.sqlType === "timestamp" ? "timestamp" : "timestamptz";
  const { op, texts, as, isPosition } = test;
  const isExact = texts.every((text) => /\.\d{4}/.test(text)) || (isPosition && !column.asDate);
  if (isExact || (as !== "time" && as !== "day")) return compareAs(operand, type, test, bind);
  const bindTime = (time: string) => `${bind(time)}::text::${type}`;
  return `(${texts.map((text) => compareSpan(operand, op, text, as, bindTime)).join(" OR ")})`;
}

function compareSpan(
  operand: string,
  op: Operator,
  text: string,
  as: "time" | "day",
  bindTime: (time: string) => string,
): string {
  const start = () => bindTime(as === "day" ? `${dayOf(text)}T00:00Z` : `${asShown(text, as)}`);
  const end = () => `${start()} + interval '${as === "day" ? "24 hours" : "1 millisecond"}'`;
  if (op === "lt") return `${operand} < ${start()}`;
  if (op === "lte") return `${operand} < ${end()}`;
  if (op === "gt") return `${operand} >= ${end()}`;
  if (op === "gte") return `${operand} >= ${start()}`;
  return `(${operand} >= ${start()} AND ${operand} < ${end()})`;
}

function isTime(value: unknown): boolean {
  return typeof value === "string" || value instanceof Date;
}

function spareTime(at: number): string {
  return new Date(Date.UTC(SPARE_YEAR, 0) + at * DAY_MS).toISOString();
}

/** A cast to text would follow the session's `DateStyle`. */
function asIso(name: string): string {
  return `(to_json(${name}) #>> '{}')`;
}

/** A time keeps its microseconds, so that it still equals the stored one. */
function inUtc(text: string): string {
  const micros = /\.\d{3}(\d+)/.exec(text)?.[1] ?? "";
  return parseDateTime(text, true)?.replace("Z", `${micros}Z`) ?? text;
}

function readFromSqlite(stored: unknown, { asDate }: TableColumn): unknown {
  if (!asDate) return `${stored}`;
  const time = typeof stored === "string" ? parseDateTime(stored, true) : undefined;
  return new Date(time ?? (asDate.unitMs ? Number(stored) * asDate.unitMs : (stored as string)));
}

function writtenInSqlite(value: unknown, { asDate }: TableColumn): SqlValue {
  if (!asDate?.unitMs) return value instanceof Date ? value.toISOString() : (value as SqlValue);
  const time = typeof value === "string" ? (parseDateTime(value, true) ?? value) : (value as Date);
  return Math.floor(new Date(time).getTime() / asDate.unitMs);
}

function asNumber(name: string, { mayHoldText, asDate }: TableColumn): string {
  if (!mayHoldText) return name;
  const milliseconds = `(strftime('%s', ${name}) * 1000 + substr(strftime('%f', ${name}), 4))`;
  return `iif(typeof(${name}) = 'text', ${milliseconds} / ${asDate?.unitMs}, ${name})`;
}

import { parseDate, parseDateTime } from "../../values/rfc3339.ts";
import type { Comparison } from "./repository.ts";

const DAY_MS = 86_400_000;
const DAY_LENGTH = "2026-12-31".length;

/** A stored time, day or decimal in the one form in which it is compared. Any other value is left as it is. */
export function asShown(value: unknown, as: Comparison["as"]): unknown {
  if (as === "decimal") return value === null ? value : sortableDecimal(`${value}`);
  const time = as && typeof value === "string" && parseDateTime(value, true);
  if (!time) return value;
  return as === "day" ? dayOf(time) : time;
}

/** A whole number of units so small that every decimal is one. */
function sortableDecimal(text: string): unknown {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d{1,30}))?$/.exec(text) ?? [];
  return whole ? BigInt(whole + fraction.padEnd(30, "0")) : text;
}

/** The day in a text that starts with one, moved on by `days`. */
export function dayOf(text: string, days = 0): string {
  const day = text.slice(0, DAY_LENGTH);
  if (!days) return day;
  const moved = new Date(Date.parse(day) + days * DAY_MS).toISOString();
  // Past the year 9999 a date has a sign, and this sorts after every date.
  return moved.startsWith("+") ? "A" : moved.slice(0, DAY_LENGTH);
}

export function startsWithDay(value: unknown): value is string {
  return typeof value === "string" && !!parseDate(dayOf(value));
}

const EXACT = "restline.exactTime";
const MICROSECOND_DIGITS = 6;

/** A `Date` that also knows the microseconds of its text. Without them a cursor would lose its place. */
export function exactDate(text: string): Date {
  const exact = text.replace(/\.(\d+)Z$/, (_, digits: string) => `.${digits.padEnd(MICROSECOND_DIGITS, "0")}Z`);
  return Object.defineProperty(new Date(text), EXACT, { value: exact });
}

/** The text of such a date, unless it has been changed since. Any other value is left as it is. */
export function exactly(value: unknown): unknown {
  const exact = value instanceof Date && (value as Date & { [EXACT]?: string })[EXACT];
  return exact && Date.parse(exact) === value.getTime() ? exact : value;
}

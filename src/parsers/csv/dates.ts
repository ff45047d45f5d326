// Dates and times as spreadsheets write them. `03/04/2026` is two days, so each order is tried, and the column decides.

import { parseDate } from "../../values/rfc3339.ts";

export type DateOrder = "dmy" | "mdy";

const MONTHS = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];
const CLOCK = /(?:^|T|,? )(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?(?:\s?([AP])M)?(?: ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?$/i;
const DAY_MS = 86_400_000;
const LONGEST_TIME = 60;

/** A day as `2026-12-31`, a time as `18:30:00`, and its offset as `Z` or `+01:00`. */
export interface Moment {
  day?: string;
  time?: string;
  offset?: string;
}

/** What the cell says, if it is a day, a time or both under this order. */
export function readMoment(sent: string, order: DateOrder): Moment | undefined {
  const cell = sent.trim();
  if (cell.length > LONGEST_TIME) return undefined;
  const clock = CLOCK.exec(cell);
  const dayText = cell.slice(0, clock?.index);
  const day = dayText ? dayOf(dayText, order) : undefined;
  if (dayText && !day) return undefined;
  if (!clock) return { day };
  const [, hours = "", minutes, seconds = "00", fraction = "", half, zone] = clock;
  if (half && (Number(hours) < 1 || Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const offset = zone && (/^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(":", "") || "00"}` : "Z");
  return { day, time: `${twoDigits(hour)}:${minutes}:${seconds}${fraction.replace(",", ".")}`, offset };
}

/** The instants at which the clocks of a zone showed this: two when they were put back, and none when put forward. */
export function instantsOf(local: string, clock: Intl.DateTimeFormat): string[] {
  const asUtc = Date.parse(`${local}Z`);
  if (Number.isNaN(asUtc)) return [];
  const offsets = new Set([asUtc - DAY_MS, asUtc + DAY_MS].map((near) => offsetAt(near, clock)));
  return [...offsets]
    .filter((offset) => offsets.size === 1 || offsetAt(asUtc - offset, clock) === offset)
    .map((offset) => new Date(asUtc - offset).toISOString());
}

/** It throws for a zone that the runtime does not know. */
export function clockOf(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
}

function offsetAt(instant: number, clock: Intl.DateTimeFormat): number {
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(clock.format(instant)) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** The year needs all four digits, since `03/04/05` could be any of three. */
function dayOf(text: string, order: DateOrder): string | undefined {
  const parts = text.split(/[-/.,\s]+/);
  const [first = "", second = "", third = ""] = parts;
  if (parts.length !== 3) return undefined;
  const isDayFirst = monthOf(second) || (order === "dmy" && !monthOf(first));
  const [year, month, day] =
    first.length === 4 && !monthOf(first)
      ? [first, second, third]
      : isDayFirst
        ? [third, second, first]
        : [third, first, second];
  return parseDate(`${year}-${twoDigits(monthOf(month) || month)}-${twoDigits(day)}`);
}

/** From 1, and 0 for what is no month's name. */
function monthOf(name: string): number {
  return name.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function twoDigits(number: string | number): string {
  return `${number}`.padStart(2, "0");
}

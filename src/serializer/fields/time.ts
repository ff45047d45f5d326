import { misuse } from "../../core/contracts/errors.ts";
import { parseDate, parseDateTime, parseTimeOfDay } from "../../values/rfc3339.ts";
import type { Field } from "../field.ts";
import { createField, declareField, type FieldOptions, type Only } from "../field.ts";
import { fail } from "../read.ts";
import { mismatch } from "../show.ts";
import type { ScalarField } from "./scalars.ts";

/** The functions that make fields of these formats. */
const OWNERS: Record<string, string> = { date: "date", "date-time": "dateTime" };

interface TimeOptions extends FieldOptions<string> {
  /** Written as a value of the field is. */
  min?: string;
  max?: string;
}

/**
 * A day, as `2026-12-31`. A stored `Date` is shown as its day in UTC.
 *
 * @example
 * serializer({ born: date({ min: "1900-01-01" }) });
 */
export function date<const Options extends TimeOptions = object>(
  options?: Only<Options, TimeOptions>,
): ScalarField<string, Options, string | Date> {
  return temporal("date", "a date such as 2026-12-31", parseDate, 10, options);
}

/**
 * An instant. It is taken with any offset and kept as text in UTC, so that it sorts and compares as it is.
 *
 * @example
 * serializer({ createdAt: dateTime({ readOnly: true }) });
 */
export function dateTime<const Options extends TimeOptions = object>(
  options?: Only<Options, TimeOptions>,
): ScalarField<string, Options, string | Date> {
  return temporal("date-time", "a time with an offset, such as 2026-12-31T18:30:00Z", parseDateTime, 24, options);
}

function temporal(
  format: string,
  noun: string,
  parse: (text: string, assumeUtc?: boolean) => string | undefined,
  length: number,
  options: TimeOptions = {},
): never {
  const [min, max] = [options.min, options.max].map(
    (bound) => bound && (parse(bound) ?? misuse(`The bound "${bound}" must be ${noun}.`)),
  );
  return declareField(
    OWNERS[format] ?? "timeOfDay",
    ["min", "max"],
    {
      describe: () => ({ type: "string", format }),
      read(sent, reading, field) {
        const value = typeof sent === "string" && parse(sent, reading.text);
        if (!value) return fail(reading, field, "format", `Must be ${noun}.`);
        if (min && value < min) fail(reading, field, "min", `Must not be before ${min}.`);
        if (max && value > max) fail(reading, field, "max", `Must not be after ${max}.`);
        return value;
      },
      show(stored) {
        if (typeof stored === "string" && stored.length === length && (length === 10 || stored[23] === "Z")) {
          return stored;
        }
        // SQLite's CURRENT_TIMESTAMP is in UTC, with a space and no offset.
        const instant =
          typeof stored === "string" ? parseDateTime(stored, true) : stored instanceof Date && stored.toJSON();
        return instant ? instant.slice(0, length) : mismatch(noun, stored);
      },
    },
    options,
  );
}

/**
 * A time of day with no zone, kept as `18:30:00`. A request may leave the seconds out.
 *
 * @example
 * serializer({ opens: timeOfDay({ min: "06:00" }) });
 */
export function timeOfDay<const Options extends TimeOptions = object>(
  options?: Only<Options, TimeOptions>,
): ScalarField<string, Options> {
  const { kind } = temporal("time-local", "a time of day such as 18:30", parseTimeOfDay, 8, options) as Field;
  const show = (stored: unknown) =>
    parseTimeOfDay(`${stored}`.replace(/\.\d+$/, "")) ?? mismatch("a time of day", stored);
  return createField({ ...kind, show }, options);
}

// The JSON Schema formats whose text stands for another value, and so is not filtered or ordered as text.

import { parseInt64 } from "../values/int64.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { parseDate, parseDateTime, parseTimeOfDay } from "../values/rfc3339.ts";
import { parseUuid } from "../values/uuid.ts";

export interface Format {
  /** The value of a path or query parameter, unless the text is none. */
  parse(text: string): unknown;
  /** What a client is told then. */
  message: string;
  /** One value is less than another. */
  isOrdered: boolean;
  /** What a repository is told of it in a `Condition`. */
  comparedAs?: "time" | "day" | "decimal";
  /** A column of numbers can hold it too. */
  mayBeNumber?: boolean;
}

const FORMATS: Record<string, Format> = {
  date: { parse: parseDate, message: "Must be a date such as 2026-12-31.", isOrdered: true, comparedAs: "day" },
  "date-time": {
    parse: (text) => parseDateTime(parseDate(text) ? `${text}T00:00` : text, true),
    message: "Must be a time such as 2026-12-31T18:30:00Z. Write a + as %2B.",
    isOrdered: true,
    comparedAs: "time",
    mayBeNumber: true,
  },
  "time-local": { parse: parseTimeOfDay, message: "Must be a time of day such as 18:30.", isOrdered: true },
  int64: { parse: parseInt64, message: "Must be a whole number of 64 bits.", isOrdered: true, mayBeNumber: true },
  decimal: {
    parse: (text) => /^-?\d{1,30}(\.\d{1,30})?$/.exec(text)?.[0],
    message: "Must be a decimal number.",
    isOrdered: true,
    comparedAs: "decimal",
    mayBeNumber: true,
  },
  uuid: { parse: parseUuid, message: "Must be a UUID.", isOrdered: false },
};

export function formatOf({ format }: JsonSchema): Format | undefined {
  return Object.hasOwn(FORMATS, `${format}`) ? FORMATS[`${format}`] : undefined;
}

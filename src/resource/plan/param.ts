import { isDecimal } from "../../values/decimal.ts";
import { parseInt64 } from "../../values/int64.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { parseDate, parseDateTime, parseTimeOfDay } from "../../values/rfc3339.ts";
import { parseUuid } from "../../values/uuid.ts";

/** One query parameter. `key` is its name in `ctx.query`, and `finish` has the last word on its value. */
export interface Param {
  key: string;
  schema: JsonSchema;
  finish?(value: never): Outcome;
  /** A text that is taken as it is, whatever the schema says. */
  word?: string;
  /** It is taken, and left out of documents and forms. */
  unlisted?: boolean;
}

export type Outcome = { value: unknown; message?: undefined } | { message: string };

/** Converts the text of a parameter to the type that its JSON Schema names. */
export function readParam(sent: unknown, schema: JsonSchema): Outcome {
  if (schema.items) {
    // A list is given with commas, or by repeating the parameter, which lets a value hold a comma.
    const texts: unknown[] = Array.isArray(sent) ? sent : `${sent}`.split(",");
    const items = texts.map((text) => readParam(text, schema.items as JsonSchema));
    return items.find(({ message }) => message) ?? { value: items.map((item) => (item as { value: unknown }).value) };
  }
  const [only, ...others] = [sent].flat();
  if (others.length) return { message: "Give this parameter once." };
  if (only === undefined || typeof only === "object") return { message: "Give this parameter a plain value." };
  const text = `${only}`;
  if (schema.enum) {
    const value = schema.enum.find((choice) => choice !== null && `${choice}` === text);
    const offered = schema.enum.filter((choice) => choice !== null).join(", ");
    return value === undefined ? { message: `"${text}" is not one of: ${offered}.` } : { value };
  }
  if (schema.type === "boolean") {
    return /^(true|false|1|0)$/i.test(text) ? { value: /^[t1]/i.test(text) } : { message: "Must be true or false." };
  }
  return schema.type === "integer" || schema.type === "number" ? readNumber(text, schema) : readText(text, schema);
}

function readNumber(text: string, { type, minimum, maximum }: JsonSchema): Outcome {
  const value = isDecimal(text) ? Number(text) : Number.NaN;
  if (type === "integer" && !Number.isSafeInteger(value)) return { message: "Must be a whole number." };
  if (!Number.isFinite(value)) return { message: "Must be a number." };
  if (value < (minimum as number)) return { message: `Must be at least ${minimum}.` };
  return value > (maximum as number) ? { message: `Must be at most ${maximum}.` } : { value };
}

function readText(text: string, { format, minLength, maxLength, pattern }: JsonSchema): Outcome {
  const either = (value: string | undefined, message: string): Outcome => (value ? { value } : { message });
  if (format === "date") return either(parseDate(text), "Must be a date such as 2026-12-31.");
  if (format === "date-time") {
    return either(
      parseDateTime(parseDate(text) ? `${text}T00:00` : text, true),
      "Must be a time such as 2026-12-31T18:30:00Z. Write a + as %2B.",
    );
  }
  if (format === "int64") {
    const value = parseInt64(text);
    return value === undefined ? { message: "Must be a whole number of 64 bits." } : { value };
  }
  if (format === "decimal") return either(/^-?\d{1,30}(\.\d{1,30})?$/.exec(text)?.[0], "Must be a decimal number.");
  if (format === "time-local") return either(parseTimeOfDay(text), "Must be a time of day such as 18:30.");
  if (format === "uuid") {
    return either(parseUuid(text), "Must be a UUID.");
  }
  const { length } = [...text];
  if (text.includes("\0")) return { message: "Must not hold a NUL character." };
  if (length < (minLength as number)) return { message: `Must have at least ${minLength} characters.` };
  if (length > (maxLength as number)) return { message: `Must have at most ${maxLength} characters.` };
  return pattern && !matches(text, pattern as string) ? { message: `Must match ${pattern}.` } : { value: text };
}

/** JSON Schema asks for the u flag, which refuses some patterns that were written without it. */
function matches(text: string, pattern: string): boolean {
  return new RegExp(pattern, /\\[pPu]\{/.test(pattern) ? "u" : "").test(text);
}

import { formatOf } from "../../schema/formats.ts";
import { isDecimal } from "../../values/decimal.ts";
import type { JsonSchema } from "../../values/json-schema.ts";

/** One query parameter. `key` is its name in `ctx.query`, and `finish` has the last word on its value. */
export interface Param {
  key: string;
  schema: JsonSchema;
  finish?(value: never): Outcome;
  /** A text that is taken as it is, whatever the schema says. */
  word?: string;
  /** It is taken, and left out of documents and forms. */
  unlisted?: boolean;
  /** What documents say of it, where it takes more than it offers. */
  listedAs?: JsonSchema;
  /** Sent more than once, it gives a list of its values. */
  repeats?: boolean;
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
  if (Array.isArray(sent) && sent.length > 1) return { message: "Give this parameter once." };
  const only: unknown = Array.isArray(sent) ? sent[0] : sent;
  if (only === undefined || typeof only === "object") return { message: "Give this parameter a plain value." };
  const text = `${only}`;
  if (schema.enum) {
    const value = schema.enum.find((choice) => choice !== null && `${choice}` === text);
    if (value !== undefined) return { value };
    return { message: `"${text}" is not one of: ${schema.enum.filter((choice) => choice !== null).join(", ")}.` };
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

function readText(text: string, schema: JsonSchema): Outcome {
  const format = formatOf(schema);
  if (format) {
    const value = format.parse(text);
    return value === undefined ? { message: format.message } : { value };
  }
  const { minLength, maxLength, pattern } = schema;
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

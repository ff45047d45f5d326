import { refuse } from "../../core/contracts/errors.ts";
import type { SchemaIssue, StandardSchema } from "../../core/contracts/schema.ts";
import { schemaOf } from "../../describe/schemas.ts";
import { isDecimal } from "../../http/decimal.ts";
import type { Fields } from "../../http/fields.ts";
import { parseInt64 } from "../../http/int64.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import { pointerTo } from "../../http/pointer.ts";
import { parseDate, parseDateTime } from "../../http/rfc3339.ts";
import { parseUuid } from "../../http/uuid.ts";

/** One query parameter. `key` is its name in `ctx.query`, and `finish` has the last word on its value. */
export interface Param {
  key: string;
  schema: JsonSchema;
  finish?(value: never): Outcome;
}

export type Outcome = { value: unknown; message?: undefined } | { message: string };

/** The schema of a query, from its parameters by name. `judgeOther` may refuse one that is not among them. */
export function querySchema(
  params: ReadonlyMap<string, Param>,
  judgeOther: (name: string) => string | undefined = () => undefined,
): StandardSchema {
  const properties = Object.fromEntries([...params].map(([name, { schema }]) => [name, schema]));
  return schemaOf(
    () => ({ type: "object", properties }),
    (query) => {
      const value: Record<string, unknown> = {};
      const issues: SchemaIssue[] = [];
      for (const [name, sent] of Object.entries(query as Fields)) {
        const param = params.get(name);
        // A form sends its empty inputs too.
        if (sent === "" || sent === undefined) continue;
        let outcome = param && readParam(sent, param.schema);
        if (outcome && outcome.message === undefined && param?.finish) outcome = param.finish(outcome.value as never);
        const message = outcome ? outcome.message : judgeOther(name);
        if (message) issues.push({ code: "invalid", message, path: [name] });
        else if (param) value[param.key] = (outcome as { value: unknown }).value;
      }
      return issues.length ? { issues } : { value };
    },
  );
}

/** Converts the text of a parameter to the type that its JSON Schema names. */
export function readParam(sent: string | string[], schema: JsonSchema): Outcome {
  if (schema.items) {
    // A list is given with commas, or by repeating the parameter, which lets a value hold a comma.
    const parts = [sent].flat();
    const texts = parts.length > 1 ? parts : `${parts[0]}`.split(",");
    const items = texts.map((text) => readParam(text, schema.items as JsonSchema));
    return items.find(({ message }) => message) ?? { value: items.map((item) => (item as { value: unknown }).value) };
  }
  if (Array.isArray(sent)) return { message: "Give this parameter once." };
  const text = `${sent}`;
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

export function refuseParam(name: string, detail: string): never {
  const pointer = pointerTo(name);
  refuse(400, "invalid_query", `Invalid query: ${pointer}: ${detail}`, {
    errors: [{ pointer, code: "invalid", detail }],
  });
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
    return either(parseDateTime(text, true), "Must be a time such as 2026-12-31T18:30:00Z. Write a + as %2B.");
  }
  if (format === "int64") {
    const value = parseInt64(text);
    return value === undefined ? { message: "Must be a whole number of 64 bits." } : { value };
  }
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

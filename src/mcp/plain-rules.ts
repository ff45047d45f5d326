// The rules of one type, in the keywords that every provider takes. A model is told the others in words.

import { toJson } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";

const KEPT: Record<string, string[]> = {
  string: ["minLength", "maxLength", "format"],
  number: ["minimum", "maximum"],
  integer: ["minimum", "maximum"],
  array: ["minItems", "maxItems"],
};

/** The keywords of a number that are put in words. */
const NUMBER_WORDS = { exclusiveMinimum: "More than", exclusiveMaximum: "Less than", multipleOf: "A multiple of" };

/** Lookarounds, named groups, backreferences and Unicode classes. */
const UNPORTABLE = /\(\?[=!<]|\\[1-9kpP]/;

/** The types that a schema names or implies. There are none if it takes any value, or leaves that to its parts. */
export function typesOf(schema: JsonSchema): string[] {
  const listed = valuesOf(schema)?.map(typeOfValue);
  const implied = listed ?? (schema.properties ? ["object"] : schema.items ? ["array"] : []);
  const types = schema.type ? [schema.type].flat() : implied;
  return [...new Set(types.length && schema.nullable ? [...types, "null"] : types)];
}

export function rulesOf(schema: JsonSchema, type: string, use: "arguments" | "result"): JsonSchema {
  const rules: JsonSchema = {};
  const words: string[] = [];
  const isChecked = use === "arguments";
  const values = valuesOf(schema)?.filter((value) => typeOfValue(value) === type.replace("integer", "number"));
  if (values?.length && type === "string" && isChecked) rules.enum = values;
  else if (values?.length && type !== "null") words.push(`One of: ${values.map((value) => toJson(value)).join(", ")}.`);

  if (isChecked) {
    for (const key of KEPT[type] ?? []) rules[key] = schema[key];
    if (type === "string" && typeof schema.pattern === "string") {
      if (!UNPORTABLE.test(schema.pattern)) rules.pattern = schema.pattern;
      // A format says the same more briefly.
      else if (!schema.format) words.push(`Matches /${schema.pattern}/.`);
    }
    if (type === "number" || type === "integer") {
      for (const [key, phrase] of Object.entries(NUMBER_WORDS))
        if (key in schema) words.push(`${phrase} ${schema[key]}.`);
    }
    if (type === "array" && schema.uniqueItems) words.push("No item twice.");
  } else if (type === "string" && schema.format) words.push(`Format: ${schema.format}.`);
  return { ...rules, description: words.join(" ") || undefined };
}

export function typeOfValue(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

function valuesOf(schema: JsonSchema): unknown[] | undefined {
  return "const" in schema ? [schema.const] : schema.enum;
}

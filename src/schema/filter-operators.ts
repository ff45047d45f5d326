// What may follow a filter's name, as `lt` does in `?age__lt=5`. The query's schema, OpenAPI and the page all go by
// this table. An entry builds its condition from the eight comparisons that every repository knows.

import type { Condition, Operator } from "../core/contracts/condition.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { formatOf } from "./formats.ts";

/** What decides which operators a field has. */
export interface Filtered {
  /** Its type, without null. */
  schema: JsonSchema;
  nullable: boolean;
  optional: boolean;
  /** It names a related item. */
  isKey?: boolean;
  /** What is stored is of another kind than what is shown. */
  toStored?: unknown;
}

export interface OperatorRules {
  /** How the page says it, after the field's name. */
  words: string;
  /** Whether the field has it. `listed` are the operators that the field has so far. */
  fits(field: Filtered, listed: readonly string[]): boolean;
  /** The schema of the parameter, from that of the field. */
  operand(schema: JsonSchema): JsonSchema;
  condition(field: string, value: never): Condition;
  /** A message for a value that its schema lets through. */
  refusal?(value: never): string | undefined;
  /** The parameter is a yes or no, and no value of the field. */
  isFlag?: boolean;
  /** It tells no more than the listed operators do. It is taken wherever it fits, and left out of documents. */
  unlisted?: boolean;
}

export const FILTER_OPERATORS: Record<string, OperatorRules> = {
  eq: {
    words: "is",
    fits: (field) => isScalar(field) || field.schema.type === "boolean",
    operand: oneValue,
    condition: (field, value) => is(field, "eq", value),
  },
  ne: { words: "is not", fits: isScalar, operand: oneValue, condition: (field, value) => is(field, "ne", value) },
  in: { words: "is one of", fits: isScalar, operand: manyValues, condition: (field, value) => is(field, "in", value) },
  lt: {
    words: "is less than",
    fits: isOrdered,
    operand: oneValue,
    condition: (field, value) => is(field, "lt", value),
  },
  lte: {
    words: "is at most",
    fits: isOrdered,
    operand: oneValue,
    condition: (field, value) => is(field, "lte", value),
  },
  gt: {
    words: "is more than",
    fits: isOrdered,
    operand: oneValue,
    condition: (field, value) => is(field, "gt", value),
  },
  gte: {
    words: "is at least",
    fits: isOrdered,
    operand: oneValue,
    condition: (field, value) => is(field, "gte", value),
  },
  contains: {
    words: "contains",
    fits: (field) => field.schema.type === "array" || isFreeText(field),
    operand: ({ items }) => (items ? oneValue(items) : { type: "string" }),
    condition: (field, value) => is(field, "contains", value),
  },
  isnull: {
    words: "is empty",
    fits: ({ schema, nullable, optional }) => !!schema.type && (nullable || optional),
    operand: () => ({ type: "boolean" }),
    condition: (field, isNull: boolean) => is(field, isNull ? "eq" : "ne", null),
    isFlag: true,
  },
  // The spellings of django-filter.
  exact: {
    words: "is",
    fits: (_, listed) => listed.includes("eq"),
    operand: oneValue,
    condition: (field, value) => is(field, "eq", value),
    unlisted: true,
  },
  icontains: {
    words: "contains",
    fits: ({ schema }, listed) => listed.includes("contains") && schema.type === "string",
    operand: () => ({ type: "string" }),
    condition: (field, value) => is(field, "contains", value),
    unlisted: true,
  },
  startswith: {
    words: "starts with",
    fits: ({ schema }, listed) => listed.includes("contains") && schema.type === "string",
    operand: () => ({ type: "string" }),
    // As a range, which an index serves. No text goes on with the last code point.
    condition: (field, start: string) => ({ and: [is(field, "gte", start), is(field, "lt", `${start}\u{10FFFF}`)] }),
    unlisted: true,
  },
  range: {
    words: "is between",
    fits: (_, listed) => listed.includes("gte") && listed.includes("lte"),
    operand: manyValues,
    refusal: (bounds: unknown[]) => (bounds.length === 2 ? undefined : "Give two bounds, as in 1,5."),
    condition: (field, [from, to]: unknown[]) => ({ and: [is(field, "gte", from), is(field, "lte", to)] }),
    unlisted: true,
  },
};

function is(field: string, op: Operator, value: unknown): Condition {
  return { field, op, value };
}

function isScalar({ schema: { type } }: Filtered): boolean {
  return type === "string" || type === "integer" || type === "number";
}

function isOrdered({ schema, isKey }: Filtered): boolean {
  const isNumber = schema.type === "integer" || schema.type === "number";
  return !schema.enum && !isKey && (isNumber || !!formatOf(schema)?.isOrdered);
}

function isFreeText({ schema, isKey, toStored }: Filtered): boolean {
  return schema.type === "string" && !schema.enum && !formatOf(schema) && !isKey && !toStored;
}

/** A field's bounds do not hold for what it is compared with: `?age__lt=1000` is a fair question. */
function oneValue(schema: JsonSchema): JsonSchema {
  return {
    type: [schema.type ?? "string"].flat()[0],
    ...(formatOf(schema) && { format: schema.format }),
    ...(schema.enum && { enum: schema.enum }),
  };
}

function manyValues(schema: JsonSchema): JsonSchema {
  return { type: "array", items: oneValue(schema) };
}

// A schema as a list of plain ones, each of one type and with no reference or union at its top.

import { isSame, mapValues } from "../../values/plain-data.ts";
import type { Part } from "./comparison.ts";
import { partOf, target } from "./comparison.ts";

const ALL_TYPES = ["null", "boolean", "number", "string", "array", "object"];
const MOST_DEPTH = 32;

/** Keywords that say nothing of which values are valid. */
export const NOTES: RegExp =
  /^(title|description|examples?|deprecated|readOnly|writeOnly|default|discriminator|externalDocs|xml|\$(schema|id|comment|defs)|x-.*)$/;

/** It stands for what could not be worked out. */
export const UNREADABLE = "restline.unreadable";

export function alternativesOf(schema: unknown, document: Part): Part[] {
  return spread(schema, document, 0).flatMap((each) => {
    const values = valuesOf(each);
    const types = each.type ? [each.type].flat() : values ? [...new Set(values.map(typeOfValue))] : ALL_TYPES;
    return [...types, ...(each.nullable ? ["null"] : [])].flatMap((type) => {
      const own =
        values?.filter((value) => isOfType(typeOfValue(value), type)) ??
        { null: [null], boolean: [true, false] }[`${type}`];
      const { const: _, nullable, ...rest } = each;
      return own?.length === 0 ? [] : [{ ...rest, type, enum: own }];
    });
  });
}

export function isOfType(type: unknown, wider: unknown): boolean {
  return type === wider || (type === "integer" && wider === "number");
}

function typeOfValue(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : Number.isInteger(value) ? "integer" : typeof value;
}

function valuesOf(schema: Part): unknown[] | undefined {
  return "const" in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function spread(schema: unknown, document: Part, depth: number): Part[] {
  if (schema === false) return [];
  if (depth > MOST_DEPTH) return [{ [UNREADABLE]: "a reference to itself" }];
  const { $ref, allOf = [], anyOf, oneOf, ...own } = partOf(schema);
  const inner = (each: unknown) => spread(each, document, depth + 1);
  const factors = [
    ...(typeof $ref === "string" ? [inner(target($ref, document) ?? { [UNREADABLE]: $ref })] : []),
    ...(allOf as unknown[]).map(inner),
    ...[anyOf, oneOf].flatMap((union) => (Array.isArray(union) ? [union.flatMap(inner)] : [])),
  ];
  return factors.reduce((all, factor) => all.flatMap((one) => factor.flatMap((other) => both(one, other))), [own]);
}

/** The schema of the values that pass both, unless there are none. */
function both(one: Part, other: Part): Part[] {
  const merged = { ...other, ...one };
  for (const key of Object.keys(one).filter(
    (key) => key in other && !NOTES.test(key) && !isSame(one[key], other[key]),
  )) {
    const [mine, theirs] = [[one[key]].flat(), [other[key]].flat()];
    if (key === "required") merged[key] = [...mine, ...theirs];
    else if (key === "type")
      merged[key] = [
        ...mine.filter((type) => theirs.some((wider) => isOfType(type, wider))),
        ...theirs.filter((type) => type === "integer" && mine.includes("number")),
      ];
    else if (key === "enum") merged[key] = mine.filter((value) => theirs.some((twin) => isSame(value, twin)));
    else if (key === "properties") {
      const [first, second] = [partOf(one[key]), partOf(other[key])];
      merged[key] = mapValues({ ...first, ...second }, (_, name) => ({
        allOf: [first[name] ?? true, second[name] ?? true],
      }));
    } else if (/^(min|exclusiveMin)/.test(key)) merged[key] = Math.max(Number(one[key]), Number(other[key]));
    else if (/^(max|exclusiveMax)/.test(key)) merged[key] = Math.min(Number(one[key]), Number(other[key]));
    else merged[UNREADABLE] = `two values of "${key}"`;
  }
  return [merged];
}

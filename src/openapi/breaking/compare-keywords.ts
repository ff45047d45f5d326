// Holds one plain schema against another, in all but the schemas inside them.

import { toJson } from "../../values/json.ts";
import { isSame } from "../../values/plain-data.ts";
import { type BreakingChange, change, type Direction, type Part, unexpected } from "./comparison.ts";
import { NOTES } from "./intersection.ts";
import type { References } from "./references.ts";

/** The keywords that bound a value, by its type. */
const BOUNDS: Record<string, [lower: string, upper: string]> = {
  string: ["minLength", "maxLength"],
  array: ["minItems", "maxItems"],
  object: ["minProperties", "maxProperties"],
  number: ["minimum", "maximum"],
  integer: ["minimum", "maximum"],
};
const JUDGED =
  /^(type|enum|properties|required|additionalProperties|items|(min|max)(imum|Length|Items|Properties)|exclusiveM..imum|pattern|format|multipleOf|uniqueItems)$/;

export function compareKeywords(
  sent: Part,
  taken: Part,
  direction: Direction,
  references: References,
): BreakingChange[] {
  const isDefaultChanged = direction === "request" && "default" in sent && !isSame(sent.default, taken.default);
  const unknown = Object.keys({ ...sent, ...taken }).filter(
    (key) => !JUDGED.test(key) && !NOTES.test(key) && !references.isUnchanged(sent[key], taken[key]),
  );
  return [
    ...(isDefaultChanged ? change("", "default_changed", `The default is no longer ${toJson(sent.default)}.`) : []),
    ...unknown.flatMap((key) => change("", "cannot_judge", `The keyword "${key}" has changed, and is not compared.`)),
    ...compareLimits(sent, taken, direction),
    ...compareForms(sent, taken, direction),
  ];
}

export function compareValues(sent: Part, taken: Part, direction: Direction): BreakingChange[] {
  const [values, listed] = [sent.enum, taken.enum] as (unknown[] | undefined)[];
  if (!listed) return [];
  if (!values) return unexpected(direction, "", "value_changed", "a value that is not listed");
  return values
    .filter((value) => !listed.some((each) => isSame(each, value)))
    .flatMap((value) => unexpected(direction, "", "value_changed", `the value ${toJson(value)}`));
}

function compareLimits(sent: Part, taken: Part, direction: Direction): BreakingChange[] {
  const bounds = BOUNDS[`${sent.type}`] ?? [];
  const [value] = (sent.enum ?? []) as unknown[];
  const broken: string[] = bounds.filter(
    (key, isUpper) => reachOf(sent, key, !!isUpper, sent.type) > reachOf(taken, key, !!isUpper, sent.type),
  );
  if (isNumber(sent) && taken.multipleOf && Number(value ?? sent.multipleOf) % Number(taken.multipleOf) !== 0) {
    broken.push("multipleOf");
  }
  if (sent.type === "array" && taken.uniqueItems && !sent.uniqueItems) broken.push("uniqueItems");
  const age = direction === "request" ? "new" : "old";
  return broken.flatMap((key) => unexpected(direction, "", "limit_changed", `a value beyond the ${age} "${key}"`));
}

function compareForms(sent: Part, taken: Part, direction: Direction): BreakingChange[] {
  const keys = sent.type === "string" ? ["pattern", "format"] : isNumber(sent) ? ["format"] : [];
  return keys
    .filter((key) => taken[key] && taken[key] !== sent[key])
    .flatMap((key) =>
      key === "pattern" && (sent[key] || sent.enum)
        ? change("", "cannot_judge", "The pattern has changed, and patterns are not compared.")
        : unexpected(direction, "", `${key}_changed`, `a value that is not of the ${key} ${taken[key]}`),
    );
}

function isNumber({ type }: Part): boolean {
  return type === "number" || type === "integer";
}

/** How far a schema lets values go past a kind of bound. A greater number is further out, on either side. */
function reachOf(schema: Part, key: string, isUpper: boolean, type: unknown): number {
  const sign = isUpper ? 1 : -1;
  const [value, other] = (schema.enum ?? []) as unknown[];
  if (other === undefined && (typeof value === "number" || typeof value === "string")) {
    return sign * (typeof value === "number" ? value : [...value].length);
  }
  const isNumber = key.endsWith("imum");
  const inclusive = schema[key] === undefined ? (isNumber || isUpper ? Infinity : 0) : sign * Number(schema[key]);
  const exclusive = isNumber ? schema[isUpper ? "exclusiveMaximum" : "exclusiveMinimum"] : undefined;
  const edge = typeof exclusive === "number" ? sign * exclusive : Infinity;
  if (type === "integer") return Math.min(Math.floor(inclusive), Math.ceil(edge) - 1);
  return Math.min(
    inclusive,
    edge === Infinity ? edge : edge - Math.max(Math.abs(edge) * Number.EPSILON, Number.MIN_VALUE),
  );
}

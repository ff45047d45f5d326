import type { JsonSchema } from "../../values/json-schema.ts";
import type { Outcome } from "../plan/param.ts";
import { readParam } from "../plan/param.ts";
import type { Address } from "../plan/plan.ts";

/** What the text in a path can stand for. */
export function lookupValues({ schema }: Address, text: string): unknown[] {
  const types = schema?.type ? [schema.type] : ["string", "integer"];
  return types.flatMap((type) => {
    const outcome = readAddress(text, { type, format: schema?.format });
    return outcome.message === undefined ? [outcome.value] : [];
  });
}

/** A number has one spelling, so that an item has one address. */
export function readAddress(text: string, schema: JsonSchema): Outcome {
  const outcome = readParam(text, schema);
  const isOtherSpelling =
    outcome.message === undefined && typeof outcome.value !== "string" && `${outcome.value}` !== text;
  return isOtherSpelling ? { message: `Write it as ${outcome.value}.` } : outcome;
}

/** No URL can hold an empty segment, or one of dots. */
export function isAddress(value: unknown): boolean {
  return !/^\.{0,2}$/.test(`${value ?? ""}`);
}

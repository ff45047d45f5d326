import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { Outcome } from "../plan/param.ts";
import { readParam } from "../plan/param.ts";
import type { Address, Plan } from "../plan/plan.ts";
import { keyText } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { dayOf } from "../repository/times.ts";

/** The stored values that a name in a path or a body can stand for. A converted field goes by the form that is shown. */
export function valuesNamed(plan: Plan, address: Omit<Address, "param">, text: string, ctx: Context): unknown[] {
  const values = lookupValues(address, text);
  const { toStored, toShown } = plan.converted.get(address.field) ?? {};
  if (!toStored || !toShown) return values;
  return values.map((value) => {
    const stored = toStored(value, ctx) ?? null;
    return stored !== null && `${toShown(stored, ctx)}` === `${value}` ? stored : value;
  });
}

/** What stands for a row in its own path. */
export function addressOfRow(plan: Plan, row: AnyRow, ctx: Context): string {
  return textOf(plan, plan.lookup.field, row[plan.lookup.field], ctx);
}

/** A stored value of one field, as clients write it. */
export function textOf(plan: Plan, field: string, stored: unknown, ctx: Context): string {
  if (stored === null || stored === undefined) return "";
  const text = keyText(plan.converted.get(field)?.toShown?.(stored, ctx) ?? stored);
  return stored instanceof Date && plan.comparedAs.get(field) === "day" ? dayOf(text) : text;
}

/** What the text in a path can stand for. */
export function lookupValues({ schema }: Pick<Address, "schema">, text: string): unknown[] {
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

export function refuseMissing({ name }: Plan): never {
  refuse(404, "not_found", `There is no such item in ${name}.`, { extensions: { resource: name } });
}

import type { Condition, Operator } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, warn } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { FieldInfo } from "../plan/fields.ts";
import { comparisonOf } from "../plan/fields.ts";
import type { Filter, Reached } from "../plan/list-parts.ts";
import type { Comparison } from "../repository/repository.ts";
import { mapComparisons } from "../repository/repository.ts";
import { refuseParam } from "./params.ts";
import type { Owner } from "./paths.ts";
import { reach } from "./paths.ts";

export type FilterOperator = Operator | "isnull";

/** Names of fields, each with all the operators of its type; or by name its operators, or a function of the text. */
export type Filters<Name extends string, Ctx, Given extends PropertyKey = string> =
  | readonly Name[]
  // `Given` is the keys of what was passed. A list is held against the names alone, so that its error spells them out.
  | (typeof Symbol.iterator extends Given ? never : FiltersByName<Name, Ctx, Given>);

type FiltersByName<Name, Ctx, Given extends PropertyKey> = {
  [Key in Given]:
    | FilterFunction<Ctx>
    | (Key extends Name ? FilterChoice : string extends Given ? FilterChoice : { "a function, or one of": Name });
};

type FilterChoice = true | readonly FilterOperator[];

type FilterFunction<Ctx> = (value: string, ctx: Ctx) => MaybePromise<Condition>;

export function filtersOf(options: Filters<string, Context>, owner: Owner): Filter[] {
  const entries = Array.isArray(options) ? options.map((name) => [name, true] as const) : Object.entries(options);
  return entries.flatMap(([name, given]): Filter[] => {
    if (typeof given === "function") return [{ name, suffix: "", schema: { type: "string" }, condition: given }];
    const reached = reach(owner, name, "filters");
    if (isHidden(owner.fields, name, "filters")) return [];
    const { field, info } = reached;
    const operators: readonly FilterOperator[] = given === true ? operatorsOf(info) : given;
    if (!operators.length) misuse(`"${name}" has no type that can be filtered on. Give it a function in "filters".`);
    const own = operators.map(
      (op): Omit<Filter, "name"> => ({
        suffix: op === "eq" ? "" : `__${op}`,
        schema: operandOf(info.schema, op),
        condition: (value) =>
          op === "isnull" ? { field, op: value ? "eq" : "ne", value: null } : { field, op, value },
      }),
    );
    const others = djangoLookups(field, info, operators).filter(
      ({ suffix }) => !entries.some(([other]) => other === name + suffix),
    );
    return [...own, ...others.map((filter) => ({ ...filter, unlisted: true }))].map((filter) => ({
      ...filter,
      name,
      condition: async (value, ctx) => {
        const isNullTest = filter.suffix === "__isnull";
        const operand = isNullTest ? value : await storedOperand(info, value, ctx, name + filter.suffix);
        return onOwnRows(reached, await filter.condition(operand as never, ctx), ctx);
      },
    }));
  });
}

async function storedOperand(info: FieldInfo, value: unknown, ctx: Context, param: string): Promise<unknown> {
  if (!info.toStored) return value;
  if (Array.isArray(value)) return Promise.all(value.map((each) => storedOperand(info, each, ctx, param)));
  return (await info.toStored(value, ctx)) ?? refuseParam(param, "This value is not valid.");
}

/** Across a relation, "is not" and "is null" hold where no related row has the value, or any value. */
async function onOwnRows({ through, info }: Reached, where: Condition, ctx: Context): Promise<Condition> {
  if (!through) return where;
  const typed = mapComparisons(where, (each) => ({ ...each, as: comparisonOf(info) }));
  const { op, value } = typed as Partial<Comparison>;
  if (op !== (value === null ? "eq" : "ne")) return through(typed, ctx);
  return { not: await through({ ...(typed as Comparison), op: op === "eq" ? "ne" : "eq" }, ctx) };
}

/** The spellings of django-filter that tell no more than the operators on offer do. */
function djangoLookups(
  field: string,
  { schema }: FieldInfo,
  operators: readonly FilterOperator[],
): Omit<Filter, "name">[] {
  const lookups: Omit<Filter, "name">[] = [];
  const is = (op: Operator, value: unknown): Condition => ({ field, op, value });
  const operand = operandOf(schema, "eq");
  for (const suffix of operators.includes("eq") ? ["__exact", "__eq"] : []) {
    lookups.push({ suffix, schema: operand, condition: (value) => is("eq", value) });
  }
  if (operators.includes("contains") && schema.type === "string") {
    const text = { type: "string" };
    lookups.push({ suffix: "__icontains", schema: text, condition: (value) => is("contains", value) });
    // As a range, which an index serves. No text goes on with the last code point.
    const startsWith = (value: string) => ({ and: [is("gte", value), is("lt", `${value}\u{10FFFF}`)] });
    lookups.push({ suffix: "__startswith", schema: text, condition: startsWith });
  }
  if (operators.includes("gte") && operators.includes("lte")) {
    lookups.push({
      suffix: "__range",
      schema: { type: "array", items: operand },
      finish: (value: unknown[]) => (value.length === 2 ? { value } : { message: "Give two bounds, as in 1,5." }),
      condition: ([from, to]: unknown[]) => ({ and: [is("gte", from), is("lte", to)] }),
    });
  }
  return lookups;
}

function operatorsOf({
  schema: { type, format, enum: choices },
  nullable,
  optional,
  isKey,
  toStored,
}: FieldInfo): FilterOperator[] {
  const operators: FilterOperator[] = [];
  const isOrdered =
    !choices &&
    !isKey &&
    (type === "integer" || type === "number" || /^(date|date-time|int64|decimal|time-local)$/.test(`${format}`));
  if (type === "boolean") operators.push("eq");
  else if (type === "array") operators.push("contains");
  else if (type === "string" || type === "integer" || type === "number") operators.push("eq", "ne", "in");
  if (isOrdered) operators.push("lt", "lte", "gt", "gte");
  else if (type === "string" && !choices && format !== "uuid" && !isKey && !toStored) operators.push("contains");
  if (type && (nullable || optional)) operators.push("isnull");
  return operators;
}

/** A field's bounds do not hold for what it is compared with: `?age__lt=1000` is a fair question. */
function operandOf(schema: JsonSchema, op: FilterOperator): JsonSchema {
  if (op === "isnull") return { type: "boolean" };
  if (op === "in") return { type: "array", items: operandOf(schema, "eq") };
  if (op === "contains") return schema.items ? operandOf(schema.items, "eq") : { type: "string" };
  const format = /^(date|date-time|uuid|int64|decimal|time-local)$/.test(`${schema.format}`)
    ? { format: schema.format }
    : {};
  return { type: [schema.type ?? "string"].flat()[0], ...format, ...(schema.enum && { enum: schema.enum }) };
}

/** A write-only field of another library's schema is described, but never sent. */
export function isHidden(fields: ReadonlyMap<string, FieldInfo>, name: string, option: string): boolean {
  const isWriteOnly = !!fields.get(name)?.writeOnly;
  if (isWriteOnly) warn(`"${option}" names "${name}", which is write-only, so it is not offered. Take it out.`);
  return isWriteOnly;
}

import type { Condition, Operator } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, warn } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { OperatorRules } from "../../schema/filter-operators.ts";
import { FILTER_OPERATORS } from "../../schema/filter-operators.ts";
import type { FieldInfo } from "../plan/fields.ts";
import { comparisonOf } from "../plan/fields.ts";
import type { Filter, Reached } from "../plan/list-parts.ts";
import type { Comparison } from "../repository/repository.ts";
import { mapComparisons } from "../repository/repository.ts";
import { refuseParam } from "./params.ts";
import type { Owner } from "./paths.ts";
import { reach, shownInFor } from "./paths.ts";

export type FilterOperator = Operator | "isnull";

/** Names of fields, each with all the operators of its type; or by name its operators, a function of the text, or the field that it must equal. */
export type Filters<Name extends string, Ctx, Given extends PropertyKey = string> =
  | readonly Name[]
  // `Given` is the keys of what was passed. A list is held against the names alone, so that its error spells them out.
  | (typeof Symbol.iterator extends Given ? never : FiltersByName<Name, Ctx, Given>);

type FiltersByName<Name, Ctx, Given extends PropertyKey> = {
  [Key in Given]:
    | FilterFunction<Ctx>
    | Name
    | (Key extends Name ? FilterChoice : string extends Given ? FilterChoice : { "a function, or one of": Name });
};

type FilterChoice = true | readonly FilterOperator[];

type FilterFunction<Ctx> = (value: string, ctx: Ctx) => MaybePromise<Condition>;

export function filtersOf(options: Filters<string, Context>, owner: Owner): Filter[] {
  const entries = Array.isArray(options) ? options.map((name) => [name, true] as const) : Object.entries(options);
  return entries.flatMap(([name, given]): Filter[] => {
    if (typeof given === "function") {
      return [
        {
          name,
          suffix: "",
          field: name,
          schema: { type: "string" },
          condition: given,
          shownIn: shownInFor(owner, name),
        },
      ];
    }
    const [field, operators] = typeof given === "string" ? [given, ["eq"]] : [name, given];
    const reached = reach(owner, field, "filters");
    if (isHidden(owner.fields, field, "filters")) return [];
    const listed = operators === true ? operatorsOf(reached.info) : (operators as readonly string[]);
    if (!listed.length) misuse(`"${name}" has no type that can be filtered on. Give it a function in "filters".`);
    const filterWith = (op: string, suffix: string, unlisted?: boolean): Filter => ({
      ...filterBy(rulesOf(op), reached, name + suffix),
      name,
      suffix,
      field,
      unlisted,
      takesSeveral: !suffix,
    });
    const others = otherSpellings(reached.info, listed).filter(
      (op) => !entries.some(([other]) => other === `${name}__${op}`),
    );
    return [
      ...listed.map((op) => filterWith(op, op === "eq" ? "" : `__${op}`)),
      ...others.map((op) => filterWith(op, `__${op}`, true)),
    ];
  });
}

function operatorsOf(info: FieldInfo): string[] {
  const entries = Object.entries(FILTER_OPERATORS);
  return entries.filter(([, { unlisted, fits }]) => !unlisted && fits(info, [])).map(([op]) => op);
}

/** Those that are taken without being listed. `eq` is listed with no suffix, and taken with one. */
function otherSpellings(info: FieldInfo, listed: readonly string[]): string[] {
  const entries = Object.entries(FILTER_OPERATORS).filter(([op]) => !listed.includes(op));
  const unlisted = entries.filter(([, { unlisted, fits }]) => unlisted && fits(info, listed)).map(([op]) => op);
  return listed.includes("eq") ? ["eq", ...unlisted] : unlisted;
}

/** A name that the table lacks goes to the repository as it is, since an app's own may know it. */
function rulesOf(op: string): OperatorRules {
  const equal = FILTER_OPERATORS.eq as OperatorRules;
  return FILTER_OPERATORS[op] ?? { ...equal, condition: (field, value) => ({ field, op: op as Operator, value }) };
}

function filterBy(rules: OperatorRules, reached: Reached, param: string): Omit<Filter, "name" | "suffix" | "field"> {
  const { field, info } = reached;
  return {
    schema: rules.operand(info.schema),
    shownIn: reached.shownIn,
    finish(value) {
      const message = rules.refusal?.(value);
      return message ? { message } : { value };
    },
    async condition(value, ctx) {
      const operand = rules.isFlag ? value : await storedOperand(info, value, ctx, param);
      const { condition } = rules === FILTER_OPERATORS.eq && Array.isArray(value) ? rulesOf("in") : rules;
      return onOwnRows(reached, condition(field, operand as never), ctx);
    },
  };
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

/** A write-only field of another library's schema is described, but never sent. */
export function isHidden(fields: ReadonlyMap<string, FieldInfo>, name: string, option: string): boolean {
  const isWriteOnly = !!fields.get(name)?.writeOnly;
  if (isWriteOnly) warn(`"${option}" names "${name}", which is write-only, so it is not offered. Take it out.`);
  return isWriteOnly;
}

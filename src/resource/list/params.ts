import { refuse } from "../../core/contracts/errors.ts";
import type { SchemaIssue, StandardSchema } from "../../core/contracts/schema.ts";
import { contextIn, schemaOf, validationIn } from "../../schema/schemas.ts";
import { nearestName } from "../../values/nearest.ts";
import type { Data } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import type { Outcome, Param } from "../plan/param.ts";
import { readParam } from "../plan/param.ts";
import { byParamNames } from "./param-names.ts";

interface QueryRules {
  /** It may refuse a name that is none of the parameters. */
  judgeOther?(name: string): string | undefined;
  /** Each name must be one of the parameters. */
  closed?: boolean;
  /** Each name must be one of the parameters, and have a value. So it is too when it is validated as `strict`. */
  needsValues?: boolean;
}

/** The schema of a query, from its parameters by name. */
export function querySchema(
  params: ReadonlyMap<string, Param>,
  { judgeOther, closed, needsValues }: QueryRules = {},
): StandardSchema {
  const listed = [...params].filter(([, { unlisted }]) => !unlisted);
  const properties = Object.fromEntries(listed.map(([name, { schema, listedAs = schema }]) => [name, listedAs]));
  const names = [...params.keys()];
  const isPlain = (query: Data) => !Object.getOwnPropertyNames(query).some((name) => /[[.:]/.test(name));
  const judgeUnknown = (name: string, mustBeKnown?: boolean) =>
    judgeOther?.(name) ?? judgeMember(name, params) ?? (mustBeKnown ? noSuchParam(name, names) : undefined);
  const schema = schemaOf(
    () => ({ type: "object", properties }),
    (given, options) => {
      const query = given as Data;
      const isStrict = needsValues || !!validationIn(options).strict;
      const value: Data = {};
      const issues: SchemaIssue[] = [];
      const named = isPlain(query) ? query : byParamNames(query, names, contextIn(options).policies.limits.depth);
      for (const [name, sent] of Object.entries(named)) {
        const param = params.get(name);
        // A form sends its empty inputs too.
        const isEmpty = sent === "" || sent === undefined || sent === null;
        if (isEmpty && !isStrict && (param || !closed)) continue;
        // An `upQuery` that renames a parameter gives this for one that was not sent.
        if (sent === undefined) continue;
        const outcome = !param
          ? { message: judgeUnknown(name, isStrict || closed) }
          : Object.hasOwn(value, param.key)
            ? { message: "Give this parameter once, under one of its names." }
            : outcomeOf(param, sent, isStrict);
        if (outcome.message) issues.push({ code: "invalid", message: outcome.message, path: [name] });
        else if (param && "value" in outcome) value[param.key] = outcome.value;
      }
      return issues.length ? { issues } : { value };
    },
  );
  return Object.assign(schema, { readsNames: true });
}

function outcomeOf({ schema, finish, word, repeats }: Param, sent: unknown, needsValue: boolean): Outcome {
  if (needsValue && [sent].flat().some((each) => `${each ?? ""}`.trim() === ""))
    return { message: "Give this filter a value." };
  const isSeveral = repeats && Array.isArray(sent) && sent.length > 1;
  const outcome = word && sent === word ? { value: word } : readParam(sent, isSeveral ? { items: schema } : schema);
  return outcome.message === undefined && finish ? finish(outcome.value as never) : outcome;
}

function noSuchParam(name: string, names: readonly string[]): string {
  const nearest = nearestName(name, names);
  return `There is no such parameter.${nearest ? ` Did you mean "${nearest}"?` : ""}`;
}

/** `page[size]` is no other parameter, but a wrong shape of `page`. */
function judgeMember(name: string, params: ReadonlyMap<string, Param>): string | undefined {
  const [stem = ""] = name.split("__");
  return stem !== name && params.has(stem) ? `"${stem}" has no members.` : undefined;
}

export function refuseParam(name: string, detail: string, code = "invalid"): never {
  const pointer = pointerTo(name);
  refuse(400, "invalid_query", `Invalid query: ${pointer}: ${detail}`, {
    errors: [{ pointer, code, detail }],
  });
}

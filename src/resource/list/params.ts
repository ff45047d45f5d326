import { refuse } from "../../core/contracts/errors.ts";
import type { SchemaIssue, StandardSchema } from "../../core/contracts/schema.ts";
import { contextIn, schemaOf, validationIn } from "../../schema/schemas.ts";
import type { Data } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import type { Outcome, Param } from "../plan/param.ts";
import { readParam } from "../plan/param.ts";
import { byParamNames } from "./param-names.ts";

/**
 * The schema of a query, from its parameters by name. `judgeOther` may refuse one that is not among them.
 * When it is validated as `strict`, each must be among them and have a value.
 */
export function querySchema(
  params: ReadonlyMap<string, Param>,
  judgeOther: (name: string) => string | undefined = () => undefined,
  needsValues = false,
): StandardSchema {
  const listed = [...params].filter(([, { unlisted }]) => !unlisted);
  const properties = Object.fromEntries(listed.map(([name, { schema }]) => [name, schema]));
  const names = [...params.keys()];
  const isPlain = (query: Data) => !Object.getOwnPropertyNames(query).some((name) => /[[.:]/.test(name));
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
        if (isEmpty && !isStrict) continue;
        // An `upQuery` that renames a parameter gives this for one that was not sent.
        if (sent === undefined && !needsValues) continue;
        const outcome = param
          ? outcomeOf(param, sent, isStrict)
          : {
              message:
                judgeOther(name) ?? judgeMember(name, params) ?? (isStrict ? "There is no such parameter." : undefined),
            };
        if (outcome.message) issues.push({ code: "invalid", message: outcome.message, path: [name] });
        else if (param && "value" in outcome) value[param.key] = outcome.value;
      }
      return issues.length ? { issues } : { value };
    },
  );
  return Object.assign(schema, { readsNames: true });
}

function outcomeOf({ schema, finish, word }: Param, sent: unknown, needsValue: boolean): Outcome {
  if (needsValue && [sent].flat().some((each) => `${each ?? ""}`.trim() === ""))
    return { message: "Give this filter a value." };
  const outcome = word && sent === word ? { value: word } : readParam(sent, schema);
  return outcome.message === undefined && finish ? finish(outcome.value as never) : outcome;
}

/** `page[size]` is no other parameter, but a wrong shape of `page`. */
function judgeMember(name: string, params: ReadonlyMap<string, Param>): string | undefined {
  const [stem = ""] = name.split("__");
  return stem !== name && params.has(stem) ? `"${stem}" has no members.` : undefined;
}

export function refuseParam(name: string, detail: string): never {
  const pointer = pointerTo(name);
  refuse(400, "invalid_query", `Invalid query: ${pointer}: ${detail}`, {
    errors: [{ pointer, code: "invalid", detail }],
  });
}

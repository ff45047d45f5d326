// A list passes over a parameter that is misspelt or empty. In a bulk delete that would remove more than was meant.

import { attempt } from "../../core/contracts/maybe-promise.ts";
import type { SchemaResult, StandardSchema } from "../../core/contracts/schema.ts";
import { contextIn, withValidate } from "../../schema/schemas.ts";
import { isSame } from "../../values/plain-data.ts";
import type { NameIn } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { IsOffered } from "./list-query.ts";
import { narrowingParams } from "./list-query.ts";
import { querySchema } from "./params.ts";
import { shortForms } from "./spellings.ts";

/** The query of a bulk delete, in which every parameter must be a filter and have a value. */
export function bulkQuery(plan: Plan, nameIn: NameIn, isOffered: IsOffered): StandardSchema {
  const narrowing = new Map(narrowingParams(plan, nameIn, isOffered));
  const params = new Map([...narrowing, ...shortForms(plan, narrowing, nameIn)]);
  const schema = querySchema(params, { judgeOther: () => "There is no such filter.", needsValues: true });
  return withValidate(schema, (query, options) => {
    const { request, query: left } = contextIn(options);
    const taken = [...new URL(request.url).searchParams.keys()].find((name) => params.has(name) && !(name in left));
    if (taken) return refusalOf(taken, "Another part of this API takes this parameter, so it cannot be a filter here.");
    return schema["~standard"].validate(query, options);
  });
}

/** A version adapter may drop a parameter on its way. So each is left out once, and must be missed. */
export function withNoneIdle(schema: StandardSchema): StandardSchema {
  return withValidate(schema, async (query, options) => {
    const result = await schema["~standard"].validate(query, options);
    if (result.issues) return result;
    for (const name of Object.getOwnPropertyNames(query)) {
      const { [name]: _, ...others } = query as AnyRow;
      const without = await attempt(
        () => schema["~standard"].validate(others, options),
        () => ({ issues: [] }),
      );
      if (!without.issues && isSame(without.value, result.value))
        return refusalOf(name, "This filter has no effect here.");
    }
    return result;
  });
}

function refusalOf(name: string, message: string): SchemaResult<never> {
  return { issues: [{ code: "invalid", message, path: [name] }] };
}

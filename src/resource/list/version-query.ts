// A list's query in one of several versions: no filter is passed over, and none reads what the version does not show.

import type { Context } from "../../core/contracts/context.ts";
import { after, firstResult } from "../../core/contracts/maybe-promise.ts";
import type { SchemaIssue, SchemaResult, StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { onceFor } from "../../core/door.ts";
import { NO_SUCH_FIELD } from "../../schema/renames.ts";
import { validationIn, withValidate } from "../../schema/schemas.ts";
import type { Data } from "../../values/plain-data.ts";
import { isSame } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import { isShownInVersion, seemsShownInVersion } from "../view/in-version.ts";
import { refuseParam } from "./params.ts";

export type Options = Parameters<StandardSchema["~standard"]["validate"]>[1];

/** A field that a query reads, and the key of the parameter which does so. */
interface Use {
  key: string;
  field: string;
}

/**
 * Refuses a filter or an ordering by a field that the version does not show. `plain` is the query without any `upQuery`.
 * What an `upQuery` makes of another parameter, or the version's own `query` declares, is the app's own choice.
 */
export function withShownFieldsOnly(plan: Plan, query: StandardSchema, plain: StandardSchema = query): StandardSchema {
  const declared = query === plain ? [] : declaredBy(query);
  return withValidate(query, (sent, options) =>
    after(query["~standard"].validate(sent, options), (result) => {
      const { ctx } = validationIn(options);
      if (result.issues || !ctx?.version) return result;
      const value = result.value as Data;
      const issueOf = ({ key, field }: Use): SchemaIssue | undefined => {
        const [name] =
          entriesOf(sent).find(([name, given]) => {
            const own = declared.includes(name) ? {} : (readAlone(plain, name, given, options).value ?? {});
            const isAsSent = key === "ordering" || isSame(own[key], value[key]);
            return isAsSent && usesIn(plan, own).some((use) => use.key === key && use.field === field);
          }) ?? [];
        return name ? { code: "other_version", message: NO_SUCH_FIELD, path: [name] } : undefined;
      };
      const first = firstResult(usesIn(plan, value), (use) =>
        after(seemsShownInVersion(plan, use.field, ctx), (isShown) => {
          const issue = isShown ? undefined : issueOf(use);
          if (isShown === false || !issue) return issue;
          doubtsOf(ctx).set(use.field, issue.path?.[0] as string);
        }),
      );
      return after(first, (issue): SchemaResult<unknown> => (issue ? { issues: [issue] } : result));
    }),
  );
}

/** The rest of that check, for the fields of which only real items can tell. */
export async function demandShownInVersion(plan: Plan, ctx: Context): Promise<void> {
  for (const [field, param] of doubtsOf(ctx)) {
    if (!(await isShownInVersion(plan, field, ctx))) refuseParam(param, NO_SUCH_FIELD, "other_version");
  }
}

/** By field, the parameter that reads it. */
function doubtsOf(ctx: Context): Map<string, string> {
  return onceFor(ctx, doubtsOf, () => new Map());
}

/** Refuses the parameters that only the `query` schemas of other versions have. */
export function refusingParams(query: StandardSchema, others: readonly string[]): StandardSchema {
  if (!others.length) return query;
  return withValidate(query, (sent, options) => {
    const isPassedOver = ([name, value]: [string, unknown]) =>
      others.includes(name) && value !== "" && isSame(readAlone(query, name, value, options).value, {});
    const issues = entriesOf(sent)
      .filter(isPassedOver)
      .map(([name]) => ({ code: "other_version", message: "This version has no such parameter.", path: [name] }));
    return issues.length ? { issues } : query["~standard"].validate(sent, options);
  });
}

/** What one of a resource's own queries, which never wait, makes of one parameter. */
export function readAlone(
  query: StandardSchema,
  name: string,
  value: unknown,
  options: Options,
): { value?: Data; issues?: readonly SchemaIssue[] } {
  return query["~standard"].validate({ [name]: value }, options) as SchemaResult<Data>;
}

export function entriesOf(query: unknown): [string, unknown][] {
  return Object.getOwnPropertyNames(query).map((name) => [name, (query as Data)[name]]);
}

export function declaredBy(query: StandardSchema): string[] {
  return Object.keys(jsonSchemaOf(query, "input")?.properties ?? {});
}

function usesIn({ filters, ordering }: Plan, query: Data): Use[] {
  const asked = filters.filter(({ name, suffix }) => Object.hasOwn(query, name + suffix));
  const orders = Array.isArray(query.ordering) ? query.ordering.map((name) => `${name}`.replace(/^-/, "")) : [];
  return [
    ...asked.map(({ name, suffix, field }) => ({ key: name + suffix, field })),
    ...orders.filter((field) => ordering.has(field)).map((field) => ({ key: "ordering", field })),
  ];
}

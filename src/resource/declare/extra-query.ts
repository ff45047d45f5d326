// The query of an extra action: its own parameters, and beside them those of the resource that it takes too.

import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { after } from "../../core/contracts/maybe-promise.ts";
import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { checkInput, contextFor, isInVersion } from "../../core/door.ts";
import { contextIn, schemaOf } from "../../schema/schemas.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { shapeOf } from "../../values/json-schema.ts";
import { querySchema } from "../list/params.ts";
import { namesOf } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { expandParam } from "../view/expand.ts";
import { listSchemas } from "./route-schemas.ts";

type Properties = Record<string, JsonSchema>;

/** The list's filters and search, for an action on the collection. A parameter that the action declares is its own. */
export interface ListFilters {
  describe(version: string | undefined): Properties;
  /** Those of this request, as the list reads them. */
  read(ctx: Context): Promise<AnyRow>;
}

export function listFiltersFor(plan: Plan, own: StandardSchema | undefined): ListFilters {
  const { versioning } = plan.guards.list as Route;
  const newest = listSchemas(plan);
  const variants = versioning && newest.adapters?.(newest, versioning.versions);
  const listIn = (version: string | undefined): RouteOptions =>
    variants?.find((variant) => isInVersion(variant, version)) ?? newest;
  const { ordering, direction, fields } = plan.paramNames;
  const others = new Set([...declaredBy(own), ...(newest.list?.paging ?? []), ordering, direction, fields, "expand"]);
  const filtersIn = <Value>(all: Record<string, Value>) =>
    Object.fromEntries(Object.entries(all).filter(([name]) => !others.has(stemOf(name))));
  return {
    describe: (version) => filtersIn(jsonSchemaOf(listIn(version).query as StandardSchema, "input")?.properties ?? {}),
    async read(ctx) {
      const sent = filtersIn(contextFor(ctx, ctx.route as Route, ctx.params).query);
      return (await checkInput(ctx, "query", listIn(ctx.version).query as StandardSchema, sent)) as AnyRow;
    },
  };
}

/** An action's `query` that also takes `?expand=`, unless it has a parameter of that name. */
export function withExpand(plan: Plan, own: StandardSchema | undefined): StandardSchema | undefined {
  if (!plan.expandable.length || declaredBy(own).includes("expand")) return own;
  const describe = (version: string | undefined) => {
    const nameIn = plan.views.get(version ?? "")?.nameIn ?? namesOf({});
    return Object.fromEntries(expandParam(plan, nameIn).map(([name, { schema }]) => [name, schema]));
  };
  return withParams(own, describe, (sent, ctx) =>
    checkInput(ctx, "query", querySchema(new Map(expandParam(plan, namesOf(ctx.route ?? {})))), sent),
  );
}

/** With no schema of its own, an action goes on seeing its query as it was sent. */
export function withParams(
  own: StandardSchema | undefined,
  describe: (version: string | undefined) => Properties,
  read: (sent: AnyRow, ctx: Context) => unknown = () => ({}),
): StandardSchema {
  const schema = schemaOf(
    ({ libraryOptions }) => {
      const root = own
        ? (jsonSchemaOf(own, "input", libraryOptions) ?? misuse("It has no JSON Schema."))
        : { type: "object" };
      const properties = { ...describe(libraryOptions?.version as string | undefined), ...root.properties };
      return { ...root, properties };
    },
    (given, options) => {
      const ctx = contextIn(options);
      const added = describe(ctx.version);
      const part = (isAdded: boolean) =>
        Object.fromEntries(Object.entries(given as AnyRow).filter(([name]) => stemOf(name) in added === isAdded));
      const isRaw = !own || "readsNames" in own;
      return after(own?.["~standard"].validate(isRaw ? given : part(false), options) ?? { value: given }, (result) =>
        result.issues
          ? result
          : after(read(part(true), ctx), (more) => ({ value: Object.assign(result.value as AnyRow, more) })),
      );
    },
  );
  return own ? { ...own, ...schema } : Object.assign(schema, { readsNames: true });
}

function declaredBy(schema: StandardSchema | undefined): string[] {
  const root = (schema && jsonSchemaOf(schema, "input")) ?? {};
  return shapeOf(root, root).flatMap(({ properties = {} }) => Object.keys(properties));
}

function stemOf(name: string): string {
  return name.replace(/[[:].*/, "");
}

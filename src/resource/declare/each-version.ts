// Adapters are written for one item, so they are applied to that, and each version gets its envelope and query afterwards.

import type { VersionAdapters, VersionVariant } from "../../core/contracts/policies.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import type { RouteSchemas, StandardSchema } from "../../core/contracts/schema.ts";
import type { Lowering } from "../../schema/lowering.ts";
import type { OtherNames } from "../../schema/renames.ts";
import { ofItem } from "../../schema/renames.ts";
import { raisedQuery, receiving } from "../list/raised-query.ts";
import { declaredBy, refusingParams, withShownFieldsOnly } from "../list/version-query.ts";
import type { Plan } from "../plan/plan.ts";

/** The schemas of an item in one version, and that version's names for fields, mapped to the newest. */
export type Variant = RouteSchemas & OtherNames & Lowering & Partial<Pick<VersionVariant, "renamed" | "versions">>;

type Build = (variant: Variant) => RouteOptions;

/** The last step for a version's query. `plain` has no `upQuery`, and `raised` are those of all versions that have one. */
type Finish = (query: StandardSchema, plain: StandardSchema, raised: readonly StandardSchema[]) => StandardSchema;

export function inEachVersion(
  plan: Plan,
  item: RouteSchemas,
  build: Build,
  finish: Finish = (query) => query,
): RouteOptions {
  const { adapters } = plan;
  const newest = build(item);
  if (!adapters) return newest;
  const adapted: VersionAdapters = (schemas, versions, served) => {
    const last = schemas.query && receiving(schemas.query);
    const variants: Variant[] = adapters(
      ofItem({ ...item, query: last, responses: schemas.responses }),
      versions,
      served,
    );
    const allRaised = variants.flatMap(({ query }) => (query && query !== last ? query : []));
    const queryOf = (variant: Variant, plain: StandardSchema | undefined) => {
      const raised = variant.query === last ? undefined : variant.query;
      if (!plain) return raised ?? schemas.query;
      const query = raised && raisedQuery(plan, { ...variant, raised, plain, newest: newest.query as StandardSchema });
      return finish(query ?? plain, plain, allRaised);
    };
    return variants.map((variant) => {
      const own = build(variant);
      return { ...(variant as VersionVariant), body: schemas.body, ...own, query: queryOf(variant, own.query) };
    });
  };
  return { ...newest, adapters: adapted };
}

/** The same for a route that takes the list's filters. */
export function filteredInEachVersion(plan: Plan, item: RouteSchemas, build: Build): RouteOptions {
  const schemas = inEachVersion(plan, item, build, (query, plain, raised) =>
    query === plain
      ? withShownFieldsOnly(plan, refusingParams(plain, raised.flatMap(declaredBy)))
      : withShownFieldsOnly(plan, query, plain),
  );
  // A related resource may have adapters where this one has none.
  const reachesOthers = !schemas.adapters && plan.relations.length;
  return reachesOthers ? { ...schemas, query: withShownFieldsOnly(plan, schemas.query as StandardSchema) } : schemas;
}

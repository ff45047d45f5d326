import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import type { RouteSchemas, StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { schemaOf } from "../../schema/schemas.ts";
import { shapeOf } from "../../values/json-schema.ts";
import { bulkQuery, withNoneIdle } from "../list/bulk-query.ts";
import type { IsOffered } from "../list/list-query.ts";
import { fieldsParam, listQuery } from "../list/list-query.ts";
import { judgeUsualName } from "../list/param-names.ts";
import { querySchema } from "../list/params.ts";
import { searchBody } from "../list/search-body.ts";
import { outputOf } from "../plan/fields.ts";
import { namesOf } from "../plan/names.ts";
import type { Param } from "../plan/param.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { withEchoes } from "../view/echo.ts";
import { expandParam } from "../view/expand.ts";
import type { Unadapted } from "../view/items.ts";
import { showsRelated } from "../view/items.ts";
import { showingOf } from "../view/showing.ts";
import { noteView } from "../view/versions.ts";
import type { Variant } from "./each-version.ts";
import { filteredInEachVersion, inEachVersion } from "./each-version.ts";
import { bulkBody, itemSchema, pageSchema, wrappedBody } from "./envelope.ts";

export function listSchemas(plan: Plan): RouteOptions {
  const { envelope, pagination } = plan;
  const { results = "results" } = envelope;
  const members = pagination
    ? [...(pagination.counts ? (["count"] as const) : []), "next" as const, "previous" as const]
    : [];
  return filteredInEachVersion({ ...plan, adapters: plan.listAdapters }, { response: plan.listResponse }, (variant) => {
    const item = variant.response as TwoWaySchema;
    const naming = { otherNames: variant.otherNames, isOffered: offeredIn(plan, variant) };
    const { query, info } = listQuery(plan, namesOf(variant), fieldsIn(item), naming);
    const rows = (page: unknown) => (results ? (page as AnyRow)[results] : page) as unknown[];
    // `retrieve` is declared later, and has the last word where there is one.
    if (!plan.routes.retrieve) noteView(plan, item, variant);
    const response = pageSchema(showingOf(plan, item, namesOf(variant), true), envelope, members);
    const list = { ...info, rows, item, count: envelope.count || undefined };
    return { query, response: marked(response, item, plan.listResponse), list };
  });
}

export function retrieveSchemas(plan: Plan): RouteOptions {
  return inEachVersion(plan, { response: plan.response }, (variant) => {
    const { response: item = plan.response } = variant;
    const nameIn = namesOf(variant);
    noteView(plan, item, variant);
    return {
      query: querySchema(new Map([[plan.paramNames.fields, fieldsIn(item)], ...expandParam(plan, nameIn)]), {
        judgeOther: (name) => (name === "fields" ? judgeUsualName(plan, name) : undefined),
      }),
      response: marked(itemSchema(showingOf(plan, item, nameIn), plan.envelope.item), item, plan.response),
    };
  });
}

function marked(response: StandardSchema, item: TwoWaySchema, newest: TwoWaySchema): StandardSchema & Unadapted {
  return { ...response, isUnadapted: item === newest && !!item.representation };
}

export function bulkCreateSchemas(plan: Plan, takes: StandardSchema, maxItems: number): RouteOptions {
  return inEachVersion(plan, { body: takes, response: plan.response }, (variant) => ({
    body: bulkBody(variant.body ?? takes, maxItems),
    response: pageSchema(showingOf(plan, variant.response ?? plan.response, namesOf(variant)), { results: false }, []),
    ...expandQuery(plan, variant),
  }));
}

function expandQuery(plan: Plan, variant: Variant): RouteOptions {
  return plan.expandable.length ? { query: querySchema(new Map(expandParam(plan, namesOf(variant)))) } : {};
}

/** For an action that answers with the item, and may take one. */
export function writeSchemas(plan: Plan, takes?: StandardSchema): RouteOptions {
  const key = plan.envelope.item;
  const schemas = inEachVersion(plan, { body: takes, response: plan.response }, (variant) => {
    const { body, response = plan.response } = variant;
    const isPlain = !key && !showsRelated(plan);
    return {
      ...(body && { body: key ? wrappedBody(body, key) : body }),
      response: isPlain ? response : itemSchema(showingOf(plan, response, namesOf(variant)), key),
      ...(takes && expandQuery(plan, variant)),
    };
  });
  return takes && schemas.adapters ? { ...schemas, adapters: withEchoes(plan, schemas.adapters) } : schemas;
}

/** A PATCH's body, with the query of a bulk delete. */
export function bulkUpdateSchemas(plan: Plan, takes: StandardSchema): RouteOptions {
  const [patch, choice] = [writeSchemas(plan, takes), bulkDeleteSchemas(plan)];
  const properties = { count: { type: "integer", minimum: 0, description: "The number of items that were changed." } };
  const response = schemaOf(
    () => ({ type: "object", properties, required: ["count"], additionalProperties: false }),
    (value) => ({ value }),
  );
  const { adapters: patches } = patch;
  const adapters: VersionAdapters = (schemas, versions, served) => {
    const choices = choice.adapters?.(schemas, versions, served) ?? [];
    return (patches as VersionAdapters)(schemas, versions, served).map((variant, at) => ({
      ...variant,
      query: choices[at]?.query,
      response,
    }));
  };
  return { body: patch.body, query: choice.query, response, ...(patches && { adapters }) };
}

export function bulkDeleteSchemas(plan: Plan): RouteOptions {
  const schemas = filteredInEachVersion(plan, {}, (variant) => ({
    query: bulkQuery(plan, namesOf(variant), offeredIn(plan, variant)),
    response: undefined,
  }));
  return withEachVariant(schemas, ({ query }) => ({ query: query && withNoneIdle(query) }));
}

/** A list that also takes its parameters from the body. */
export function withBodySearch(schemas: RouteOptions): RouteOptions {
  const paging = schemas.list?.paging ?? [];
  const bodyFor = ({ query }: RouteSchemas) => ({ body: searchBody(query as StandardSchema, paging) });
  return { ...withEachVariant(schemas, bodyFor), ...bodyFor(schemas), readOnly: true };
}

/** The same options, with changes to the schemas of each version that their adapters tell apart. */
export function withEachVariant(schemas: RouteOptions, change: (variant: RouteSchemas) => RouteSchemas): RouteOptions {
  const { adapters } = schemas;
  if (!adapters) return schemas;
  return {
    ...schemas,
    adapters: (...given) => adapters(...given).map((variant) => ({ ...variant, ...change(variant) })),
  };
}

function fieldsIn(item: TwoWaySchema): Param {
  const names = namesIn(item);
  return fieldsParam(names.length ? names : undefined);
}

/** A version that has a `response` of its own offers no field which that lacks. */
function offeredIn({ fields }: Plan, variant: Variant): IsOffered {
  const names = variant.lower && variant.response ? namesIn(variant.response) : [];
  return (name) => {
    const field = fields.has(name) ? name : (name.split("__")[0] as string);
    return !names.length || !fields.has(field) || names.includes(namesOf(variant)(field));
  };
}

function namesIn(item: TwoWaySchema): string[] {
  const root = outputOf(item);
  return [...new Set(shapeOf(root, root).flatMap(({ properties = {} }) => Object.keys(properties)))];
}

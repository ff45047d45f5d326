// From the schemas of the newest version to those of each older one.

import { misuse } from "../core/contracts/errors.ts";
import type { VersionAdapters, VersionVariant } from "../core/contracts/policies.ts";
import type { RouteOptions } from "../core/contracts/route.ts";
import type { RouteSchemas } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import { checkOptionNames } from "../core/door.ts";
import { guardedIn } from "../schema/guarded.ts";
import type { Lowering } from "../schema/lowering.ts";
import type { Adaptable, OtherNames, Renamed } from "../schema/renames.ts";
import { renamesOf } from "../schema/renames.ts";
import { mapValues } from "../values/plain-data.ts";
import { lowerOf, requestSchema, responseSchema } from "./adapted-schemas.ts";
import type { VersionAdapter } from "./adapter.ts";
import { checkQuery, checkRenames } from "./check-renames.ts";
import { renameWalker, toNewest } from "./nested-renames.ts";
import { otherNamesOf, refusingOthers } from "./other-names.ts";

export const RENAMED_PARTS = ["query", "body", "response", "responses"] as const;

export function renamesIn(schemas: RouteSchemas, part: (typeof RENAMED_PARTS)[number]): readonly Renamed[] {
  return part === "responses" ? Object.values(schemas.responses ?? {}).flatMap(renamesOf) : renamesOf(schemas[part]);
}

type Variant = VersionVariant & Lowering & { versions: string[]; renamedInQuery?: Record<string, string> };

type Renames = Record<"query" | "body" | "response", Record<string, string>>;

/** `holders` are the schemas whose serializers may have renames of their own, as may those in a route's `responses`. */
export function chained(adapters: Record<string, VersionAdapter>, holders: RouteSchemas): VersionAdapters {
  return (schemas, versions, served = versions) => {
    const held = RENAMED_PARTS.flatMap((part) => renamesIn({ ...holders, responses: schemas.responses }, part));
    const changed = [adapters, ...held.map(({ byVersion }) => byVersion)].flatMap((each) => Object.keys(each));
    const idle = changed.find((version) => !versions.slice(0, -1).includes(version));
    if (idle !== undefined) {
      misuse(`An adapter for "${idle}" has nothing to adapt. Key it by a version before the newest of: ${versions}.`);
    }

    const stepBack = stepperFor(schemas, holders);
    const { body, query, response } = schemas;
    let oldest: Variant = { body, query, response, versions: versions.slice(-1) };
    const variants = [oldest];
    for (const version of versions.slice(0, -1).reverse()) {
      if (changed.includes(version)) {
        oldest = stepBack(oldest, version, adapters[version] ?? {});
        variants.unshift(oldest);
      } else oldest.versions.unshift(version);
    }
    return variants
      .map((variant) => withOtherNames(variant, variants, schemas))
      .map((variant) => ({ ...variant, versions: variant.versions.filter((version) => served.includes(version)) }))
      .filter((variant) => variant.versions.length);
  };
}

/** The function gives the variant before `next`. It is called for each version that changed, newest first. */
function stepperFor(
  newest: Adaptable,
  holders: RouteSchemas,
): (next: Variant, version: string, adapter: VersionAdapter) => Variant {
  const inBody = renameWalker(holders.body);
  const inResponse = renameWalker(holders.response);
  const inQuery = renameWalker(holders.query);
  const olderResponses = responsesWalker(newest);
  return (next, version, adapter) => {
    const { renamed: own, up, upQuery } = adapter;
    const renamed: Renames = {
      body: inBody(version, own),
      response: inResponse(version, own),
      query: inQuery(version),
    };
    if (!newest.isOfItem && own && !upQuery) checkQuery(own, renamed.query, next.query);
    checkAdapter(next, adapter, renamed);
    const raisesQuery = upQuery || Object.keys(renamed.query).length;
    return {
      versions: [version],
      renamed: toNewest({ ...renamed.body, ...renamed.response }, next.renamed ?? {}),
      renamedInQuery: toNewest(renamed.query, next.renamedInQuery ?? {}),
      body:
        next.body &&
        requestSchema(next.body, {
          part: "body",
          own: adapter.body,
          renamed: renamed.body,
          up,
          byResource: newest.isOfItem,
        }),
      query: raisesQuery
        ? requestSchema(next.query, { part: "query", own: adapter.query, renamed: renamed.query, up: upQuery })
        : next.query,
      response: responseSchema(next.response, { ...adapter, renamed: renamed.response }),
      lower: lowerOf(next.lower, { ...adapter, renamed: renamed.response }),
      ...olderResponses(version, adapter, next),
    };
  };
}

/** A resource makes the schema of its query itself, from `otherNames`. */
function withOtherNames(variant: Variant, all: readonly Variant[], { isOfItem }: Adaptable): Variant & OtherNames {
  if (all.length === 1) return variant;
  const body = refusingOthers("body", variant, all, isOfItem);
  if (isOfItem) return { ...variant, body, otherNames: otherNamesOf(variant, all) };
  const hasOneQuery = all.every(({ query }) => query === variant.query);
  const asQuery = (each: Variant) => ({ ...each, renamed: each.renamedInQuery });
  const query = hasOneQuery ? variant.query : refusingOthers("query", asQuery(variant), all.map(asQuery));
  return { ...variant, body, query };
}

function checkAdapter(next: VersionVariant, adapter: VersionAdapter, renamed: Renames): void {
  checkOptionNames(adapter, [
    "renamed",
    "up",
    "down",
    "upQuery",
    "body",
    "query",
    "response",
  ] satisfies (keyof VersionAdapter)[]);
  checkDirection(next, { ...adapter, renamed: next.response ? renamed.response : renamed.body });
  if (renamesOf(adapter.body).length || renamesOf(adapter.response).length) {
    misuse("An adapter's own schema describes one version. Give it no serializer that has adapters.");
  }
  // Only the newest schemas judge a field, since only they are given the stored object.
  const judged = [next.body, next.response].flatMap(guardedIn).flatMap(({ guards }) => guards.write);
  const declared = [next.body && adapter.body, next.body && adapter.response, adapter.query].flatMap(guardedIn);
  const unjudged = declared.find(({ guards }) => guards.write.some((permission) => !judged.includes(permission)));
  if (unjudged) {
    misuse(
      `"${unjudged.path}" has permissions in an adapter's schema alone. Give the same ones to the newest version's field.`,
    );
  }
}

/**
 * Gives a version's `responses` from the next one's. All follow their serializers' renames, and a success the route's.
 * `down` is written for the route's usual result, so it leaves a success with another schema alone.
 */
function responsesWalker({
  response,
  responses,
  status: declared,
}: RouteOptions): (version: string, adapter: VersionAdapter, next: RouteSchemas) => RouteSchemas {
  if (!responses) return () => ({});
  const walkers = mapValues(responses, renameWalker);
  const usual = response ?? responses[declared ?? (responses[200] ? 200 : 201)];
  return (version, adapter, next) => ({
    responses: mapValues(next.responses ?? responses, (schema, status) => {
      const isSuccess = Number(status) < 300;
      const isUsual = isSuccess && responses[Number(status)] === usual;
      const renamed = walkers[status]?.(version, isSuccess ? adapter.renamed : undefined) ?? {};
      if (isUsual) return responseSchema(schema, { ...adapter, renamed });
      return Object.keys(renamed).length ? responseSchema(schema, { renamed }) : schema;
    }),
  });
}

/** Beside `up` or `down`, the names are those of a shape that no schema describes. */
function checkDirection({ body, response }: VersionVariant, { renamed = {}, up, down }: VersionAdapter): void {
  const schema = response?.representation ?? response ?? body;
  const described = schema && !up && !down ? jsonSchemaOf(schema, response ? "output" : "input") : undefined;
  if (described) checkRenames(renamed, described);
}

import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import { after, type MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { VersionAdapters, VersionVariant } from "../core/contracts/policies.ts";
import type { RouteOptions } from "../core/contracts/route.ts";
import type { RouteSchemas } from "../core/contracts/schema.ts";
import { jsonSchemaOf, type StandardSchema, type TwoWaySchema } from "../core/contracts/schema.ts";
import { checkOptionNames, responseCheck } from "../core/door.ts";
import type { Declared, Renamed } from "../schema/renames.ts";
import { DECLARED, declaredIn, renamesOf } from "../schema/renames.ts";
import { contextIn, responseJsonSchemaOf, schemaOf } from "../schema/schemas.ts";
import { mapValues } from "../values/plain-data.ts";
import { checkQuery, checkRenames } from "./check-renames.ts";
import { renameWalker, toNewest } from "./nested-renames.ts";
import { renaming } from "./renaming.ts";

const RENAMED_PARTS = ["query", "body", "response", "responses"] as const;

/** How one version differs from the next. The functions get plain data, whose type is yours to declare. */
export interface VersionAdapter {
  /** Fields that only changed their name: `{ old: "new", "lines.price": "lines.cost" }`. Documents and error pointers follow by themselves. */
  renamed?: Record<string, string>;
  /** Turns this version's body into the next one's, after `renamed`. In a PATCH any field may be missing. */
  up?(body: never, ctx: Context): unknown;
  /** Turns the next version's result into this one's, before `renamed`. */
  down?(result: never, ctx: Context): unknown;
  /** Turns this version's query into the next one's. */
  upQuery?(query: never, ctx: Context): unknown;
  /** This version's own schemas, for its documents. `body` and `query` run first, so errors name its own fields. */
  body?: StandardSchema;
  query?: StandardSchema;
  response?: TwoWaySchema;
}

/**
 * Lets a handler speak only the newest version. Each key is an older version, and they chain: v1 to v2 to v3.
 *
 * @example
 * const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
 * api.post("/zoos", { adapters, body: ZooInput, response: Zoo }, createZoo);
 */
export function versionAdapters(adapters: Record<string, VersionAdapter>): VersionAdapters {
  const declared: Declared = { byVersion: adapters, adaptersFor };
  return Object.assign(chained(adapters, {}), { [DECLARED]: declared });
}

/** A route's adapters, with the renames of the serializers in its schemas. */
function adaptersFor({ adapters, query, body, response }: RouteOptions): VersionAdapters {
  const byVersion = adapters ? declaredIn(adapters)?.byVersion : {};
  if (byVersion) return chained(byVersion, { query, body, response });
  // A resource's routes have a function of their own, which leaves the schemas that are not the resource's as they are.
  return (schemas, versions, served) =>
    (adapters as VersionAdapters)(schemas, versions, served).flatMap((variant) => {
      const all = { ...schemas, ...variant };
      const parts = RENAMED_PARTS.filter((part) => renamesIn(all, part).length);
      return chained({}, all)(all, versions, variant.versions).map((older) => ({
        ...variant,
        ...Object.fromEntries(parts.map((part) => [part, older[part] ?? all[part]])),
        versions: older.versions,
      }));
    });
}

function renamesIn(schemas: RouteSchemas, part: (typeof RENAMED_PARTS)[number]): readonly Renamed[] {
  return part === "responses" ? Object.values(schemas.responses ?? {}).flatMap(renamesOf) : renamesOf(schemas[part]);
}

/** `holders` are the schemas whose serializers may have renames of their own, as may those in a route's `responses`. */
function chained(adapters: Record<string, VersionAdapter>, holders: RouteSchemas): VersionAdapters {
  return (schemas, versions, served = versions) => {
    const { body, query, response, responses } = schemas;
    // A plain route hands over all its options. A resource hands over schemas alone, and renames its query itself.
    const isPlainRoute = "adapters" in schemas;
    const held = RENAMED_PARTS.flatMap((part) => renamesIn({ ...holders, responses }, part));
    const changed = [adapters, ...held.map(({ byVersion }) => byVersion)].flatMap((each) => Object.keys(each));
    for (const version of changed) {
      if (!versions.slice(0, -1).includes(version)) {
        misuse(
          `An adapter for "${version}" has nothing to adapt. Key it by a version before the newest of: ${versions}.`,
        );
      }
    }
    const [inBody, inResponse] = [renameWalker(holders.body), renameWalker(holders.response)];
    const inQuery = renameWalker(holders.query);
    const olderResponses = responsesWalker(schemas);
    const variants: (VersionVariant & { versions: string[] })[] = [];
    for (const version of versions.toReversed()) {
      const [next] = variants;
      const adapter = adapters[version] ?? {};
      if (!next) variants.push({ body, query, response, versions: [version] });
      else if (changed.includes(version)) {
        const renamed = {
          body: inBody(version, adapter.renamed),
          response: inResponse(version, adapter.renamed),
          query: inQuery(version),
        };
        if (isPlainRoute && adapter.renamed && !adapter.upQuery) checkQuery(adapter.renamed, renamed.query, next.query);
        variants.unshift({
          ...adapt(next, adapter, renamed),
          ...olderResponses(version, adapter, next),
          versions: [version],
        });
      } else next.versions.unshift(version);
    }
    return variants
      .map((variant) => ({ ...variant, versions: variant.versions.filter((version) => served.includes(version)) }))
      .filter((variant) => variant.versions.length);
  };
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

function adapt(
  next: VersionVariant,
  adapter: VersionAdapter,
  renamed: Record<"query" | "body" | "response", Record<string, string>>,
): Omit<VersionVariant, "versions"> {
  checkOptionNames(adapter, [
    "renamed",
    "up",
    "down",
    "upQuery",
    "body",
    "query",
    "response",
  ] satisfies (keyof VersionAdapter)[]);
  const { up, upQuery } = adapter;
  checkDirection(next, { ...adapter, renamed: next.response ? renamed.response : renamed.body });
  if (renamesOf(adapter.body).length || renamesOf(adapter.response).length) {
    misuse("An adapter's own schema describes one version. Give it no serializer that has adapters.");
  }
  return {
    renamed: toNewest({ ...renamed.body, ...renamed.response }, next.renamed ?? {}),
    body: next.body && requestSchema("body", next.body, adapter.body, renamed.body, up),
    query:
      upQuery || Object.keys(renamed.query).length
        ? requestSchema("query", next.query, adapter.query, renamed.query, upQuery)
        : next.query,
    response: responseSchema(next.response, { ...adapter, renamed: renamed.response }),
  };
}

/** Beside `up` or `down`, the names are those of a shape that no schema describes. */
function checkDirection({ body, response }: VersionVariant, { renamed = {}, up, down }: VersionAdapter): void {
  const schema = response?.representation ?? response ?? body;
  const described = schema && !up && !down ? jsonSchemaOf(schema, response ? "output" : "input") : undefined;
  if (described) checkRenames(renamed, described);
}

function requestSchema(
  part: "body" | "query",
  next: StandardSchema | undefined,
  own: StandardSchema | undefined,
  renamed: Record<string, string>,
  up: VersionAdapter["up"],
): StandardSchema {
  const names = renaming(renamed);
  const describe = () => (own ? jsonSchemaOf(own, "input") : next && !up && names.schema(jsonSchemaOf(next, "input")));
  return adaptedSchema(describe, (value, options) => {
    const ctx = contextIn(options);
    // The standard has no partial form, so a PATCH goes by the newest schema alone unless this one brings its own.
    const first = part === "body" && ctx.method === "PATCH" ? (own as { partial?: StandardSchema })?.partial : own;
    const result = options?.libraryOptions?.unchecked ? undefined : first?.["~standard"].validate(value, options);
    return after(result ?? { value }, (checked) => {
      if (checked.issues) return checked;
      const data = names.up(checked.value);
      // Whatever is no object goes on as it is: the schema refuses it by name, where `up` would throw.
      return after(up && data && typeof data === "object" ? up(data as never, ctx) : data, (raised) =>
        after(next?.["~standard"].validate(raised, options) ?? { value: raised }, (result) =>
          result.issues ? { issues: names.issues(result.issues) } : result,
        ),
      );
    });
  });
}

function responseSchema(next: TwoWaySchema | undefined, { renamed = {}, down, response }: VersionAdapter) {
  const names = renaming(renamed);
  const [cutNext, cutOwn] = [next, response].map((schema) => schema && responseCheck(schema));
  const describe = () =>
    response ? responseJsonSchemaOf(response) : next && !down && names.schema(responseJsonSchemaOf(next));
  return adaptedSchema(describe, (value, options) => {
    const ctx = contextIn(options);
    const newer = cutNext ? cutNext(value, ctx) : value;
    const older = after(down ? after(newer, (data) => down(data as never, ctx)) : newer, names.down);
    const shown: MaybePromise<unknown> = cutOwn ? after(older, (data) => cutOwn(data, ctx)) : older;
    return after(shown, (data) => ({ value: data }));
  });
}

function adaptedSchema(
  describe: () => Record<string, unknown> | false | undefined,
  validate: StandardSchema["~standard"]["validate"],
): StandardSchema {
  return schemaOf(() => describe() || misuse("This version has no schema of its own to describe it."), validate);
}

import type { Context } from "../../core/contracts/context.ts";
import { misuse, warn } from "../../core/contracts/errors.ts";
import { after } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { responseCheck, validateResult } from "../../core/door.ts";
import { layoutOf } from "../../schema/layout.ts";
import { renamesOf } from "../../schema/renames.ts";
import { contextIn, schemaOf } from "../../schema/schemas.ts";
import type { Filters } from "../list/filters.ts";
import { filtersOf, isHidden } from "../list/filters.ts";
import { pagePagination } from "../list/pagination.ts";
import { paramNamesOf } from "../list/param-names.ts";
import type { Owner } from "../list/paths.ts";
import { reach } from "../list/paths.ts";
import { comparisonOf, describe, fieldsOf, withoutNulls } from "../plan/fields.ts";
import type { Envelope } from "../plan/item-parts.ts";
import type { Pagination, ParamNames, Reached } from "../plan/list-parts.ts";
import { JOINED } from "../plan/list-parts.ts";
import { hasMark, mapMarked, standInFor, withMarkedOptional, withoutMarked } from "../plan/marks.ts";
import type { Given, Plan } from "../plan/plan.ts";
import { planIn } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { childrenAmong, countingsOf, relationsOf } from "../plan/relation.ts";
import type { AnyRow, Comparison } from "../repository/repository.ts";
import { toOrders } from "../repository/repository.ts";
import { expandablePaths } from "../view/expand.ts";
import { bodiesOf } from "../write/bodies.ts";
import { addressOf, paramsIn } from "./address.ts";
import { filtersIn } from "./json-server.ts";

export interface Settings extends Given {
  serializer?: TwoWaySchema;
  body?: StandardSchema;
  patch?: StandardSchema;
  response?: TwoWaySchema;
  listResponse?: TwoWaySchema;
  lookup?: string;
  parent?: { resource: object; field: string; param?: string };
  pagination?: Pagination | false;
  envelope?: Envelope;
  filters?: Filters<string, Context>;
  search?: readonly string[];
  ordering?: readonly string[];
  defaultOrdering?: readonly string[];
  expand?: readonly string[];
  paramNames?: ParamNames;
  /** Its rows come with each request, from anywhere. */
  isElsewhere?: boolean;
}

export function planOf(path: string, settings: Settings, prefix = ""): Plan {
  const { name, repository, serializer, body = serializer, response = serializer } = settings;
  if (!name || !repository?.key || !response) {
    misuse(`The resource at ${path} needs a "name", a "repository", and a "serializer" or a "response".`);
  }
  const fields = fieldsOf(response, "output");
  for (const embedded of Object.keys(settings.embed ?? {})) {
    for (const info of fields.values()) if (info.stored === embedded) info.stored = undefined;
  }
  const relations = relationsOfAll([settings.listResponse, response]);
  const bodyRelations = relationsOfAll([settings.patch, body]);
  const countings = countingsOf(response);
  const owner = { repository, fields, relations, countings, isElsewhere: settings.isElsewhere };
  const stored = (each: string) =>
    fields.get(each)?.stored ?? relations.find((one) => one.name === each)?.field ?? each;
  const address = addressOf(prefix + path, settings, fields, stored);
  const shown = forRows(response);
  const typed = (each: string, option: string, types: RegExp) => {
    const found = reach(owner, each, option);
    const { type } = found.info.schema;
    return !type || types.test(`${type}`)
      ? found
      : misuse(`"${option}" cannot use "${each}", of type ${type}. Remove it.`);
  };
  const offered = (option: "search" | "ordering") =>
    (settings[option] ?? []).filter((each) => !isHidden(fields, each, option));
  const ordering = new Map(
    offered("ordering").map((each) => [each, sortable(each, typed(each, "ordering", /string|integer|number|boolean/))]),
  );
  const defaultJoins = joinsFor(settings.defaultOrdering ?? [], owner);
  const layoutOfOutput = (schema: TwoWaySchema) => layoutOf(schema, describe(schema, "output"));
  const shownAs = layoutOfOutput(response);
  const views: Plan["views"] = new Map();
  const keyName = [...fields].find(([, info]) => info.stored === repository.key)?.[0];
  return {
    ...settings,
    adapters: adaptersOf(settings.adapters, body ?? settings.patch, response),
    listAdapters: adaptersOf(settings.adapters, undefined, settings.listResponse ?? response),
    bodies: body && bodiesOf(body, settings.patch),
    listedAs: settings.listResponse ? layoutOfOutput(settings.listResponse) : shownAs,
    relations,
    listRelations: settings.listResponse && relationsOfAll([response, settings.listResponse]),
    bodyRelations,
    countings,
    listCountings: countingsOf(settings.listResponse ?? response),
    children: childrenAmong([...relations, ...bodyRelations], name, repository),
    expandable: expandablePaths(relations, settings.expand ?? []),
    views,
    nameIn: (version, field) => views.get(version ?? "")?.nameIn(field) ?? field,
    addressBy: (by) => addressIn(fields, by ?? keyName, name),
    key: repository.key,
    response: shown,
    listResponse: settings.listResponse ? forRows(settings.listResponse) : shown,
    represent: responseCheck(shown),
    shownAs,
    fields,
    ...address,
    parent: parentOf(prefix, path, settings, address.keyParams),
    pagination: settings.pagination === false ? undefined : (settings.pagination ?? pagePagination()),
    envelope: settings.envelope ?? {},
    paramNames: paramNamesOf(settings.paramNames),
    needsCount:
      (settings.envelope?.count !== false && settings.envelope?.results !== false) || !!settings.actions?.list?.handler,
    filters: filtersOf(filtersIn(settings, fields), owner),
    search: offered("search").map((each) => ({ ...typed(each, "search", /string|array/), name: each })),
    ordering,
    defaultOrder: toOrders(settings.defaultOrdering ?? [], (each) => defaultJoins.get(each)?.field ?? stored(each)),
    defaultJoins: [...defaultJoins.values()],
    comparedAs: comparisonsOf([
      ...[...fields.values()].map((info) => ({ field: info.stored ?? "", info })),
      ...ordering.values(),
      ...defaultJoins.values(),
    ]),
    converted: convertedAmong(fields),
    lastRevisions: new Map(),
    routes: {},
    guards: {},
  };
}

function adaptersOf(
  adapters: VersionAdapters | undefined,
  body: StandardSchema | undefined,
  response: TwoWaySchema,
): VersionAdapters | undefined {
  const [renamed] = [...renamesOf(response), ...renamesOf(body)];
  return renamed ? renamed.adaptersFor({ adapters, body, response }) : adapters;
}

/** Of two relations with one name, the later schema's is kept. */
function relationsOfAll(schemas: readonly (TwoWaySchema | undefined)[]): Relation[] {
  const all = schemas.flatMap((schema) => relationsOf(schema));
  return [...new Map(all.map((each) => [each.name, each])).values()];
}

/** Of two fields with one source, the first says how it is named. */
function convertedAmong(fields: Plan["fields"]): Plan["converted"] {
  const bySource = new Map([...fields.values()].reverse().map((info) => [info.stored ?? "", info]));
  return new Map([...bySource].filter(([, { toStored }]) => toStored));
}

function comparisonsOf(all: readonly Reached[]): Plan["comparedAs"] {
  const kinds = new Map<string, Comparison["as"]>();
  for (const { field, info } of all) {
    const as = comparisonOf(info);
    if (field && as && kinds.get(field) !== "time") kinds.set(field, as);
  }
  return kinds;
}

function sortable(name: string, reached: Reached, option = "ordering"): Reached {
  if (reached.through && !reached.join)
    misuse(`"${option}" cannot use "${name}". It reaches the fields of a related() item, and no further.`);
  return reached.join ? { ...reached, field: JOINED + name } : reached;
}

/** The names in `defaultOrdering` that reach into a related item, or count such items. */
function joinsFor(names: readonly string[], owner: Owner): Map<string, Reached> {
  const joins = new Map<string, Reached>();
  for (const name of names.map((each) => each.replace(/^-/, ""))) {
    const isCount = owner.countings?.some((counting) => counting.name === name);
    if (!isCount && !owner.relations.some((relation) => name.startsWith(`${relation.name}__`))) continue;
    try {
      joins.set(name, sortable(name, reach(owner, name, "defaultOrdering"), "defaultOrdering"));
    } catch (error) {
      warn((error as Error).message);
    }
  }
  return joins;
}

function addressIn(fields: Plan["fields"], name: string | undefined, resource: string): ReturnType<Plan["addressBy"]> {
  const { stored, schema, writeOnly } = fields.get(name ?? "") ?? {};
  if (!name || !stored || !schema || writeOnly || fields.get(name)?.guards?.see.length) {
    misuse(
      `The items of "${resource}" do not show ${name ? `"${name}"` : "their key"}. Set "by" to a unique field that they show.`,
    );
  }
  return { name, field: stored, schema };
}

function parentOf(
  prefix: string,
  path: string,
  { name, parent, scope, where }: Settings,
  keyParams: Plan["keyParams"],
): Plan["parent"] {
  const last = paramsIn(path).at(-1);
  if (!parent) {
    if (last && !scope && !where && !keyParams.some(({ param }) => param === last))
      misuse(`"${name}" would show the same rows under every :${last}. Set "parent" or "scope".`);
    return undefined;
  }
  const plan = planIn(parent.resource);
  const { field, param = paramsIn(prefix + path).at(-1) } = parent;
  if (!plan || !field || !param) {
    misuse(`The parent of "${name}" needs the "resource" that resource() gave, a "field", and a :param in the path.`);
  }
  return { plan, field, param };
}

/** A serializer reads rows as they are. Other schemas are spared the nulls that stand for missing values. */
function forRows(response: TwoWaySchema): TwoWaySchema {
  if (response.representation) return response;
  const fields = fieldsOf(response, "output");
  const root = describe(response, "output");
  const lenient = withMarkedOptional(response, "writeOnly");
  const layout = hasMark(root, "writeOnly") ? layoutOf(lenient, describe(lenient, "output")) : undefined;
  return schemaOf(
    () => (layout ? withoutMarked(root, "writeOnly") : root),
    (given, options) => {
      const row = withoutNulls(given as AnyRow, fields);
      if (!layout) return validateResult(response, row, contextIn(options));
      // What is stored for a secret, such as its hash, need not fit its schema.
      const unseen = mapMarked(row, layout, "writeOnly", (_, place) => standInFor(undefined, place));
      return after(validateResult(lenient, unseen, contextIn(options)), (result) =>
        result.issues ? result : { value: mapMarked(result.value, layout, "writeOnly", () => undefined) },
      );
    },
  );
}

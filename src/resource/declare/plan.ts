import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { type Check, responseCheck } from "../../core/request/validate.ts";
import { schemaOf } from "../../describe/schemas.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import type { Embed } from "../access/embed.ts";
import { type Bodies, bodiesOf } from "../actions/changes.ts";
import { type Filter, type Filters, filtersOf, storedField } from "../list/filters.ts";
import { type Pagination, pagePagination } from "../list/pagination.ts";
import { type AnyRow, type Order, type Repository, toOrders } from "../repository/repository.ts";
import type { Envelope } from "./envelope.ts";
import { describe, type FieldInfo, fieldsOf, withoutNulls } from "./fields.ts";

/** The options that are used as they are given, with their types erased. `ResourceOptions` describes each. */
interface Given {
  name: string;
  repository: Repository;
  embed?: Record<string, Embed>;
  adapters?: VersionAdapters;
  revisionField?: string;
  requireIfMatch?: boolean;
  createByPut?: boolean;
  scope?(ctx: Context): MaybePromise<AnyRow>;
  where?(ctx: Context): MaybePromise<Condition>;
  beforeSave?(values: AnyRow, ctx: Context, current: AnyRow | undefined): MaybePromise<AnyRow>;
  afterSave?(row: AnyRow, ctx: Context, previous: AnyRow | undefined): unknown;
  beforeDelete?(row: AnyRow, ctx: Context): unknown;
  afterDelete?(row: AnyRow, ctx: Context): unknown;
}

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
}

/** One resource, with all that could be worked out at start-up. Fields are named as in a row unless it says so. */
export interface Plan extends Given {
  bodies: Bodies | undefined;
  response: TwoWaySchema;
  listResponse: TwoWaySchema;
  represent: Check;
  /** By their names in the representation. */
  fields: ReadonlyMap<string, FieldInfo>;
  lookup: { param: string; field: string; schema: JsonSchema | undefined };
  parent: { plan: Plan; field: string; param: string } | undefined;
  pagination: Pagination | undefined;
  envelope: Envelope;
  filters: readonly Filter[];
  search: readonly string[];
  /** From names in the representation to fields. */
  ordering: ReadonlyMap<string, string>;
  defaultOrder: readonly Order[];
  /** Filled in as they are registered. */
  routes: Record<string, Route>;
}

/** The key under which a resource's routes hold its plan, for the resources that nest in it. */
export const PLAN = "restline.resource";

export function planOf(path: string, settings: Settings): Plan {
  const { name, repository, serializer, body = serializer, response = serializer, lookup: param = "id" } = settings;
  if (!name || !repository?.key || !response) {
    misuse(`The resource at ${path} needs a "name", a "repository", and a "serializer" or a "response".`);
  }
  const fields = fieldsOf(response, "output");
  for (const embedded of Object.keys(settings.embed ?? {})) {
    for (const info of fields.values()) if (info.stored === embedded) info.stored = undefined;
  }
  const stored = (each: string) => fields.get(each)?.stored ?? each;
  const field = settings.lookup ? stored(param) : repository.key;
  const shown = forRows(response);
  const typed = (each: string, option: string, types: RegExp) => {
    const found = storedField(fields, each, option);
    const { type } = fields.get(each)?.schema ?? {};
    return !type || types.test(`${type}`)
      ? found
      : misuse(`"${option}" cannot use "${each}", of type ${type}. Remove it.`);
  };
  return {
    ...settings,
    bodies: body && bodiesOf(body, settings.patch, fields),
    response: shown,
    listResponse: settings.listResponse ? forRows(settings.listResponse) : shown,
    represent: responseCheck(shown),
    fields,
    lookup: { param, field, schema: [...fields.values()].find((info) => info.stored === field)?.schema },
    parent: parentOf(path, settings),
    pagination: settings.pagination === false ? undefined : (settings.pagination ?? pagePagination()),
    envelope: settings.envelope ?? {},
    filters: filtersOf(settings.filters ?? [], fields),
    search: (settings.search ?? []).map((each) => typed(each, "search", /string|array/)),
    ordering: new Map(
      settings.ordering?.map((each) => [each, typed(each, "ordering", /string|integer|number|boolean/)]),
    ),
    defaultOrder: toOrders(settings.defaultOrdering ?? [], stored),
    routes: {},
  };
}

function parentOf(path: string, { name, parent, scope, where }: Settings): Plan["parent"] {
  const last = path.match(/(?<=\/:)\w+/g)?.at(-1);
  if (!parent) {
    if (last && !scope && !where)
      misuse(`"${name}" would show the same rows under every :${last}. Set "parent" or "scope".`);
    return undefined;
  }
  const plan = (parent.resource as Record<symbol, Plan> | undefined)?.[Symbol.for(PLAN)];
  const { field, param = last } = parent;
  if (!plan || !field || !param) {
    misuse(`The parent of "${name}" needs the "resource" that resource() gave, a "field", and a :param in the path.`);
  }
  return { plan, field, param };
}

/** A serializer reads rows as they are. Other schemas are spared the nulls that stand for missing values. */
function forRows(response: TwoWaySchema): TwoWaySchema {
  if (response.representation) return response;
  const fields = fieldsOf(response, "output");
  return schemaOf(
    () => describe(response, "output"),
    (row, options) => response["~standard"].validate(withoutNulls(row as AnyRow, fields), options),
  );
}

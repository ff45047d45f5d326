import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { after } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { type Check, responseCheck, validateResult } from "../../core/request/validate.ts";
import type { Layout } from "../../describe/layout.ts";
import { layoutOf } from "../../describe/layout.ts";
import { contextIn, schemaOf } from "../../describe/schemas.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import type { Embed } from "../access/embed.ts";
import { type Filter, type Filters, filtersOf, isHidden, storedField } from "../list/filters.ts";
import { type Pagination, pagePagination } from "../list/pagination.ts";
import { type AnyRow, type Order, type Repository, toOrders } from "../repository/repository.ts";
import { type Bodies, bodiesOf } from "./bodies.ts";
import type { Envelope } from "./envelope.ts";
import { describe, type FieldInfo, fieldsOf, withoutNulls } from "./fields.ts";
import { hasMark, mapMarked, standInFor, withMarkedOptional, withoutMarked } from "./marks.ts";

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
  actions?: Record<string, { handler?: unknown }>;
}

/** One resource, with all that could be worked out at start-up. Fields are named as in a row unless it says so. */
export interface Plan extends Given {
  /** The field that tells rows apart. */
  key: string;
  bodies: Bodies | undefined;
  response: TwoWaySchema;
  listResponse: TwoWaySchema;
  represent: Check;
  shownAs: Layout;
  /** By their names in the representation. */
  fields: ReadonlyMap<string, FieldInfo>;
  lookup: { param: string; field: string; schema: JsonSchema | undefined };
  parent: { plan: Plan; field: string; param: string } | undefined;
  pagination: Pagination | undefined;
  envelope: Envelope;
  /** A page shows its count, or a handler of the app's own may use it. */
  needsCount: boolean;
  filters: readonly Filter[];
  search: readonly string[];
  /** From names in the representation to fields. */
  ordering: ReadonlyMap<string, string>;
  defaultOrder: readonly Order[];
  /** The fields that hold times or days. */
  times: ReadonlyMap<string, "time" | "day">;
  /** By key, those of the rows that this isolate deleted last. */
  lastRevisions: Map<unknown, number>;
  /** Filled in as they are registered. */
  routes: Record<string, Route>;
  /** The actions that others stand in for, with the guards that each has or would have. `item` is a read of one. */
  guards: Partial<Record<"list" | "retrieve" | "item" | "create", Route>>;
}

/** The key under which a resource's routes hold its plan, for the resources that nest in it. */
export const PLAN = "restline.resource";

/** The plan behind what `resource()` gave, or behind one of its routes. */
export function planIn(holder: unknown): Plan | undefined {
  return (holder as Record<symbol, Plan> | undefined)?.[Symbol.for(PLAN)];
}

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
  const offered = (option: "search" | "ordering") =>
    (settings[option] ?? []).filter((each) => !isHidden(fields, each, option));
  return {
    ...settings,
    bodies: body && bodiesOf(body, settings.patch),
    key: repository.key,
    response: shown,
    listResponse: settings.listResponse ? forRows(settings.listResponse) : shown,
    represent: responseCheck(shown),
    shownAs: layoutOf(response, describe(response, "output")),
    fields,
    lookup: { param, field, schema: [...fields.values()].find((info) => info.stored === field)?.schema },
    parent: parentOf(path, settings),
    pagination: settings.pagination === false ? undefined : (settings.pagination ?? pagePagination()),
    envelope: settings.envelope ?? {},
    needsCount:
      (settings.envelope?.count !== false && settings.envelope?.results !== false) || !!settings.actions?.list?.handler,
    filters: filtersOf(settings.filters ?? [], fields),
    search: offered("search").map((each) => typed(each, "search", /string|array/)),
    ordering: new Map(
      offered("ordering").map((each) => [each, typed(each, "ordering", /string|integer|number|boolean/)]),
    ),
    defaultOrder: toOrders(settings.defaultOrdering ?? [], stored),
    times: timesOf(fields),
    lastRevisions: new Map(),
    routes: {},
    guards: {},
  };
}

function timesOf(fields: ReadonlyMap<string, FieldInfo>): Plan["times"] {
  const times = new Map<string, "time" | "day">();
  for (const { stored, schema } of fields.values()) {
    if (stored && schema.format === "date-time") times.set(stored, "time");
    else if (stored && schema.format === "date" && !times.has(stored)) times.set(stored, "day");
  }
  return times;
}

function parentOf(path: string, { name, parent, scope, where }: Settings): Plan["parent"] {
  const last = path.match(/(?<=\/:)\w+/g)?.at(-1);
  if (!parent) {
    if (last && !scope && !where)
      misuse(`"${name}" would show the same rows under every :${last}. Set "parent" or "scope".`);
    return undefined;
  }
  const plan = planIn(parent.resource);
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

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import type { Check } from "../../core/door.ts";
import { extrasOf } from "../../core/door.ts";
import type { Layout } from "../../schema/layout.ts";
import type { Addressable } from "../../schema/relations.ts";
import { PLAN } from "../../schema/relations.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { AnyRow, Comparison, Order, Repository } from "../repository/repository.ts";
import type { FieldInfo } from "./fields.ts";
import type { Bodies, Embed, Envelope, View } from "./item-parts.ts";
import type { Filter, Pagination, ParamNames, Reached } from "./list-parts.ts";
import type { ChildRelation, Counting, Relation } from "./relation.ts";
import type { ItemWrites } from "./writes.ts";

/** The options that are used as they are given, with their types erased. `ResourceOptions` describes each. */
export interface Given {
  name: string;
  repository: Repository;
  embed?: Record<string, Embed>;
  adapters?: VersionAdapters;
  revisionField?: string;
  requireIfMatch?: boolean;
  createByPut?: boolean;
  bulkCreate?: boolean | { maxItems?: number };
  bulkExport?: boolean | { batchSize?: number };
  strictQuery?: boolean;
  conventions?: "json-server";
  checkWrites?: boolean;
  constraints?: Record<string, ConstraintAnswer>;
  actions?: Record<string, { handler?: unknown; restricts?: boolean; renderers?: unknown }>;
  softDelete?: string;
  modifiedField?: string;
  scope?(ctx: Context): MaybePromise<AnyRow>;
  where?(ctx: Context): MaybePromise<Condition>;
  beforeSave?(values: AnyRow, ctx: Context, current: AnyRow | undefined, also: ItemWrites): MaybePromise<AnyRow>;
  afterSave?(row: AnyRow, ctx: Context, previous: AnyRow | undefined): unknown;
  beforeDelete?(row: AnyRow, ctx: Context, also: ItemWrites): unknown;
  afterDelete?(row: AnyRow, ctx: Context): unknown;
}

/** What a client is told when a write breaks one constraint. */
export interface ConstraintAnswer {
  /** Default: 409 for a conflict with another row, and otherwise 422. */
  status?: 409 | 422;
  code: string;
  detail: string;
  /** Into the body, as the newest version names it. */
  pointer?: string;
}

/** One resource, with all that could be worked out at start-up. Fields are named as in a row unless it says so. */
export interface Plan extends Given, Addressable {
  /** The field by which other rows refer to one of these. */
  key: string;
  /** The fields that tell rows apart. */
  keys: readonly string[];
  bodies: Bodies | undefined;
  response: TwoWaySchema;
  listResponse: TwoWaySchema;
  represent: Check;
  shownAs: Layout;
  listedAs: Layout;
  listAdapters: VersionAdapters | undefined;
  /** Those that responses show, those that bodies write, and those of either whose rows go with the item. */
  relations: readonly Relation[];
  /** Those that a list shows, where it has a schema of its own. */
  listRelations: readonly Relation[] | undefined;
  bodyRelations: readonly Relation[];
  children: readonly ChildRelation[];
  /** The counts that an item shows, and those of one in a list. */
  countings: readonly Counting[];
  listCountings: readonly Counting[];
  expandable: readonly string[];
  /** By version, with `""` for the newest. */
  views: Map<string, View>;
  /** By their names in the representation. */
  fields: ReadonlyMap<string, FieldInfo>;
  lookup: Address;
  /** The other fields of the key that the path gives, as `:hall` does in `/halls/:hall/seats/:seat`. */
  keyParams: readonly Address[];
  parent: { plan: Plan; field: string; param: string } | undefined;
  pagination: Pagination | undefined;
  envelope: Envelope;
  paramNames: ParamNames & Record<"ordering" | "search" | "fields", string>;
  /** A page shows its count, or a handler of the app's own may use it. */
  needsCount: boolean;
  filters: readonly Filter[];
  search: readonly (Reached & { name: string })[];
  /** By names in the representation. */
  ordering: ReadonlyMap<string, Reached>;
  defaultOrder: readonly Order[];
  /** The fields of related items that it goes by. */
  defaultJoins: readonly Reached[];
  /** The fields that hold times, days or decimals. */
  comparedAs: ReadonlyMap<string, Comparison["as"]>;
  /** Those that are shown in another form than they are stored in. */
  converted: ReadonlyMap<string, FieldInfo>;
  /** By key, those of the rows that this isolate deleted last. */
  lastRevisions: Map<unknown, number>;
  /** Filled in as they are registered. */
  routes: Record<string, Route>;
  /** The actions that others stand in for, with the guards that each has or would have. `item` is a read of one, and `related` one for another resource. */
  guards: Partial<Record<"list" | "retrieve" | "item" | "related" | "create" | "delete", Route>>;
}

/** A parameter of the path, and the field whose value it is. */
export interface Address {
  param: string;
  field: string;
  schema: JsonSchema | undefined;
}

/** The plan behind what `resource()` gave. */
export function planIn(holder: unknown): Plan | undefined {
  return (holder as Record<symbol, Plan> | undefined)?.[Symbol.for(PLAN)];
}

/** The plan of the resource that declared a route. */
export function planOfRoute(route: Route | undefined): Plan | undefined {
  return route && (extrasOf(route).plan as Plan | undefined);
}

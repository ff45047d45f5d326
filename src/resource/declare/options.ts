import type { HasUser, PathParams } from "../../core/contracts/api.ts";
import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { PolicyOptions, VersionAdapters } from "../../core/contracts/policies.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import type { Route, RouteInfo } from "../../core/contracts/route.ts";
import type { InputOf, OutputOf, RepresentationOf, StandardSchema } from "../../core/contracts/schema.ts";
import type { Filters } from "../list/filters.ts";
import type { Embed, Envelope, Page } from "../plan/item-parts.ts";
import type { ParamNames } from "../plan/list-parts.ts";
import type { ConstraintAnswer } from "../plan/plan.ts";
import type { ItemWrites } from "../plan/writes.ts";
import type { Repository, Rows } from "../repository/repository.ts";
import type { ListQuery } from "./query-types.ts";

export type ActionName = "list" | "create" | "retrieve" | "replace" | "update" | "delete";

/** The options that no type is inferred from. `Value` is a validated body, and `Name` a field of the response. */
export interface ResourceOptions<
  Env,
  User,
  Row extends object,
  Value,
  Name extends string,
  Ctx,
  Filtered extends PropertyKey = string,
> extends PolicyOptions<Env, User> {
  /** Its routes are named `zoos.list`, `zoos.retrieve` and so on. */
  name: string;
  repository: Repository<Row, NoInfer<Env>>;
  /**
   * The schema of a PATCH, where it cannot be derived from `body`. Inside a list, or with a library other than Zod, a
   * required `readOnly` or `writeOnly` field of `body` is validated with a placeholder of its type, so make it optional
   * if it has a pattern or a refinement.
   */
  patch?: StandardSchema;
  /** Written for one item. They are applied to bodies, items, lists and filters alike. */
  adapters?: VersionAdapters;
  /** Settings for single actions. */
  actions?: {
    list?: ActionOptions<Env, User, unknown, Page<Row>>;
    create?: ActionOptions<Env, User, Value, Row>;
    retrieve?: ActionOptions<Env, User, undefined, Row>;
    replace?: ActionOptions<Env, User, Value, Row>;
    update?: ActionOptions<Env, User, Partial<Value>, Row>;
    delete?: ActionOptions<Env, User, undefined, undefined>;
    /** `POST …/search` and QUERY. `search` starts from the policies and the handler of `list`, and `query` from those of `search`. */
    search?: ActionOptions<Env, User, unknown, Page<Row>>;
    query?: ActionOptions<Env, User, unknown, Page<Row>>;
    /** It starts from the policies of `create`. */
    bulkCreate?: ActionOptions<Env, User, Value[], Page<Row>>;
    /** These start from the policies of `update`. */
    bulkUpdate?: ActionOptions<Env, User, Partial<Value>, { count: number }>;
    links?: Omit<ActionOptions<Env, User, undefined, undefined>, keyof RouteInfo | "restricts">;
    /** It starts from the policies of `list`, whose permissions and handler always hold for it too. */
    bulkExport?: Omit<ActionOptions<Env, User, undefined, undefined>, "handler">;
    /** It starts from the policies of `delete`. */
    bulkDelete?: ActionOptions<Env, User, undefined, undefined>;
  };
  /**
   * A PUT to a free address creates the item there. A PUT never moves an item, though a PATCH can. The value in the
   * path is checked by its field's JSON Schema, and not by its validators.
   */
  createByPut?: boolean;
  /** A POST of a list to `/bulk` creates all its items, or none. `maxItems` is 1,000 by default. */
  bulkCreate?: boolean | { maxItems?: number };
  /** A GET of `/export` streams all of the list as CSV, JSON or NDJSON. It reads `batchSize` rows at once, by default 2,000. */
  bulkExport?: boolean | { batchSize?: number };
  /**
   * A time field. A delete sets it, and a row that has it no longer exists, also for its relations. The delete sets
   * `modifiedField` and raises `revisionField` too.
   */
  softDelete?: NoInfer<keyof Row & string>;
  /**
   * A PATCH on the collection changes the items that its filters choose: all of them, or none. Its `beforeSave` cannot
   * change a key. The rows have no tag in common, so an `If-Match` other than `*` is a 412, and `If-Unmodified-Since`
   * must hold for each.
   */
  bulkUpdate?: boolean;
  /**
   * A DELETE on the collection removes the items that its filters choose. On a repository of your own it checks and
   * deletes in two steps, so a change between them can spare a row.
   */
  bulkDelete?: boolean;

  /**
   * The resource that this one nests in, the `field` that holds the parent's key, and the path's `param` for it. The
   * parent's guards see that value as `ctx.params.id`.
   */
  parent?: { resource: object; field: NoInfer<keyof Row & string>; param?: string };
  /** Values that each of the caller's rows has. Other rows do not exist for the caller, and every write sets these. */
  scope?(ctx: Ctx): MaybePromise<NoInfer<Partial<Row>>>;
  /** Rows that fail it do not exist for the caller. */
  where?(ctx: Ctx): MaybePromise<Condition>;
  /**
   * A write whose result would fail `where` is refused with a 403. Without it, a new item that its maker cannot see has
   * no `Location`.
   */
  checkWrites?: boolean;
  /** What to add to each row before it is represented. */
  embed?: Record<string, Embed<NoInfer<Row>, Ctx>>;

  filters?: Filters<Name, Ctx, Filtered>;
  /** The fields in which `?search=` looks. */
  search?: readonly Name[];
  /** The fields that `?ordering=` may name. */
  ordering?: readonly Name[];
  defaultOrdering?: readonly `${"" | "-"}${Name | NoInfer<keyof Row & string>}`[];
  /** Other names for the query parameters. */
  paramNames?: ParamNames;
  /** A list refuses each parameter that it does not know, and so does the typed client. */
  strictQuery?: boolean;
  /** `jsonServer()` sets it, along with the names and pages that belong to it. */
  conventions?: "json-server";
  /** A POST to `/search`, and a QUERY, give the list that the parameters in their body ask for. */
  bodySearch?: boolean;

  /**
   * A time field that each write sets. Items are sent with `Last-Modified`, and conditions on it are judged. An item
   * with related or embedded rows gets a 304 by its tag alone, since those change without the item's time.
   */
  modifiedField?: NoInfer<keyof Row & string>;
  /** A PUT, PATCH or DELETE without `If-Match` gets a 428. */
  requireIfMatch?: boolean;
  /**
   * A whole-number field that each write raises. ETags and writes then go by it alone. A new item starts from 0. Where
   * the schema takes the field, a body may name the stored revision or the next. A later item under the same key, with
   * the same revision and values, is told apart only by the isolate that deleted the first.
   */
  revisionField?: NoInfer<keyof Row & string>;

  /** By a constraint's name in the database, the answer to a write that breaks it. */
  constraints?: Record<string, ConstraintAnswer>;

  /** Gives the values to write, and names on `also` what is written with them. It runs again if another request changed the row first. */
  beforeSave?(values: Partial<Value>, ctx: Ctx, current: Row | undefined, also: ItemWrites): MaybePromise<object>;
  /**
   * Runs once, after the commit. If it throws, the write stands. It may complete the row, so only the written fields
   * are checked against the response schema beforehand.
   */
  afterSave?(row: Row, ctx: Ctx, previous: Row | undefined): unknown;
  beforeDelete?(row: Row, ctx: Ctx, also: ItemWrites): unknown;
  afterDelete?(row: Row, ctx: Ctx): unknown;
}

interface ActionOptions<Env, User, Body, Data> extends PolicyOptions<Env, User>, Omit<RouteInfo, "list" | "readOnly"> {
  /** `false` says that its handler and middleware refuse no caller and hide no row, so other routes may pass them by. */
  restricts?: false;
  /** Takes the action's place. `standard()` does what the action would have done. */
  handler?(
    ctx: Context<Env, User, Record<string, string>, Record<string, unknown>, Body>,
    standard: () => Promise<Data extends undefined ? undefined : Reply<Data>>,
  ):
    | MaybePromise<NoInfer<Data | Reply<Data | undefined> | Response>>
    | (Data extends undefined ? MaybePromise<void> : never);
}

/** Declares more routes on a resource. Each is named after its path: `posts.publish`. */
export interface ExtraActions<
  Env,
  User,
  Row extends object,
  Path extends string,
  ItemPath extends string,
  Item,
  Changes = Partial<Row>,
> {
  /**
   * The item is found and authorized first. Without a `response`, the result is sent as the item is. With the path
   * `""`, it replaces an action that `only` leaves out. `requireIfMatch` applies to a PUT, PATCH or DELETE that has
   * that path or calls `update`.
   */
  item: Declare<
    Env,
    User,
    ItemPath,
    Item,
    [
      item: Row,
      update: (
        changes: Changes | ((row: Row) => Changes),
        further?: (also: ItemWrites, row: Row) => unknown,
      ) => Promise<Row>,
    ]
  >;
  /**
   * `rows` are those that a list would show to the caller. A parameter that the action's own `query` declares is not
   * taken as a filter.
   */
  collection: Declare<Env, User, Path, never, [rows: Rows<Row>]>;
}

/** What `update` takes: the fields of a row, and related fields as a client names them. */
export type ChangesOf<Row, Item, Relations> = Partial<Omit<Row, keyof Relations>> & {
  [Name in keyof Relations & keyof Item]?:
    | (Name extends keyof Row ? Row[Name] : never)
    | (Item[Name] extends readonly (infer Each)[]
        ? readonly (Each extends object ? object : string | number)[]
        : string | number | null);
};

type Declare<Env, User, Base extends string, Item, Given extends unknown[]> = <
  Method extends string,
  Path extends string,
  Result,
  Body extends StandardSchema | undefined = undefined,
  Query extends StandardSchema | undefined = undefined,
  Shown extends StandardSchema | undefined = undefined,
  const Permissions extends PolicyOptions<Env, User>["permissions"] = PolicyOptions<Env, User>["permissions"],
>(
  method: Method,
  path: Path,
  options: Omit<PolicyOptions<Env, User>, "permissions"> &
    RouteInfo & { body?: Body; query?: Query; response?: Shown; permissions?: Permissions },
  handler: (
    ctx: Context<Env, User, PathParams<`${Base}${Path}`>, OutputOf<Query>, OutputOf<Body>> &
      (HasUser<{ permissions: Permissions }, false> extends true ? { readonly user: User } : unknown),
    ...given: Given
  ) => Result,
) => RouteAt<
  Uppercase<Method>,
  `${Base}${Path}`,
  Query extends undefined ? undefined : InputOf<Query>,
  Body extends undefined ? undefined : InputOf<Body>,
  Shown extends undefined ? ResultOf<Awaited<Result>, Item> : ShownBy<Shown>
>;

type ResultOf<Result, Item> = Result extends void
  ? undefined
  : [Item] extends [never]
    ? Result extends Reply<infer Data>
      ? Data
      : Result
    : Item;

export type ShownBy<Schema> = OutputOf<RepresentationOf<Schema>>;

export type Wrapped<Data, Names> = Names extends { item: infer Key extends string } ? { [_ in Key]: Data } : Data;

export type PageOf<Item, Names, Paging> = Names extends { results: false }
  ? Item[]
  : {
      [Member in
        | "results"
        | (Paging extends false
            ? never
            : "next" | "previous" | (Paging extends { counts: false } ? never : "count")) as Names extends Record<
        Member,
        infer Key
      >
        ? Extract<Key, string>
        : Member]: Member extends "results" ? Item[] : Member extends "count" ? number : string | null;
    };

export interface StandardRoutes<
  Path extends string,
  ItemPath extends string,
  Body,
  Item,
  ListResult,
  Names extends Envelope,
  Related extends { item: unknown; expandable: string },
  Extras extends { query: unknown; exportQuery: unknown; listed: unknown; deleted: unknown },
> {
  list: RouteAt<"GET", Path, Extras["query"], undefined, ListResult, Related>;
  bulkExport: RouteAt<"GET", `${Path}/export`, Extras["exportQuery"], undefined, Extras["listed"][], Related>;
  search: RouteAt<"POST", `${Path}/search`, ListQuery, SearchBody, ListResult, Related>;
  query: RouteAt<"QUERY", Path, ListQuery, SearchBody, ListResult, Related>;
  create: RouteAt<"POST", Path, undefined, Wrapped<InputOf<Body>, Names>, Item, Related>;
  bulkCreate: RouteAt<"POST", `${Path}/bulk`, undefined, InputOf<Body>[], Related["item"][], Related>;
  bulkUpdate: RouteAt<"PATCH", Path, ListQuery, Wrapped<PatchOf<Body>, Names>, { count: number }>;
  bulkDelete: RouteAt<"DELETE", Path, ListQuery, undefined, undefined>;
  retrieve: RouteAt<"GET", ItemPath, { fields?: string | readonly string[] }, undefined, Item, Related>;
  replace: RouteAt<"PUT", ItemPath, undefined, Wrapped<InputOf<Body>, Names>, Item, Related>;
  update: RouteAt<"PATCH", ItemPath, undefined, Wrapped<PatchOf<Body>, Names>, Item, Related>;
  delete: RouteAt<"DELETE", ItemPath, undefined, undefined, Extras["deleted"]>;
}

/** For `tags`: `addTag`, `postTag` and `removeTag`. */
export type LinkRoutes<ItemPath extends string, Name extends string> = {
  [Each in LinkAction<Name> as `${Each["verb"]}${Capitalize<LinkParam<Each["name"]>>}`]: RouteAt<
    Each["method"],
    `${ItemPath}/${Each["name"]}/:${LinkParam<Each["name"]>}`,
    undefined,
    undefined,
    undefined
  >;
};

type LinkAction<Name extends string> = Name extends string
  ?
      | { name: Name; verb: "add"; method: "PUT" }
      | { name: Name; verb: "post"; method: "POST" }
      | { name: Name; verb: "remove"; method: "DELETE" }
  : never;

type LinkParam<Name extends string> = Name extends `${infer Stem}ies`
  ? `${Stem}y`
  : Name extends `${string}ss`
    ? Name
    : Name extends `${infer Stem}s`
      ? Stem
      : Name;

type PatchOf<Body> = Body extends { partial: infer Schema extends StandardSchema }
  ? InputOf<Schema>
  : Partial<InputOf<Body>>;

export type SearchBody = Record<string, ListQuery[string] | ListQuery>;

type RouteAt<Method extends string, Path extends string, Query, Body, Result, Related = unknown> = Route<
  {
    method: Method;
    path: Path;
    params: PathParams<Path>;
    query: Query;
    body: Body;
    result: Result;
  } & Related
>;

export type RelationsIn<Schema> = Schema extends { expands?: infer Each } ? Each : unknown;

/** The names that filters, search and ordering can use, spelt out so that an error lists them. */
export type QueryName<Item, Relations, Depth extends unknown[] = []> =
  | (keyof Item & string)
  | (Depth extends [0, 0]
      ? never
      : {
          [Name in keyof Relations & string]: Relations[Name] extends { item: infer Other; inner: infer Inner }
            ? `${Name}__${QueryName<Other, Inner, [...Depth, 0]>}`
            : never;
        }[keyof Relations & string]) extends infer Each extends string
  ? `${Each}`
  : never;

export type ExpandablePath<Relations> = {
  [Name in keyof Relations & string]:
    | (Relations[Name] extends { shown: unknown } ? Name : never)
    | (Relations[Name] extends { inner: infer Inner }
        ? `${Name}.${unknown extends Inner ? string : keyof Inner & string}`
        : never);
}[keyof Relations & string];

/** A path also offers the related field that leads to it. Owned rows are always shown whole. */
export type WithPrefixes<Path extends string, Relations> =
  | Path
  | (Path extends `${infer Head}.${string}`
      ? Relations extends Record<Head, { shown: unknown }>
        ? Head
        : never
      : never);

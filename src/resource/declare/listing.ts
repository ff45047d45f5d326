import type { Context } from "../../core/contracts/context.ts";
import { misuse, warn } from "../../core/contracts/errors.ts";
import type { Adapting } from "../../core/contracts/extras.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import type { ListInfo, RouteOptions } from "../../core/contracts/route.ts";
import type { InputOf, RepresentationOf, RouteSchemas, StandardSchema } from "../../core/contracts/schema.ts";
import { checkOptionNames } from "../../core/door.ts";
import { contextIn, withValidate } from "../../schema/schemas.ts";
import { list } from "../actions/list.ts";
import type { Filters } from "../list/filters.ts";
import { askedOrder } from "../list/ordering.ts";
import { fieldsOf } from "../plan/fields.ts";
import type { Envelope } from "../plan/item-parts.ts";
import type { Pagination, ParamNames } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";
import { isChild, relationsOf } from "../plan/relation.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { Repository } from "../repository/repository.ts";
import { checkFieldPermissions } from "./field-checks.ts";
import type { Settings } from "./make-plan.ts";
import { planOf } from "./make-plan.ts";
import type { PageOf, ResourceOptions, SearchBody, ShownBy } from "./options.ts";
import type { FilterNames, PagingNames, QueryOf } from "./query-types.ts";
import { listSchemas, withBodySearch, withEachVariant } from "./route-schemas.ts";
import { warnOfCursors } from "./warnings.ts";

/** What a handler may return: the rows, a repository, or the `rows` of a resource's action. */
type Source<Row> =
  readonly Row[] | { find(query: never, env: never): Promise<Row[]>; count(where: never, env: never): Promise<number> };

type Shared =
  | "filters"
  | "search"
  | "ordering"
  | "defaultOrdering"
  | "paramNames"
  | "strictQuery"
  | "conventions"
  | "where"
  | "adapters";

type ListingOptions<Item, Paging, Names, Filtered extends PropertyKey> = NoInfer<
  Omit<
    Pick<ResourceOptions<unknown, unknown, object, unknown, keyof ShownBy<Item> & string, Context>, Shared>,
    "filters"
  >
> & {
  /** The schema of one item. */
  response: Item;
  filters?: Filters<NoInfer<keyof ShownBy<Item> & string>, Context, Filtered>;
  /** `false` sends all rows at once. */
  pagination?: Paging;
  envelope?: Names;
  /** The field that tells rows apart, where no repository says. Default: `id`. */
  key?: string;
};

interface Listing<Item, Paging, Names, Query> {
  query: StandardSchema<Query, Record<string, unknown>>;
  response: StandardSchema<Source<InputOf<RepresentationOf<Item>>>, PageOf<ShownBy<Item>, Names, Paging>>;
  list: ListInfo;
  adapters?: VersionAdapters;
}

type OptionName = keyof ListingOptions<0, 0, 0, ""> | "bodySearch";

const OPTION_NAMES = [
  "response",
  "filters",
  "search",
  "ordering",
  "defaultOrdering",
  "pagination",
  "envelope",
  "paramNames",
  "strictQuery",
  "conventions",
  "where",
  "adapters",
  "key",
  "bodySearch",
] satisfies OptionName[];

/**
 * The options that make a plain route a list, with pages, filters, search and ordering. Its handler returns all the
 * rows, or a repository. With `bodySearch`, the route only reads, and takes the parameters from its body too.
 *
 * @example
 * api.get("/books", listing({ response: Book, filters: ["year"], ordering: ["title"] }), () => books);
 */
export function listing<
  Item extends StandardSchema,
  Paging extends Pagination | false = Pagination<true>,
  const Names extends Envelope = Record<never, never>,
  Filtered extends PropertyKey = string,
  InBody extends boolean = false,
  Given extends OptionName = never,
  FilterList extends keyof ShownBy<Item> & string = never,
  const Renamed extends ParamNames = object,
>(
  options: ListingOptions<Item, Paging, Names, Filtered> & {
    bodySearch?: InBody;
    filters?: readonly FilterList[] | object;
    paramNames?: Renamed;
  } & { [_ in Given]?: unknown },
): NoInfer<
  Listing<
    Item,
    Paging,
    Names,
    QueryOf<Given, ShownBy<Item>, FilterNames<FilterList, Filtered>, Renamed, PagingNames<Paging, Given>>
  > &
    (InBody extends true ? { body: StandardSchema<SearchBody>; readOnly: true } : unknown)
>;
export function listing(given: object): object {
  checkOptionNames(given, OPTION_NAMES);
  const { key = "id", bodySearch, ...settings } = given as Settings & { key?: string; bodySearch?: boolean };
  if (!settings.response?.["~standard"]) misuse('listing() needs the schema of an item as its "response".');
  if (relationsOf(settings.response).some(isChild)) {
    misuse('listing() cannot load owned rows or links. Use resource() with only: ["list"].');
  }
  const storedKey = fieldsOf(settings.response, "output").get(key)?.stored ?? key;
  // The rows come with each request.
  const plan = planOf("", {
    ...settings,
    name: "listing()",
    isElsewhere: true,
    repository: { key: storedKey } as Repository,
  });
  checkFieldPermissions(plan);
  warnOfCursors(plan);
  const schemas = bodySearch ? withBodySearch(listSchemas(plan)) : listSchemas(plan);

  const paging = ({ query, body, response }: RouteSchemas): RouteSchemas => ({
    response: withValidate(response as StandardSchema, async (source, options) => {
      const ctx = contextIn(options);
      if (ctx.route?.query !== query || (body && ctx.route?.body !== body)) {
        misuse('A route with listing() cannot have a "query" or "body" of its own. Add a function to "filters".');
      }
      const repository = repositoryOf(source, plan);
      const orderBy = Array.isArray(source) && !needsOrder(plan, ctx) ? [] : undefined;
      const { key, keys = [key] } = repository;
      const { data, options: head } = await list({ ...plan, repository, key, keys }, ctx, orderBy);
      for (const [name, value] of new Headers(head.headers)) ctx.headers.append(name, value);
      return (response as StandardSchema)["~standard"].validate(data, options);
    }),
  });
  const listed: RouteOptions = { ...withEachVariant(schemas, paging), ...paging(schemas) };
  // Adapters that the route adds are written for one item too.
  const adaptersFor = (route: RouteOptions) => {
    const isReplaced = route.adapters !== listed.adapters;
    if (isReplaced && settings.adapters)
      warn('The "adapters" of a route take the place of those of its listing(). Keep one.');
    const { adapters } = isReplaced
      ? (listing({ ...given, adapters: route.adapters } as never) as RouteOptions)
      : listed;
    const holder = (Object.values(route.responses ?? {}) as Adapting[]).find((schema) => schema.adaptersFor);
    return holder?.adaptersFor?.({ ...route, adapters }) ?? adapters;
  };
  return { ...listed, response: { ...listed.response, adaptersFor } };
}

function needsOrder(plan: Plan, ctx: Context): boolean {
  return !!(askedOrder(plan, ctx, plan.defaultOrder) || plan.defaultOrder.length || plan.pagination?.showsOrder);
}

/** Only a list is ever read from it. */
function repositoryOf(source: unknown, { key, pagination }: Plan): Repository {
  if (!Array.isArray(source)) {
    const rows = source as Repository;
    if (typeof rows?.find !== "function") misuse("The handler of a listing() must return a list or a repository.");
    return rows.key ? rows : ({ ...rows, key } as Repository);
  }
  if (pagination?.showsOrder && source.some((row) => (row[key] ?? null) === null)) {
    misuse(`Cursors need a "${key}" in each row. Name a unique field in "key".`);
  }
  const rows: Pick<Repository, "key" | "find" | "count"> = {
    key,
    find: async (query) => queryRows(source, query),
    count: async (where) => queryRows(source, { where }).length,
  };
  return rows as Repository;
}

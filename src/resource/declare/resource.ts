import type { Group } from "../../core/contracts/api.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { OutputOf, StandardSchema } from "../../core/contracts/schema.ts";
import { checkOptionNames, insideOf, POLICY_NAMES } from "../../core/door.ts";
import { PLAN } from "../../schema/relations.ts";
import type { Envelope } from "../plan/item-parts.ts";
import type { Pagination, ParamNames } from "../plan/list-parts.ts";
import { checkConstraints } from "../write/constraints.ts";
import { warnOfPartialKeys } from "./address.ts";
import { checkModifiedField, warnOfColumns } from "./column-warnings.ts";
import { checkFieldPermissions, warnOfKeylessLists } from "./field-checks.ts";
import { planOf } from "./make-plan.ts";
import type {
  ActionName,
  ChangesOf,
  ExpandablePath,
  LinkRoutes,
  PageOf,
  QueryName,
  RelationsIn,
  ResourceOptions,
  ShownBy,
  StandardRoutes,
  WithPrefixes,
  Wrapped,
} from "./options.ts";
import type { ActionsOf } from "./owned-types.ts";
import type { FilterNames, PagingNames, QueryOf } from "./query-types.ts";
import type { ErasedOptions } from "./register.ts";
import { registerRoutes } from "./register.ts";
import { warnOfLeaks } from "./warnings.ts";

const OWN_NAMES = [
  "name",
  "repository",
  "serializer",
  "body",
  "patch",
  "response",
  "listResponse",
  "adapters",
  "only",
  "actions",
  "extra",
  "lookup",
  "createByPut",
  "checkWrites",
  "bulkCreate",
  "bulkExport",
  "strictQuery",
  "conventions",
  "bulkUpdate",
  "bulkDelete",
  "links",
  "bodySearch",
  "softDelete",
  "modifiedField",
  "paramNames",
  "expand",
  "parent",
  "scope",
  "where",
  "embed",
  "filters",
  "search",
  "ordering",
  "defaultOrdering",
  "pagination",
  "envelope",
  "requireIfMatch",
  "revisionField",
  "constraints",
  "beforeSave",
  "afterSave",
  "beforeDelete",
  "afterDelete",
] satisfies OptionName[];

/** The options that the types of the routes follow from. */
interface Inferred<Both, Body, Shown, Listed, Lookup, Only, Paging, Names, Actions, Extra, Expand, Linked> {
  /** The schema of bodies and of responses. */
  serializer?: Both;
  body?: Body;
  response?: Shown;
  /** The schema of an item in a list, where that is another. */
  listResponse?: Listed;
  /** The field by which a path names an item, and the name of that parameter. Default: the key, as `:id`. */
  lookup?: Lookup;
  /** The actions to register. Default: all six. */
  only?: readonly Only[];
  /** `false` sends all rows at once. */
  pagination?: Paging;
  envelope?: Names;
  extra?(on: Actions): Extra;
  /** The related fields that `?expand=` may name, two levels deep at most: `customer.region`. */
  expand?: readonly Expand[];
  /** The `relatedMany` fields whose links can be added and removed one at a time, as at `/invoices/:id/tags/:tag`. */
  links?: readonly Linked[];
}

/** Spells the routes out, so that declarations which hold them need no name that is not exported. */
type Flat<Routes> = { [Name in keyof Routes]: Routes[Name] } & {};

type OptionName = keyof ResourceOptions<0, 0, object, 0, "", 0> | keyof Inferred<0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0>;

/** Hooks can count on the group's user, unless an option may have opened an action to others. */
type HookContext<Env, User, SignedIn, Given> = Context<Env, User> &
  ([SignedIn, Given & ("permissions" | "authenticators" | "actions")] extends [true, never]
    ? { readonly user: User }
    : unknown);

/**
 * Registers list, create, retrieve, replace, update and delete for the rows of a repository, and gives their routes.
 *
 * @example
 * const zoos = resource(api, "/zoos", { name: "zoos", repository, serializer: Zoo, filters: ["city"] });
 */
export function resource<
  Env,
  User,
  Prefix extends string,
  SignedIn extends boolean,
  Path extends string,
  Row extends object,
  Given extends OptionName,
  Both extends StandardSchema = never,
  Body extends StandardSchema = Both,
  Shown extends StandardSchema = Both,
  Listed extends StandardSchema = Shown,
  Lookup extends string = "id",
  Only extends ActionName = ActionName,
  Paging extends Pagination | false = Pagination<true>,
  const Names extends Envelope = Record<never, never>,
  Extra extends Record<string, Route> = Record<never, never>,
  Expand extends ExpandablePath<RelationsIn<Shown>> = never,
  Filtered extends PropertyKey = string,
  Linked extends keyof RelationsIn<Body> & string = never,
  FilterList extends QueryName<ShownBy<Shown>, RelationsIn<Shown>> = never,
  const Renamed extends ParamNames = object,
>(
  group: Group<Env, User, Prefix, SignedIn>,
  path: Path,
  options: { [_ in Given]?: unknown } & {
    filters?: readonly FilterList[] | object;
    paramNames?: Renamed;
  } & ResourceOptions<
      NoInfer<Env>,
      NoInfer<User>,
      Row,
      NoInfer<OutputOf<Body>>,
      NoInfer<QueryName<ShownBy<Shown>, RelationsIn<Shown>>>,
      NoInfer<HookContext<Env, User, SignedIn, Given>>,
      Filtered
    > &
    Inferred<
      Both,
      Body,
      Shown,
      Listed,
      Lookup,
      Only,
      Paging,
      Names,
      NoInfer<
        ActionsOf<
          Env,
          User,
          Row,
          RelationsIn<Shown>,
          `${Prefix}${Path}`,
          `${Prefix}${Path}/:${Lookup}`,
          Wrapped<ShownBy<Shown>, Names>,
          ChangesOf<Row, ShownBy<Shown>, RelationsIn<Shown>>
        >
      >,
      Extra,
      Expand,
      Linked
    >,
): NoInfer<
  Flat<
    Pick<
      StandardRoutes<
        `${Prefix}${Path}`,
        `${Prefix}${Path}/:${Lookup}`,
        Body,
        Wrapped<ShownBy<Shown>, Names>,
        PageOf<ShownBy<Listed>, Names, Paging>,
        Names,
        { item: ShownBy<Shown>; expands: RelationsIn<Shown>; expandable: WithPrefixes<Expand, RelationsIn<Shown>> },
        {
          query: QueryOf<Given, ShownBy<Shown>, FilterNames<FilterList, Filtered>, Renamed, PagingNames<Paging, Given>>;
          exportQuery: QueryOf<Given, ShownBy<Shown>, FilterNames<FilterList, Filtered>, Renamed, never>;
          listed: ShownBy<Listed>;
          deleted: "conventions" extends Given ? ShownBy<Shown> : undefined;
        }
      >,
      | Only
      | (Given & ("bulkCreate" | "bulkExport" | "bulkUpdate" | "bulkDelete"))
      | ("bodySearch" extends Given ? "search" | "query" : never)
    > &
      LinkRoutes<`${Prefix}${Path}/:${Lookup}`, Linked> &
      Extra
  >
>;
export function resource(group: Group, path: string, given: object): object {
  // Types exist for callers alone. In here every resource has the same erased ones.
  const options = given as ErasedOptions;
  checkOptionNames(options, [...OWN_NAMES, ...POLICY_NAMES]);
  const plan = planOf(path, options, insideOf(group).prefix);
  checkModifiedField(plan);
  checkConstraints(plan);
  checkFieldPermissions(plan);
  const routes = registerRoutes(group, path, plan, options);
  warnOfKeylessLists(plan);
  warnOfLeaks(group, path, plan);
  warnOfPartialKeys(plan);
  warnOfColumns(plan, options.body ?? options.serializer);
  return Object.defineProperty(routes, Symbol.for(PLAN), { value: plan });
}

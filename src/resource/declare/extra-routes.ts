import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import { withValidation } from "../../schema/schemas.ts";
import { mapValues } from "../../values/plain-data.ts";
import { Gate } from "../access/gate.ts";
import type { Handler } from "../actions/extra.ts";
import { listedRows, runOnItem, setsGuards, targetFor } from "../actions/extra.ts";
import type { Plan } from "../plan/plan.ts";
import { relationsOf } from "../plan/relation.ts";
import { conditionErrors } from "../view/etags.ts";
import { warnOfOwnCode } from "./carry-over.ts";
import { listFiltersFor, withExpand, withParams } from "./extra-query.ts";
import { itemsSchemas, showsItems, withRelations } from "./extra-response.ts";
import type { Register } from "./register.ts";
import { writeSchemas } from "./route-schemas.ts";

type Declare = (method: string, path: string, options: RouteOptions, handler: Handler) => Route;

/** What the `extra` option is given, with its types erased. `ExtraActions` describes it. */
export function extraActions(plan: Plan, register: Register): { item: Declare; collection: Declare } {
  const nameFor = (path: string) => plan.name + path.replace(/\/[:*]?/g, ".");
  return {
    item(given, path, options, handler) {
      const method = given.toUpperCase();
      const isWrite = ["PUT", "PATCH", "DELETE"].includes(method);
      const throws: Record<number, string> = { 404: "There is no such item." };
      if (isWrite && plan.requireIfMatch && !path) Object.assign(throws, conditionErrors(plan));
      // Without a schema of its own, the result would go out with the row's hidden fields in it.
      const schemas = options.response ? {} : writeSchemas(plan);
      const own = withRelatedSchemas(plan, options, !options.response);
      const route = register({
        method,
        onItem: true,
        rest: path,
        options: { name: nameFor(path), ...schemas, ...own, throws: { ...throws, ...options.throws } },
        takes: relationsOf(options.body),
        handler: (ctx) => runOnItem(plan, { options, isWrite, isOnItemPath: !path, handler }, ctx),
        admits: (ctx) => targetFor(plan, options, ctx),
      });
      if (!setsGuards(options)) warnOfOwnCode(`${method} ${plan.name}${path}`, [route], plan, plan.guards.item);
      return route;
    },
    collection(method, path, options, handler) {
      const filters = plan.filters.length || plan.search.length ? listFiltersFor(plan, options.query) : undefined;
      const own = withRelatedSchemas(plan, options, false);
      // A handler that takes no `rows` has no use for the list's filters or guards. A `listing()` describes its own.
      const usesRows = handler.length > 1;
      if (filters && usesRows && !options.list) own.query = withParams(own.query, filters.describe);
      const route = register({
        method,
        onItem: false,
        rest: path,
        options: { name: nameFor(path), ...own },
        takes: relationsOf(options.body),
        handler: async (ctx) =>
          handler(
            ctx,
            listedRows(await Gate.open(plan, ctx), async () => filters?.read(ctx) ?? {}),
          ),
      });
      if (usesRows) warnOfOwnCode(`${route.method} ${plan.name}${path}`, [route], plan, plan.guards.list);
      return route;
    },
  };
}

/** The action's own schemas, made to take and show related fields as the standard actions do. */
function withRelatedSchemas(plan: Plan, options: RouteOptions, isItem: boolean): RouteOptions {
  const { body, query, response, responses } = options;
  const isOwnItems = !!response && showsItems(plan, response);
  return {
    ...options,
    ...(body && { body: relationsOf(body).length ? withValidation(body, { byResource: true }) : body }),
    ...((isItem || isOwnItems) && { query: withExpand(plan, query) }),
    ...(response && (isOwnItems ? itemsSchemas(plan, options) : { response: withRelations(plan, response) })),
    ...(responses && { responses: mapValues(responses, (each) => withRelations(plan, each)) }),
  };
}

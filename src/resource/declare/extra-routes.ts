import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import { Gate } from "../access/gate.ts";
import type { Handler } from "../actions/extra.ts";
import { listedRows, runOnItem, targetFor } from "../actions/extra.ts";
import type { Plan } from "../plan/plan.ts";
import { conditionErrors } from "../view/etags.ts";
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
      const route = { name: nameFor(path), ...schemas, ...options, throws: { ...throws, ...options.throws } };
      const action = { options, isWrite, isOnItemPath: !path, handler };
      return register({
        method,
        onItem: true,
        rest: path,
        options: route,
        handler: (ctx) => runOnItem(plan, action, ctx),
        admits: (ctx) => targetFor(plan, options, ctx),
      });
    },
    collection: (method, path, options, handler) =>
      register({
        method,
        onItem: false,
        rest: path,
        options: { name: nameFor(path), ...options },
        handler: async (ctx) => handler(ctx, listedRows(await Gate.open(plan, ctx))),
      }),
  };
}

import type { Context } from "../../core/contracts/context.ts";
import { Reply, reply } from "../../core/contracts/reply.ts";
import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import { withEmbedded } from "../access/embed.ts";
import { checkConditions, saved } from "../access/etags.ts";
import { reachOf, visibleRows } from "../access/visible-rows.ts";
import { targetOf, updateRow } from "../access/write-row.ts";
import type { Plan } from "../declare/plan.ts";
import { writeSchemas } from "../declare/route-schemas.ts";
import type { AnyRow } from "../repository/repository.ts";

export type Register = (
  method: string,
  onItem: boolean,
  path: string,
  options: RouteOptions,
  handler: (ctx: Context) => Promise<unknown>,
) => Route;

type Declare = (method: string, path: string, options: RouteOptions, handler: (...args: unknown[]) => unknown) => Route;

/** What the `extra` option is given, with its types erased. `ExtraActions` describes it. */
export function extraActions(plan: Plan, register: Register): { item: Declare; collection: Declare } {
  const nameFor = (path: string) => plan.name + path.replace(/\/[:*]?/g, ".");
  return {
    item(method, path, options, handler) {
      const throws = { 404: "There is no such item.", ...options.throws };
      // Without a schema of its own, the result would go out with the row's hidden fields in it.
      const schemas = options.response ? {} : writeSchemas(plan);
      return register(method, true, path, { name: nameFor(path), ...schemas, ...options, throws }, async (ctx) => {
        const target = await targetOf(plan, ctx);
        await checkConditions(plan, ctx, target.row);
        const update = (changes: AnyRow | ((row: AnyRow) => AnyRow)) =>
          updateRow(target, typeof changes === "function" ? changes : () => changes);
        const result = await handler(ctx, target.row, update);
        if (options.response || result === undefined || result instanceof Response) return result;
        if (!(result instanceof Reply)) return saved(plan, ctx, result as AnyRow);
        return result.data ? reply((await withEmbedded(plan.embed, [result.data], ctx))[0], result.options) : result;
      });
    },
    collection: (method, path, options, handler) =>
      register(method, false, path, { name: nameFor(path), ...options }, async (ctx) =>
        handler(ctx, await visibleRows(plan, ctx, await reachOf(plan, ctx))),
      ),
  };
}

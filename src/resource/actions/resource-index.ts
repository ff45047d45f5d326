import type { Context } from "../../core/contracts/context.ts";
import { allRoutes, versionOfLink } from "../../core/door.ts";
import { paramNamesIn } from "../../http/path-pattern.ts";

/**
 * A handler that links to every resource by its name, in the caller's version. Nested and hidden ones are left out.
 *
 * @example
 * api.get("/", resourceIndex());
 */
export function resourceIndex(): (ctx: Context<unknown, unknown, unknown>) => Record<string, string> {
  return (ctx) => {
    const links = allRoutes(ctx as Context).flatMap((route) => {
      const { name = "", path, hidden, versions } = route;
      const [, resource] = /^(.+)\.(list|create)$/.exec(name) ?? [];
      const isHere = !versions || versions.includes(versionOfLink(ctx, route) as string);
      return resource && isHere && !hidden && !paramNamesIn(path).length ? [[resource, ctx.urlFor(name)]] : [];
    });
    return Object.fromEntries(links);
  };
}

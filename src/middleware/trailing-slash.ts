import { refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { routesHere } from "../core/door.ts";
import { requireApiLevel } from "./api-level.ts";

/**
 * Holds a path to the trailing slash that its route was declared with or without: the other spelling is a 404
 * (`"strict"`) or a 308 (`"redirect"`). Without it, both are the same route. It belongs in the api's own middleware.
 *
 * @example
 * createApi({ middleware: [trailingSlash("redirect")] });
 */
export function trailingSlash(mode: "strict" | "redirect"): Middleware {
  return (ctx, next) => {
    requireApiLevel(ctx, "trailingSlash");
    const { pathname, search } = ctx.url;
    // A format suffix stands in the place of the slash.
    if (ctx.format && pathname.endsWith(`.${ctx.format}`)) return next();
    const slash = /.\/$/.test(pathname);
    const routes = routesHere(ctx);
    if (!routes.length || routes.some(({ route }) => route.path.includes("/*") || /.\/$/.test(route.path) === slash)) {
      return next();
    }
    // Only a wildcard matches an empty segment, so this never starts with "//", which would name another host.
    const path = slash ? pathname.slice(0, -1) : `${pathname}/`;
    if (mode === "strict") refuse(404, "not_found", `No route matches this path. Use ${path}.`);
    return new Response(null, { status: 308, headers: { location: path + search } });
  };
}

import type { Context } from "../core/contracts/context.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { routesHere, warnOfUnknownOptions, withoutSuffix, workingState } from "../core/door.ts";
import { parseSegment } from "../http/path-pattern.ts";
import { requireApiLevel } from "./api-level.ts";

/**
 * Lets the URL choose the renderer by its format, over `Accept`: `/users?format=csv` and `/users.csv`.
 * Either way can be turned off with `false`. It belongs in the api's own middleware.
 *
 * A suffix counts only if the route has a renderer of that format, so `/users/ann.lee` keeps its id.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), csvRenderer()], middleware: [formatInUrl()] });
 */
export function formatInUrl(options: { query?: string | false; suffix?: boolean } = {}): Middleware {
  warnOfUnknownOptions("formatInUrl", options, ["query", "suffix"]);
  const { query = "format", suffix = true } = options;
  return (ctx, next) => {
    requireApiLevel(ctx, "formatInUrl");
    if (query && ctx.request.url.includes("?")) {
      ctx.format = ctx.url.searchParams.get(query) || undefined;
      if (ctx.format) delete ctx.query[query];
    }
    if (suffix) {
      workingState(ctx).escapeSegment = withoutSuffix;
      takeSuffix(ctx);
    }
    return next();
  };
}

function takeSuffix(ctx: Context): void {
  const format = /\.(\w+)$/.exec(ctx.path)?.[1];
  // A suffix that a route spells out, as in `/openapi.json`, is part of its path. So is one under a wildcard.
  if (!format || routesHere(ctx).some((found) => spellsSuffix(found, format))) return;
  const path = ctx.path.slice(0, -format.length - 1);
  const offers = routesHere(ctx, path).some(
    ({ route }) => !route.path.includes("/*") && route.renderers.some((renderer) => renderer.format === format),
  );
  if (offers) Object.assign(ctx, { path, format });
}

/** As text, or as the `ext` of `/:name.:ext`. */
function spellsSuffix({ route, params }: ReturnType<typeof routesHere>[number], suffix: string): boolean {
  const { texts, names } = parseSegment(route.path.slice(route.path.lastIndexOf("/") + 1));
  const [before, last] = [texts.at(-2), texts.at(-1) as string];
  if (last) return last.endsWith(`.${suffix}`);
  return !!before?.endsWith(".") && params[names.at(-1) as string] === suffix;
}

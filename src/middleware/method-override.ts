import { refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { requireApiLevel } from "./api-level.ts";

/**
 * Lets a POST stand for a PUT, PATCH or DELETE, by `X-HTTP-Method-Override` or by a `query` parameter if one is named.
 * Any other method stays what it is, so no link can write. It belongs in the api's own middleware.
 *
 * `header` names another header, and `false` reads none.
 *
 * @example
 * createApi({ middleware: [methodOverride({ query: "_method" })] });
 */
export function methodOverride(options: { header?: string | false; query?: string } = {}): Middleware {
  warnOfUnknownOptions("methodOverride", options, ["header", "query"]);
  const { header = "X-HTTP-Method-Override", query } = options;
  return (ctx, next) => {
    requireApiLevel(ctx, "methodOverride");
    if (ctx.method !== "POST") return next();
    const asked = (header && ctx.request.headers.get(header)) || (query && ctx.url.searchParams.get(query));
    if (!asked) return next();
    if (!/^(POST|PUT|PATCH|DELETE)$/i.test(asked)) {
      refuse(400, "invalid_method_override", "A POST can stand only for PUT, PATCH or DELETE.");
    }
    if (query) delete ctx.query[query];
    ctx.method = asked.toUpperCase();
    return next();
  };
}

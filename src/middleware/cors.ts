import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { addHeader } from "../http/headers.ts";
import { type Origins, originTest } from "../http/origins.ts";
import { requireApiLevel } from "./api-level.ts";
import { unrestricting } from "./described.ts";

export interface CorsOptions<Env> {
  /** Whose pages may read the answers: `"*"`, a list of exact origins, or a function. */
  origins: "*" | Origins<Context<Env>>;
  /** Lets those pages send cookies. A token in `Authorization` does not need it. */
  credentials?: boolean;
  /** The methods that they may use. Default: any. */
  allowMethods?: readonly string[];
  /** The request headers that they may set. Default: any. */
  allowHeaders?: readonly string[];
  /** Response headers that they may read, besides those that Restline sends. */
  exposeHeaders?: readonly string[];
  /** How long a browser may remember a preflight. Default: 7,200. */
  maxAgeSeconds?: number;
}

const EXPOSED =
  "Allow, Content-Disposition, Deprecation, ETag, Idempotent-Replayed, Link, Location, RateLimit, RateLimit-Policy, Retry-After, Sunset, WWW-Authenticate, X-RateLimit-Limit, X-RateLimit-Remaining, X-RateLimit-Reset, X-Total-Count, X-Request-Id";

/**
 * Lets pages of other origins call the api. Preflights are answered before any throttle or authenticator, and errors
 * are readable too. It belongs in the api's own middleware.
 *
 * @example
 * createApi({ middleware: [cors({ origins: ["https://app.example.com"] })] });
 */
export function cors<Env>(options: CorsOptions<Env>): Middleware<Env> {
  warnOfUnknownOptions("cors", options, [
    "allowHeaders",
    "allowMethods",
    "credentials",
    "exposeHeaders",
    "maxAgeSeconds",
    "origins",
  ]);
  const { origins, credentials, allowMethods, allowHeaders, exposeHeaders = [], maxAgeSeconds = 7200 } = options;
  if (origins === "*" && credentials) {
    misuse('cors() with origins "*" and credentials would let any site act as the user. List the origins.');
  }
  const isAllowed = origins === "*" ? () => true : originTest(origins);
  const exposed = [EXPOSED, ...exposeHeaders].join(", ");
  const methods = allowMethods?.join(", ").toUpperCase();

  return unrestricting(async (ctx, next) => {
    requireApiLevel(ctx, "cors");
    const asked = ctx.request.headers;
    const origin = asked.get("origin");
    const allowed = origins === "*" ? "*" : origin !== null && isAllowed(origin, ctx) && origin;
    // In `ctx.headers` they also reach a response that outer middleware makes, such as a timeout's.
    if (origins !== "*") addHeader(ctx.headers, "vary", "Origin");
    if (allowed) {
      ctx.headers.set("access-control-allow-origin", allowed);
      ctx.headers.set("access-control-expose-headers", exposed);
      if (credentials) ctx.headers.set("access-control-allow-credentials", "true");
    }

    const method = ctx.method === "OPTIONS" && origin !== null && asked.get("access-control-request-method");
    if (method) {
      if (!allowed) refuse(403, "origin_not_allowed", "Pages of this origin may not call this API.");
      // Any method passes by default, so that the page gets the real request's 404 or 405 and not a blank failure.
      const headers = {
        "access-control-allow-methods": methods ?? method,
        "access-control-allow-headers": allowHeaders?.join(", ") ?? asked.get("access-control-request-headers") ?? "",
        "access-control-max-age": `${maxAgeSeconds}`,
        vary: "Access-Control-Request-Method, Access-Control-Request-Headers",
      };
      return new Response(null, { status: 204, headers });
    }

    const response = await next();
    if (response.status !== 101) {
      // A response fetched from elsewhere brings that server's policy along.
      response.headers.delete("access-control-allow-origin");
      response.headers.delete("access-control-allow-credentials");
    }
    return response;
  });
}

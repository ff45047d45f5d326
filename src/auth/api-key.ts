import { after } from "../core/contracts/maybe-promise.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import type { Verify } from "./authorization.ts";

/**
 * Authenticates a key in a header (`X-API-Key` unless another is named), or in a query parameter, or in either.
 * A key in the query is left out of `ctx.query` and `ctx.url`, so that no link repeats it.
 *
 * @example
 * apiKeyAuth({ header: "X-Acme-Key", verify: (key, ctx) => findUser(ctx.env, key) });
 */
export function apiKeyAuth<Env, User>(options: {
  verify: Verify<string, Env, User>;
  header?: string;
  query?: string;
}): Authenticator<Env, NonNullable<User>> {
  warnOfUnknownOptions("apiKeyAuth", options, ["header", "query", "verify"]);
  const { verify, query, header = query ? undefined : "X-API-Key" } = options;
  return {
    securityScheme: { type: "apiKey", in: header ? "header" : "query", name: header ?? query },
    authenticate(ctx) {
      const inQuery = query ? ctx.url.searchParams.get(query) : null;
      if (query && inQuery !== null) {
        delete ctx.query[query];
        ctx.url.searchParams.delete(query);
      }
      const token = (header ? ctx.request.headers.get(header) : null) ?? inQuery;
      if (token === null) return undefined;
      return after(token ? verify(token, ctx) : null, (user) => ({ user: user ?? null, token }));
    },
  };
}

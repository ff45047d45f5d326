import type { Context } from "../core/contracts/context.ts";
import { after } from "../core/contracts/maybe-promise.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { type CookieOptions, writeCookie } from "../http/cookie.ts";
import type { Origins } from "../http/origins.ts";
import type { Verify } from "./authorization.ts";
import { getCookie } from "./cookies.ts";
import { csrfCheck } from "./csrf.ts";

export interface CookieAuthOptions<Env, User> {
  name: string;
  verify: Verify<string, Env, User>;
  /** Other origins whose pages may write with the cookie. */
  trustedOrigins?: Origins<Context<Env>>;
  /** The attributes that the cookie is set with, which are needed to remove a cookie that is refused. */
  cookie?: Omit<CookieOptions, "maxAgeSeconds">;
}

/**
 * Authenticates a cookie of the app's own making, such as the id of a session in a database, and refuses
 * cross-origin writes that carry it.
 *
 * @example
 * cookieAuth({ name: "__Host-sid", verify: (id, ctx) => findSessionUser(ctx.env, id) });
 */
export function cookieAuth<Env, User>(options: CookieAuthOptions<Env, User>): Authenticator<Env, NonNullable<User>> {
  warnOfUnknownOptions("cookieAuth", options, ["cookie", "name", "trustedOrigins", "verify"]);
  const { name, verify } = options;
  const refuseForgery = csrfCheck(options.trustedOrigins);
  const removal = writeCookie(name, "", { ...options.cookie, maxAgeSeconds: 0 });
  return {
    securityScheme: { type: "apiKey", in: "cookie", name },
    authenticate(ctx) {
      const token = getCookie(ctx, name);
      if (!token) return undefined;
      refuseForgery(ctx);
      return after(verify(token, ctx), (user) => {
        if (user) return { user, token };
        // A browser would go on sending it, and be refused even where it tries to sign in again.
        ctx.headers.append("set-cookie", removal);
        return { user: null, token, detail: "The session has ended. Sign in again." };
      });
    },
  };
}

import { after } from "../core/contracts/maybe-promise.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { credentialOf, type Verify } from "./authorization.ts";

/**
 * Authenticates `Authorization: Bearer <token>` (RFC 6750), or the same with another `scheme` word.
 *
 * @example
 * createApi({ authenticators: [bearerAuth({ verify: (token, ctx) => findUser(ctx.env, token) })] });
 */
export function bearerAuth<Env, User>(options: {
  verify: Verify<string, Env, User>;
  /** Default: `Bearer`. */
  scheme?: string;
}): Authenticator<Env, NonNullable<User>> {
  warnOfUnknownOptions("bearerAuth", options, ["scheme", "verify"]);
  const { verify, scheme = "Bearer" } = options;
  const word = scheme.toLowerCase();
  const challenge = `${scheme} realm="api"`;
  const wrong = `${challenge}, error="invalid_token"`;
  return {
    challenge,
    securityScheme: { type: "http", scheme: word },
    authenticate(ctx) {
      const token = credentialOf(ctx.request, word);
      if (token === undefined) return undefined;
      return after(token ? verify(token, ctx) : null, (user) => ({ user: user ?? null, token, challenge: wrong }));
    },
  };
}

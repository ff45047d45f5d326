import { after } from "../core/contracts/maybe-promise.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { headerText } from "../http/header-text.ts";
import { credentialOf, type Verify } from "./authorization.ts";

/**
 * Authenticates `Authorization: Basic` (RFC 7617).
 *
 * @example
 * basicAuth({ verify: ({ username, password }, ctx) => checkLogin(ctx.env, username, password) });
 */
export function basicAuth<Env, User>(options: {
  verify: Verify<{ username: string; password: string }, Env, User>;
  /** It is named in the challenge. Default: `api`. */
  realm?: string;
}): Authenticator<Env, NonNullable<User>> {
  warnOfUnknownOptions("basicAuth", options, ["realm", "verify"]);
  const { verify, realm = "api" } = options;
  return {
    challenge: `Basic realm=${JSON.stringify(realm)}, charset="UTF-8"`,
    securityScheme: { type: "http", scheme: "basic" },
    authenticate(ctx) {
      const encoded = credentialOf(ctx.request, "basic");
      if (encoded === undefined) return undefined;
      const [, username, password = ""] = /^([^:]*):(.*)$/s.exec(decode(encoded)) ?? [];
      if (username === undefined) {
        return { user: null, token: "", detail: "Send Basic credentials as the base64 of username:password." };
      }
      // The token is the name alone, so that no key is ever made from a password.
      return after(verify({ username, password }, ctx), (user) => ({ user: user ?? null, token: `basic:${username}` }));
    },
  };
}

function decode(encoded: string): string {
  try {
    return headerText(atob(encoded));
  } catch {
    return "";
  }
}

import type { Context } from "../core/contracts/context.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { credentialOf } from "./authorization.ts";

export interface Verdict<User> {
  user?: User | null;
  scopes?: readonly string[];
  detail?: string;
  /** The token is of another kind or issuer, so another authenticator may know it. */
  foreign?: boolean;
}

/** An authenticator for `Authorization: <scheme> <token>` that can share its scheme with those after it. */
export function tokenScheme<Env, User>(
  scheme: string,
  bearerFormat: string | undefined,
  judge: (token: string, ctx: Context<Env>) => Promise<Verdict<User>>,
): Authenticator<Env, NonNullable<User>> {
  const word = scheme.toLowerCase();
  const challenge = `${scheme} realm="api"`;
  const wrong = `${challenge}, error="invalid_token"`;
  const isLast = ({ policies: { authenticators } }: Context<Env>) => {
    const at = authenticators.findLastIndex((other) => other.authenticate === authenticate);
    return at < 0 || !authenticators.slice(at + 1).some((other) => other.securityScheme?.scheme === word);
  };
  const authenticate: Authenticator<Env, NonNullable<User>>["authenticate"] = (ctx) => {
    const token = credentialOf(ctx.request, word);
    if (token === undefined) return undefined;
    return judge(token, ctx).then(({ user, scopes, detail, foreign }) =>
      // The last one to read this scheme must refuse, or a wrong token would pass as no token.
      foreign && !isLast(ctx) ? undefined : { user: user ?? null, token, scopes, detail, challenge: wrong },
    );
  };
  const format = bearerFormat && word === "bearer" ? { bearerFormat } : {};
  return { challenge, securityScheme: { type: "http", scheme: word, ...format }, authenticate };
}

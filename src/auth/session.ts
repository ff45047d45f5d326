import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import { requirePositive } from "../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { type FromEnv, fromEnv } from "../storage/bindings.ts";
import { fromBase64Url, toBase64Url } from "../values/base64url.ts";
import { decodeObject, encodeJson } from "../values/encoded-json.ts";
import type { Verify } from "./authorization.ts";
import { type CookieAuthOptions, cookieAuth } from "./cookie-auth.ts";
import { deleteCookie, setCookie } from "./cookies.ts";
import { csrfCheck } from "./csrf.ts";
import { checkSecret, hmacKey } from "./hmac.ts";
import { keyCache } from "./key-cache.ts";

/** What a session cookie holds. Its owner can read it, and nobody can change it. */
export interface Session {
  /** Random, and new at each sign-in. */
  id: string;
  /** Whose it is: the user's id. */
  subject: string;
  data?: Record<string, unknown>;
  /** In milliseconds since 1970. */
  createdAt: number;
  expiresAt: number;
}

export interface SessionAuthOptions<Env, User> extends Omit<CookieAuthOptions<Env, User>, "name" | "verify"> {
  /** At least 32 bytes. Of a list the first signs and all are accepted. */
  secret: FromEnv<Env, string | readonly string[]>;
  verify: Verify<Session, Env, User>;
  /** Default: `__Host-session`. */
  name?: string;
  /** Default: 7 days. */
  ttlSeconds?: number;
}

export interface SessionAuth<Env = unknown, User = unknown> extends Authenticator<Env, User> {
  /** Sets the cookie of a new session. Await it. */
  signIn(ctx: RequestContext<Env>, session: Pick<Session, "subject" | "data">): Promise<Session>;
  /** Removes the cookie from this browser. */
  signOut(ctx: RequestContext<Env>): void;
}

type RequestContext<Env> = Context<Env, unknown, unknown, unknown>;

/**
 * Authenticates a signed session cookie, refuses cross-origin writes that carry it, and signs users in and out.
 *
 * @example
 * const sessions = sessionAuth<Env, User>({
 *   secret: (env) => env.SESSION_SECRET,
 *   verify: ({ subject }, ctx) => findUser(ctx.env, subject),
 * });
 * await sessions.signIn(ctx, { subject: user.id });
 */
export function sessionAuth<Env, User>(options: SessionAuthOptions<Env, User>): SessionAuth<Env, NonNullable<User>> {
  warnOfUnknownOptions("sessionAuth", options, ["cookie", "name", "secret", "trustedOrigins", "ttlSeconds", "verify"]);
  const { secret, verify, cookie, name = "__Host-session", ttlSeconds = 604_800 } = options;
  requirePositive({ ttlSeconds });
  if (typeof secret !== "function") secretsOf(secret);
  // The check reads nothing that a route's schemas retype.
  const refuseForgery = csrfCheck(options.trustedOrigins) as (ctx: RequestContext<Env>) => void;
  const keyOf = keyCache(hmacKey);
  const secretsIn = (env: Env) => secretsOf(fromEnv(secret, env, "The session secret"));
  // With the label and name in it, a signature is good for no other cookie and no JWT under the same secret.
  const signed = (payload: string) => new TextEncoder().encode(`restline-session:${name}=v1.${payload}`);

  async function open(value: string, env: Env): Promise<Session | undefined> {
    const [, payload = "", encoded = ""] = /^v1\.([\w-]+)\.([\w-]{43})$/.exec(value) ?? [];
    const signature = fromBase64Url(encoded);
    if (!payload || !signature) return undefined;
    for (const each of secretsIn(env)) {
      if (await crypto.subtle.verify("HMAC", await keyOf(each), signature, signed(payload))) {
        return decodeObject<Session>(payload);
      }
    }
    return undefined;
  }

  return {
    ...cookieAuth<Env, User>({
      name,
      cookie,
      trustedOrigins: options.trustedOrigins,
      async verify(value, ctx) {
        const session = await open(value, ctx.env);
        return session && session.expiresAt > Date.now() ? verify(session, ctx) : null;
      },
    }),
    async signIn(ctx, { subject, data }) {
      // Another site could otherwise sign the browser in to an account of its own.
      refuseForgery(ctx);
      const createdAt = Date.now();
      const session = { id: crypto.randomUUID(), subject, data, createdAt, expiresAt: createdAt + ttlSeconds * 1000 };
      const payload = encodeJson(session);
      const key = await keyOf(secretsIn(ctx.env)[0] as string);
      const signature = toBase64Url(new Uint8Array(await crypto.subtle.sign("HMAC", key, signed(payload))));
      setCookie(ctx, name, `v1.${payload}.${signature}`, { ...cookie, maxAgeSeconds: Math.ceil(ttlSeconds) });
      ctx.headers.set("cache-control", "no-store");
      return session;
    },
    signOut(ctx) {
      refuseForgery(ctx);
      deleteCookie(ctx, name, cookie);
    },
  };
}

function secretsOf(secret: string | readonly string[]): string[] {
  const secrets = [secret].flat();
  if (!secrets.length) misuse("The list of session secrets is empty. Give at least one.");
  return secrets.map(checkSecret);
}

import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { Authenticator } from "../../core/contracts/policies.ts";
import { requirePositive, timeLimit } from "../../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { toBase64Url } from "../../values/base64url.ts";
import { sha256 } from "../../values/digest.ts";
import type { Verify } from "../authorization.ts";
import { tokenScheme } from "../token-scheme.ts";

/** All that is kept of a token. The token itself cannot be had from it. */
export interface TokenRecord {
  /** The token's SHA-256. */
  id: string;
  /** Whose it is: the user's id. */
  subject: string;
  scopes: readonly string[];
  /** In milliseconds since 1970. */
  createdAt: number;
  /** `null` for a token that lasts until it is revoked. */
  expiresAt: number | null;
}

/**
 * Keeps records by their id. It may keep or drop expired ones as it likes.
 * `request` is the same object for all the calls of one request.
 */
export interface TokenStore<Env = unknown> {
  get: (id: string, env: Env, request?: object) => MaybePromise<TokenRecord | null | undefined>;
  put: (record: TokenRecord, env: Env, request?: object) => unknown;
  delete: (id: string, env: Env, request?: object) => unknown;
}

export interface TokenAuthOptions<Env, User> {
  store: TokenStore<Env>;
  /** Gives the user for the record of a live token. */
  verify: Verify<TokenRecord, Env, User>;
  /** The letters and digits that every token starts with. Default: `rl`. */
  prefix?: string;
  /** How long a token lasts unless `issue` says otherwise; `null` is until it is revoked. Default: 30 days. */
  ttlSeconds?: number | null;
  /** How long the store may take. Default: 5,000. */
  timeoutMs?: number;
  /** Default: `Bearer`. */
  scheme?: string;
}

export interface TokenAuth<Env = unknown, User = unknown> extends Authenticator<Env, User> {
  /** Makes a token. This is the only time that it can be seen. */
  issue(
    ctx: Caller<Env>,
    grant: { subject: string; scopes?: readonly string[]; ttlSeconds?: number | null },
  ): Promise<TokenRecord & { token: string }>;
  /** The record of a live token, by the token or by its id. */
  find(ctx: Caller<Env>, tokenOrId: string): Promise<TokenRecord | undefined>;
  revoke(ctx: Caller<Env>, tokenOrId: string): Promise<void>;
}

/** A request's context, or `{ env }` outside of one. */
type Caller<Env> = { env: Env } & Partial<Pick<Context, "report" | "headers">>;

/**
 * Issues, authenticates and revokes random API tokens, of which the store sees only hashes.
 *
 * @example
 * const tokens = tokenAuth<Env, User>({
 *   store: sqlTokenStore((env) => env.DB),
 *   verify: ({ subject }, ctx) => findUser(ctx.env, subject),
 * });
 * const { token } = await tokens.issue(ctx, { subject: user.id, scopes: ["read"] });
 */
export function tokenAuth<Env, User>(options: TokenAuthOptions<Env, User>): TokenAuth<Env, NonNullable<User>> {
  warnOfUnknownOptions("tokenAuth", options, ["prefix", "scheme", "store", "timeoutMs", "ttlSeconds", "verify"]);
  const {
    store,
    verify,
    prefix = "rl",
    ttlSeconds: usualTtl = 2_592_000,
    timeoutMs = 5000,
    scheme = "Bearer",
  } = options;
  if (!store?.get) misuse('tokenAuth() needs a "store", such as sqlTokenStore((env) => env.DB).');
  if (!/^[a-z\d]+$/i.test(prefix)) misuse(`The token prefix "${prefix}" may hold only letters and digits.`);
  requirePositive({ timeoutMs, ttlSeconds: usualTtl ?? 1 });
  const shape = new RegExp(`^${prefix}_v1_[\\w-]{43}$`);
  const idOf = (text: string) => (shape.test(text) ? sha256(text) : /^[\w-]{43}$/.test(text) ? text : undefined);

  async function ask<Result>(ctx: Caller<Env>, work: () => MaybePromise<Result>): Promise<Result> {
    try {
      return await timeLimit(work(), timeoutMs, () => misuse(`The token store gave no answer in ${timeoutMs} ms.`));
    } catch (error) {
      if (!ctx.report) throw error;
      ctx.report(error);
      refuse(503, "store_unavailable", "The token store cannot be reached. Try again.", {
        headers: { "retry-after": "1" },
      });
    }
  }

  const find: TokenAuth<Env>["find"] = async (ctx, tokenOrId) => {
    const id = await idOf(tokenOrId);
    const record = id && (await ask(ctx, () => store.get(id, ctx.env, requestIn(ctx))));
    return record && (record.expiresAt === null || record.expiresAt > Date.now()) ? record : undefined;
  };

  return {
    ...tokenScheme<Env, User>(scheme, undefined, async (token, ctx) => {
      // An id stops here too: what the store holds must never work as a token.
      if (!shape.test(token)) return { foreign: true, detail: "This is not a token of this API." };
      const record = await find(ctx, token);
      if (!record) return { detail: "The token is unknown, expired or revoked." };
      return { user: await verify(record, ctx), scopes: record.scopes };
    }),
    find,
    async issue(ctx, { subject, scopes = [], ttlSeconds = usualTtl }) {
      requirePositive({ ttlSeconds: ttlSeconds ?? 1 });
      if (typeof subject !== "string" || !Array.isArray(scopes)) {
        misuse('A token needs a string as its "subject", and a list as its "scopes".');
      }
      const token = `${prefix}_v1_${toBase64Url(crypto.getRandomValues(new Uint8Array(32)))}`;
      const createdAt = Date.now();
      const expiresAt = ttlSeconds === null ? null : createdAt + Math.ceil(ttlSeconds * 1000);
      const record = { id: await sha256(token), subject, scopes, createdAt, expiresAt };
      await ask(ctx, () => store.put(record, ctx.env, requestIn(ctx)));
      // RFC 6749 §5.1.
      ctx.headers?.set("cache-control", "no-store");
      return { ...record, token };
    },
    async revoke(ctx, tokenOrId) {
      const id = await idOf(tokenOrId);
      if (id) await ask(ctx, () => store.delete(id, ctx.env, requestIn(ctx)));
    },
  };
}

/** Outside a request, a caller may be a bare `{ env }` that outlives any connection. */
function requestIn(ctx: object): object | undefined {
  return "request" in ctx ? ctx : undefined;
}

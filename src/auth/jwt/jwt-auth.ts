import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Authenticator } from "../../core/contracts/policies.ts";
import { checkOptionNames } from "../../core/door.ts";
import { type FromEnv, fromEnv } from "../../storage/bindings.ts";
import { fromBase64Url } from "../../values/base64url.ts";
import { decodeObject } from "../../values/encoded-json.ts";
import type { Verify } from "../authorization.ts";
import { keyCache } from "../key-cache.ts";
import { tokenScheme } from "../token-scheme.ts";
import { faultIn, type JwtClaims, scopesIn } from "./claims.ts";
import type { Jwks } from "./jwks.ts";
import { checkKey, importKey, type JwtAlgorithm, type JwtKey, namesAlgorithm, parametersOf } from "./keys.ts";

export interface JwtAuthOptions<Env, User> {
  /** The only one accepted, whatever a token says of itself. */
  algorithm: JwtAlgorithm;
  /** A secret or a public key, a list of them during a rotation, or `jwks(url)`. */
  key: FromEnv<Env, JwtKey | readonly JwtKey[]> | Jwks<Env>;
  /** Gives the user for the claims of a good token. */
  verify: Verify<JwtClaims, Env, User>;
  /** What `iss` must be. Required with `jwks`. */
  issuer?: FromEnv<Env, string>;
  /** `aud` must name one of these. Required with `jwks`. With `false` there is none, and `verify` must tell whom it is for. */
  audience?: FromEnv<Env, string | readonly string[]> | false;
  /** How far the issuer's clock may be off. Default: 5. */
  clockToleranceSeconds?: number;
  /** Default: `Bearer`. */
  scheme?: string;
}

const OPTION_NAMES = [
  "algorithm",
  "key",
  "verify",
  "issuer",
  "audience",
  "clockToleranceSeconds",
  "scheme",
] satisfies (keyof JwtAuthOptions<unknown, unknown>)[];

const MAX_LENGTH = 16_384;

/**
 * Authenticates a signed JSON Web Token in `Authorization: Bearer`, from an OAuth 2.0 provider or from `signJwt`.
 *
 * EdDSA is Ed25519, and an RSA key needs 2,048 bits or more. Encrypted tokens and `crit` headers are refused.
 *
 * @example
 * jwtAuth<Env, User>({
 *   algorithm: "HS256",
 *   key: (env) => env.JWT_SECRET,
 *   verify: (claims, ctx) => findUser(ctx.env, claims.sub),
 * });
 */
export function jwtAuth<Env, User>(options: JwtAuthOptions<Env, User>): Authenticator<Env, NonNullable<User>> {
  const { algorithm, verify, issuer, audience, clockToleranceSeconds = 5, scheme = "Bearer" } = options;
  checkOptionNames(options, OPTION_NAMES);
  const parameters = parametersOf(algorithm);
  const keysFor = keySource(options);
  if (!Number.isFinite(clockToleranceSeconds) || clockToleranceSeconds < 0) {
    misuse('Set "clockToleranceSeconds" to a number, 0 or more.');
  }

  return tokenScheme<Env, User>(scheme, "JWT", async (token, ctx) => {
    if (token.length > MAX_LENGTH) return { detail: `Send a token of at most ${MAX_LENGTH} characters.` };
    const [head = "", payload = "", encoded = "", extra] = token.split(".");
    const header = decodeObject<{ alg?: unknown; kid?: unknown; crit?: unknown }>(head);
    const claims = decodeObject<JwtClaims>(payload);
    const signature = fromBase64Url(encoded);
    if (!header || !claims || !signature || extra !== undefined) {
      return { foreign: true, detail: "The token is not a signed JWT." };
    }
    if (!namesAlgorithm(header.alg, algorithm)) {
      return { foreign: true, detail: `The token must be signed with ${algorithm}.` };
    }
    if (issuer !== undefined && claims.iss !== fromEnv(issuer, ctx.env, "The JWT issuer")) {
      return { foreign: true, detail: "The token is from another issuer." };
    }
    // RFC 7515 §4.1.11: no extension is understood here.
    if (header.crit !== undefined) return { detail: 'The token has a "crit" header, which is not supported.' };

    const signed = new TextEncoder().encode(`${head}.${payload}`);
    for (const key of await keysFor(header.kid, algorithm, ctx)) {
      // Some runtimes throw for a signature of the wrong length.
      if (!(await crypto.subtle.verify(parameters, key, signature, signed).catch(() => false))) continue;
      const audiences =
        audience === undefined || audience === false
          ? undefined
          : [fromEnv(audience, ctx.env, "The JWT audience")].flat();
      const detail = faultIn(claims, audiences, clockToleranceSeconds);
      return detail ? { detail } : { user: await verify(claims, ctx), scopes: scopesIn(claims) };
    }
    return { detail: "The token is not signed by a known key." };
  });
}

function keySource<Env, User>({ key, algorithm, issuer, audience }: JwtAuthOptions<Env, User>): Jwks<Env>["keysFor"] {
  if (key && typeof key === "object" && "keysFor" in key) {
    if (algorithm === "HS256")
      misuse("A key set is public, so it cannot hold an HS256 secret. Use RS256, ES256 or EdDSA.");
    // A provider signs the tokens of all its customers' apps with the same keys.
    if (!issuer || !(audience || audience === false)) misuse('With jwks(), set "issuer" and "audience" too.');
    return key.keysFor;
  }
  const checked = (keys: JwtKey | readonly JwtKey[]) => [keys].flat().map((each) => checkKey(each, algorithm));
  const load = keyCache((text) => importKey(text, algorithm, "verify"));
  if (typeof key !== "function" && !checked(key).length) misuse("The list of JWT keys is empty. Give at least one.");
  return (_id, _algorithm, ctx: Context<Env>) =>
    Promise.all(
      checked(fromEnv(key, ctx.env, "The JWT key")).map((each) => (typeof each === "string" ? load(each) : each)),
    );
}

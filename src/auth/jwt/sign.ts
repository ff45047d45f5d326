import { requirePositive } from "../../core/contracts/time-limit.ts";
import { toBase64Url } from "../../values/base64url.ts";
import { encodeJson } from "../../values/encoded-json.ts";
import type { JwtClaims } from "./claims.ts";
import { checkKey, importKey, type JwtAlgorithm, type JwtKey, parametersOf } from "./keys.ts";

/**
 * Signs a JSON Web Token with a secret or a private key. It sets `iat` and `exp`, over any in `claims`.
 *
 * `keyId` becomes the header's `kid`.
 *
 * @example
 * const token = await signJwt({ sub: user.id }, { algorithm: "HS256", key: ctx.env.JWT_SECRET, ttlSeconds: 3600 });
 */
export async function signJwt(
  claims: JwtClaims,
  options: { algorithm: JwtAlgorithm; key: JwtKey; ttlSeconds: number; keyId?: string },
): Promise<string> {
  const { algorithm, ttlSeconds, keyId } = options;
  requirePositive({ ttlSeconds });
  const parameters = parametersOf(algorithm);
  const given = checkKey(options.key, algorithm);
  const key = typeof given === "string" ? await importKey(given, algorithm, "sign") : given;
  const iat = Math.floor(Date.now() / 1000);
  const head = encodeJson({ alg: algorithm, typ: "JWT", kid: keyId });
  const signed = `${head}.${encodeJson({ ...claims, iat, exp: iat + ttlSeconds })}`;
  const signature = await crypto.subtle.sign(parameters, key, new TextEncoder().encode(signed));
  return `${signed}.${toBase64Url(new Uint8Array(signature))}`;
}

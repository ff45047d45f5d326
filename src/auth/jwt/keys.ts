import { misuse } from "../../core/contracts/errors.ts";
import { checkSecret, hmacKey } from "../hmac.ts";

export type JwtAlgorithm = "HS256" | "RS256" | "ES256" | "EdDSA";

/** For HS256 a secret. Otherwise a key in PEM (SPKI or PKCS #8) or a JWK, as an object or as JSON. Or a `CryptoKey`. */
export type JwtKey = string | JsonWebKey | CryptoKey;

const parameters = {
  HS256: { name: "HMAC", hash: "SHA-256" },
  RS256: { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" },
  ES256: { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" },
  EdDSA: { name: "Ed25519" },
};

/** What Web Crypto needs to import, sign and verify under an algorithm. */
export function parametersOf(algorithm: JwtAlgorithm): { name: string } {
  if (!Object.hasOwn(parameters, algorithm)) {
    misuse(`The JWT algorithm "${algorithm}" is not supported. Use HS256, RS256, ES256 or EdDSA.`);
  }
  return parameters[algorithm];
}

/** Whether the `alg` of a token or a key means `algorithm`. "Ed25519" is the newer name for EdDSA on that curve. */
export function namesAlgorithm(alg: unknown, algorithm: JwtAlgorithm): boolean {
  return alg === algorithm || (alg === "Ed25519" && algorithm === "EdDSA");
}

/** A key as a `CryptoKey` or as text, with all the checks that need no waiting. */
export function checkKey(key: JwtKey, algorithm: JwtAlgorithm): string | CryptoKey {
  if (key instanceof CryptoKey) {
    return checkCryptoKey(key, algorithm);
  }
  if (algorithm === "HS256") return checkSecret(key);
  const text = typeof key === "object" ? JSON.stringify(key) : key;
  if (!/^\s*(\{|-----BEGIN (PUBLIC|PRIVATE) KEY-----)/.test(text)) {
    misuse(`${algorithm} needs a JWK, or PEM that starts with "BEGIN PUBLIC KEY" or "BEGIN PRIVATE KEY".`);
  }
  return text;
}

export async function importKey(text: string, algorithm: JwtAlgorithm, use: "sign" | "verify"): Promise<CryptoKey> {
  if (algorithm === "HS256") return hmacKey(text);
  let key: CryptoKey;
  try {
    key = await (text.trimStart()[0] === "{" ? importJwk : importPem)(text, parametersOf(algorithm), use);
  } catch {
    // The cause is left out, since a JSON error quotes the key.
    misuse(`The key is not a ${use === "sign" ? "private" : "public"} key for ${algorithm}.`);
  }
  return checkCryptoKey(key, algorithm);
}

/** A key brings its own hash, curve and length, and Web Crypto would use them whatever the token says. */
function checkCryptoKey(key: CryptoKey, algorithm: JwtAlgorithm): CryptoKey {
  const { name, hash, namedCurve, modulusLength, length } = key.algorithm as KeyAlgorithm & KeyTraits;
  const isOtherCurve = algorithm === "ES256" && namedCurve !== "P-256";
  if (name !== parametersOf(algorithm).name || isOtherCurve || (hash && hash.name !== "SHA-256")) {
    misuse(`This CryptoKey is not for ${algorithm}.`);
  }
  if (modulusLength && modulusLength < 2048) misuse("RS256 needs a key of at least 2048 bits (RFC 7518 §3.3).");
  if (algorithm === "HS256" && length && length < 256)
    misuse("HS256 needs a key of at least 32 bytes (RFC 7518 §3.2).");
  return key;
}

interface KeyTraits {
  hash?: { name: string };
  namedCurve?: string;
  modulusLength?: number;
  length?: number;
}

function importJwk(text: string, algorithm: Algorithm, use: "sign" | "verify"): Promise<CryptoKey> {
  // Runtimes disagree on which `alg` an Ed25519 key may name. The type and the curve are checked all the same.
  const jwk: JsonWebKey = JSON.parse(text);
  return crypto.subtle.importKey("jwk", jwk.kty === "OKP" ? { ...jwk, alg: undefined } : jwk, algorithm, false, [use]);
}

function importPem(text: string, algorithm: Algorithm, use: "sign" | "verify"): Promise<CryptoKey> {
  // In an environment variable the line ends are often written as "\n".
  const bytes = Uint8Array.from(atob(text.replace(/-----[A-Z ]+-----|\\[rn]|\s/g, "")), (char) => char.charCodeAt(0));
  return crypto.subtle.importKey(use === "sign" ? "pkcs8" : "spki", bytes, algorithm, false, [use]);
}

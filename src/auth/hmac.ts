import { misuse } from "../core/contracts/errors.ts";

export function hmacKey(secret: string): Promise<CryptoKey> {
  return importHmacKey(new TextEncoder().encode(checkSecret(secret)));
}

export function importHmacKey(bytes: Uint8Array<ArrayBuffer>): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign", "verify"]);
}

/** One signed value lets anyone guess at its secret offline, so it must be as long as the hash (RFC 7518 §3.2). */
export function checkSecret(secret: unknown): string {
  if (typeof secret !== "string" || new TextEncoder().encode(secret).length < 32) {
    misuse("A signing secret must be a string of at least 32 bytes. Make one with: openssl rand -base64 32");
  }
  if (/-----BEGIN|"kty"/.test(secret)) {
    misuse("A PEM or JWK key is no signing secret. Set the algorithm that the key is for, or give a random string.");
  }
  return secret;
}

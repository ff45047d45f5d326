import { misuse } from "../../core/contracts/errors.ts";
import { importHmacKey } from "../hmac.ts";

/** What a request's headers claim about its body. */
export interface Claim {
  messageId: string | undefined;
  /** In Unix seconds, as it was sent. Only a scheme that signs no time has none. */
  timestamp?: string;
  /** What is signed ahead of the body. */
  prefix: string;
  signatures: string[];
}

/** How one kind of sender signs. All use HMAC-SHA-256. */
export interface Scheme {
  /** The header that holds the signatures. */
  header: string;
  claimOf(value: string, headers: Headers): Claim;
  keyOf(secret: string): Uint8Array<ArrayBuffer>;
  encode(digest: Uint8Array): string;
}

/** https://www.standardwebhooks.com */
export const standard: Scheme = {
  header: "webhook-signature",
  claimOf(value, headers) {
    const messageId = headers.get("webhook-id") ?? "";
    const timestamp = headers.get("webhook-timestamp") ?? "";
    const signatures = value.match(/(?<=(?:^| )v1,)[\w+/]{43}=/g) ?? [];
    return { messageId, timestamp, prefix: `${messageId}.${timestamp}.`, signatures };
  },
  keyOf(secret) {
    try {
      return Uint8Array.from(atob(secret.replace(/^whsec_/, "")), (char) => char.charCodeAt(0));
    } catch {
      misuse('A webhook secret is "whsec_" and a key in base64. Make one with: echo whsec_$(openssl rand -base64 32)');
    }
  },
  encode: (digest) => btoa(String.fromCharCode(...digest)),
};

export const github: Scheme = {
  header: "x-hub-signature-256",
  claimOf: (value, headers) => ({
    messageId: headers.get("x-github-delivery") ?? undefined,
    prefix: "",
    signatures: value.match(/(?<=^sha256=)[\da-f]{64}$/) ?? [],
  }),
  keyOf: bytesOf,
  encode: toHex,
};

/** Stripe's secrets start with `whsec_` too, but the key is the whole text. */
export const stripe: Scheme = {
  header: "stripe-signature",
  claimOf(value) {
    const timestamp = /(?:^|,)\s*t=([^,]*)/.exec(value)?.[1] ?? "";
    const signatures = value.match(/(?<=(?:^|, ?)v1=)[\da-f]{64}/g) ?? [];
    return { messageId: undefined, timestamp, prefix: `${timestamp}.`, signatures };
  },
  keyOf: bytesOf,
  encode: toHex,
};

/** The keys of one secret, or of the several of a rotation. */
export function keysOf(scheme: Scheme, secret: string | readonly string[]): Uint8Array<ArrayBuffer>[] {
  const keys = [secret].flat().map((each) => (typeof each === "string" ? scheme.keyOf(each) : new Uint8Array()));
  if (!keys.length || keys.some((key) => !key.length)) {
    misuse("A webhook secret is missing or empty. Give one, or a list of one or more.");
  }
  return keys;
}

export async function signatureOf(
  scheme: Scheme,
  key: Uint8Array<ArrayBuffer>,
  prefix: string,
  body: Uint8Array,
): Promise<string> {
  const start = bytesOf(prefix);
  const signed = new Uint8Array(start.length + body.length);
  signed.set(start);
  signed.set(body, start.length);
  return scheme.encode(new Uint8Array(await crypto.subtle.sign("HMAC", await importHmacKey(key), signed)));
}

function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(text);
}

function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

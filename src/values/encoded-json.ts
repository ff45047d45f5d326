import { fromBase64Url, toBase64Url } from "./base64url.ts";
import { toJson } from "./json.ts";

/** A value as the base64url of its JSON, as JWTs, session cookies and cursors hold it. */
export function encodeJson(value: object): string {
  return toBase64Url(new TextEncoder().encode(toJson(value)));
}

/** Gives `undefined` for anything but well-formed base64url, UTF-8 and JSON. */
export function decodeJson(text: string): unknown {
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(fromBase64Url(text)));
  } catch {
    return undefined;
  }
}

/** The same for an object alone. Its members are unchecked. */
export function decodeObject<Value extends object>(text: string): Value | undefined {
  const value = decodeJson(text);
  return value && typeof value === "object" && !Array.isArray(value) ? (value as Value) : undefined;
}

import { addHeader } from "../../http/headers.ts";
import type { Authenticator } from "./policies.ts";

/** Keeps a cache from giving one caller's answer, or the anonymous one, to the next. */
export function varyByCredential(headers: Headers, authenticators: readonly Authenticator[]): void {
  for (const { securityScheme: scheme } of authenticators) {
    const name = scheme?.in === "cookie" ? "Cookie" : scheme?.in === "header" ? scheme.name : "Authorization";
    if (name && scheme?.in !== "query") addHeader(headers, "vary", name);
  }
}

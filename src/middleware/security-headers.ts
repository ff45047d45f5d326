import type { Middleware } from "../core/contracts/policies.ts";
import { unrestricting } from "./described.ts";

/**
 * Adds the headers that keep a browser from sniffing, framing or running a response, unless it has its own.
 * `changes` replaces or adds headers by name, and `false` leaves one out.
 *
 * The headers are `Content-Security-Policy`, `Referrer-Policy`, `Strict-Transport-Security`, `X-Content-Type-Options`,
 * `X-Frame-Options` and `Cross-Origin-Resource-Policy`. The last stops another origin's `<img>`, but not CORS.
 *
 * @example
 * createApi({ middleware: [securityHeaders({ "cross-origin-resource-policy": "cross-origin" })] });
 */
export function securityHeaders(changes: Record<string, string | false> = {}): Middleware {
  const listWith = (policy: string) => {
    const headers = new Headers({
      "content-security-policy": `${policy}; frame-ancestors 'none'`,
      "cross-origin-resource-policy": "same-origin",
      // Under "no-referrer" a page's own forms would send `Origin: null`, which reads as a forgery.
      "referrer-policy": "same-origin",
      "strict-transport-security": "max-age=31536000",
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
    });
    for (const [name, value] of Object.entries(changes)) {
      if (value === false) headers.delete(name);
      else headers.set(name, value);
    }
    return [...headers];
  };
  const forData = listWith("default-src 'none'");
  const forPages = listWith("base-uri 'none'; object-src 'none'");
  // A cache lays the headers of a 304 over the ones that it holds, and a 304 does not say whether it is for a page.
  const forUnchanged = forData.filter(([name]) => name !== "content-security-policy");

  return unrestricting(async (_ctx, next) => {
    const response = await next();
    const { status, headers } = response;
    if (status === 101) return response;
    const isPage = /^text\/html/i.test(headers.get("content-type") ?? "");
    for (const [name, value] of status === 304 ? forUnchanged : isPage ? forPages : forData) {
      if (!headers.has(name)) headers.set(name, value);
    }
    return response;
  });
}

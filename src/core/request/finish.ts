import { addHeader, addHeaders } from "../../http/headers.ts";
import type { Exchange } from "./exchange.ts";
import { renderBareError } from "./render-error.ts";

/** Adds the headers that belong on every response, and takes the body off the answer to a HEAD. */
export function finish(ctx: Exchange, response: Response): Response {
  const { quota, added, policies, user, method } = ctx;
  // Deno sends a response faster if its headers were never looked at.
  if (!(policies.vary || quota || added || user || method === "HEAD") || response.status === 101) return response;
  const { headers } = response;
  try {
    if (policies.vary) addHeader(headers, "vary", policies.vary);
    addHeaders(headers, quota?.headers);
    addHeaders(headers, added);
    // A shared cache keeps an answer that says nothing, and its key holds no credential.
    if ((user || ctx.hasOtherCredential) && !headers.has("cache-control")) headers.set("cache-control", "private");
  } catch (error) {
    return renderBareError(ctx, error);
  }
  if (method !== "HEAD") return response;
  response.body?.cancel().catch(() => {});
  return new Response(null, response);
}

import { addHeaders } from "../../http/headers.ts";
import { isPrivate, mergeCacheHeaders } from "./cache-headers.ts";
import type { Exchange } from "./exchange.ts";
import { renderBareError } from "./render-error.ts";

/** Adds the headers that belong on every response, and takes the body off the answer to a HEAD. */
export function finish(ctx: Exchange, response: Response): Response {
  const { quota, added, policies, method } = ctx;
  const lacksCacheHeaders = response !== ctx.readyForCaches && (policies.vary || isPrivate(ctx));
  // Deno sends a response faster if its headers were never looked at.
  if (!(lacksCacheHeaders || quota || added || method === "HEAD") || response.status === 101) return response;
  const { headers } = response;
  try {
    if (lacksCacheHeaders) mergeCacheHeaders(headers, policies.vary, isPrivate(ctx));
    addHeaders(headers, quota?.headers);
    addHeaders(headers, added);
  } catch (error) {
    return renderBareError(ctx, error);
  }
  if (method !== "HEAD") return response;
  response.body?.cancel().catch(() => {});
  return new Response(null, response);
}

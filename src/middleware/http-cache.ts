import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { varyByCredential } from "../core/contracts/vary.ts";
import { memoOf, warnOfUnknownOptions, workingState } from "../core/door.ts";
import { dateOf } from "../http/date.ts";
import { matchesEtag } from "../http/etag.ts";
import { PARTIAL_DATE } from "../schema/relations.ts";
import { sha256 } from "../values/digest.ts";
import { bufferBody } from "./buffer-body.ts";
import { unrestricting } from "./described.ts";

export interface HttpCacheOptions {
  /** How long an answer may be used without asking again. Default: 0, so that it is checked each time. */
  maxAgeSeconds?: number;
  /** How much longer it may be used while it is checked in the background. */
  staleWhileRevalidateSeconds?: number;
  /** Lets CDNs and proxies keep the answers to anonymous callers. */
  shared?: boolean;
  /** `false` makes no `ETag` from the body. One that the handler sets still counts. */
  etag?: boolean;
}

const MAX_BYTES = 4_194_304;
const WAIT_MS = 250;

/**
 * Gives each 200 to a GET an `ETag` and a `Cache-Control`, and answers conditional requests with 304, by that tag or by
 * the handler's own `ETag` or `Last-Modified`. An answer to a credential, or with a cookie, is always `private`.
 *
 * @example
 * api.get("/books", { middleware: [httpCache({ maxAgeSeconds: 60, shared: true })] }, listBooks);
 */
export function httpCache(options: HttpCacheOptions = {}): Middleware {
  warnOfUnknownOptions("httpCache", options, ["etag", "maxAgeSeconds", "shared", "staleWhileRevalidateSeconds"]);
  const { maxAgeSeconds = 0, staleWhileRevalidateSeconds: stale = 0, shared, etag = true } = options;
  if (![maxAgeSeconds, stale].every((seconds) => Number.isSafeInteger(seconds) && seconds >= 0)) {
    misuse("httpCache() takes its times as whole seconds, 0 or more.");
  }
  const lifetime =
    maxAgeSeconds || stale ? `max-age=${maxAgeSeconds}${stale ? `, stale-while-revalidate=${stale}` : ""}` : "no-cache";

  return unrestricting(async (ctx, next) => {
    let response = await next();
    if ((ctx.method !== "GET" && ctx.method !== "HEAD") || response.status === 101) return response;
    // A 304 from inside renews what a cache holds, so it must say the same as the 200 did.
    const isSuccess = response.status === 200 || response.status === 304;
    markForCaches(ctx, response.headers, isSuccess ? `${shared ? "public" : "private"}, ${lifetime}` : undefined);
    if (response.status !== 200) return response;

    const header = (name: string) => ctx.headers.get(name) ?? response.headers.get(name);
    if (etag && !header("etag")) {
      const buffered = await bufferBody(response, MAX_BYTES, WAIT_MS);
      response = buffered.response;
      // A mounted or fetched answer to a HEAD comes without the body that the tag is made from.
      if (buffered.bytes && (buffered.bytes.length || ctx.method === "GET")) {
        // The same bytes under another type are another representation (RFC 9110 §8.8.3).
        const tag = await sha256(`${header("content-type")} ${await sha256(buffered.bytes)}`);
        response.headers.set("etag", `"${tag.slice(0, 27)}"`);
      }
    }
    const modified = dateOf(memoOf(ctx).has(PARTIAL_DATE) ? null : header("last-modified"));
    const status = conditionalStatus(ctx.request.headers, header("etag") ?? "", modified);
    if (status === 200) return response;
    response.body?.cancel().catch(() => {});
    if (status === 412) refuse(412, "precondition_failed", "The resource has changed. Ask without the condition.");
    const headers = new Headers(response.headers);
    for (const name of ["type", "length", "encoding", "language"]) headers.delete(`content-${name}`);
    return new Response(null, { status, headers });
  });
}

function markForCaches(ctx: Context, headers: Headers, byDefault: string | undefined): void {
  let control = headers.get("cache-control") ?? byDefault;
  const hasCookie = headers.has("set-cookie") || ctx.headers.has("set-cookie");
  if (ctx.auth || workingState(ctx).hasOtherCredential || hasCookie || ctx.request.headers.has("authorization")) {
    // This goes for the handler's own header too, which may have come with a fetched response, and for any status:
    // a cache may keep a 206, a 301 or a 404 that says nothing (RFC 9110 §15.1).
    const kept = (control?.match(/(?:"[^"]*"|[^,"])+/g) ?? [])
      .map((directive) => directive.trim())
      .filter((directive) => !/^(public|private|s-maxage)\b/i.test(directive));
    control = ["private", ...kept].join(", ");
    for (const name of ["cdn-cache-control", "cloudflare-cdn-cache-control", "surrogate-control"]) headers.delete(name);
  }
  if (!control) return;
  headers.set("cache-control", control);
  varyByCredential(headers, ctx.policies.authenticators);
}

/** RFC 9110 §13.2.2. A missing or malformed date is NaN, with which every comparison fails. */
function conditionalStatus(asked: Headers, etag: string, modified: number): 200 | 304 | 412 {
  const match = asked.get("if-match");
  if (match ? !matchesEtag(match, etag, "strong") : modified > dateOf(asked.get("if-unmodified-since"))) return 412;
  const noneMatch = asked.get("if-none-match");
  return (noneMatch ? matchesEtag(noneMatch, etag) : modified <= dateOf(asked.get("if-modified-since"))) ? 304 : 200;
}

import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import { isRead, isSafe } from "../http/method.ts";
import { type Origins, originTest } from "../http/origins.ts";

/** Makes the check that refuses a write or a WebSocket which a page of another origin had the browser send. */
export function csrfCheck<Env>(trustedOrigins: Origins<Context<Env>> = []): (ctx: Context<Env>) => void {
  const isTrusted = originTest(trustedOrigins);
  return (ctx) => {
    const { headers, method } = ctx.request;
    const isSocket = headers.has("upgrade");
    if (isSafe(method) && isSafe(ctx.method) && !isSocket) return;
    const origin = headers.get("origin");
    if (isOwn(headers.get("sec-fetch-site"), origin, ctx.url)) return;
    // The route is looked at last: a verdict that rests on it is reached again when a pin leads to another.
    if (isRead(method, ctx.route) && isRead(ctx.method, ctx.route) && !isSocket) return;
    if (origin && isTrusted(origin, ctx)) return;
    refuse(
      403,
      "cross_origin_request",
      "A page of another origin may not do this with the caller's cookie. Send it from this origin or a trusted one.",
    );
  };
}

function isOwn(site: string | null, origin: string | null, url: URL): boolean {
  // "same-site" is not enough: a sibling subdomain may be someone else's. "none" is the user's own doing.
  if (site !== null) return site === "same-origin" || site === "none";
  // With neither header it is no browser, and nobody's cookie is borrowed. Behind a proxy the URL may have lost its TLS.
  return origin === null || origin === url.origin || origin === `https://${url.host}`;
}

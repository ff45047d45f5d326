import type { Context } from "../core/contracts/context.ts";
import { pathOf, withoutSuffix, workingState } from "../core/door.ts";
import { appendFields } from "../http/encode-request.ts";
import { isRead } from "../http/method.ts";
import { paramText } from "../http/url.ts";
import { toJson } from "../values/json.ts";
import type { Parts } from "./arguments.ts";
import type { Tool } from "./tools.ts";

/** Headers that speak of the message to the endpoint, and not of its sender. */
const OF_THE_MESSAGE = /^(content-|if-|range$|idempotency-key|upgrade$)|-encoding$/;

/** Of those, a write still takes these: without them it would overwrite what the client meant to spare. */
const PRECONDITIONS = ["if-match", "if-unmodified-since"];

/** The request that the caller would have sent to the route, as it was before any middleware. */
export function requestFor(ctx: Context, { route, version, accept }: Tool, parts: Parts): Request {
  const { received } = workingState(ctx);
  // The endpoint's own query stays, since it may hold a key.
  const url = new URL(received.url);
  const path = pathOf(route, version, (name, rest) =>
    withoutSuffix(paramText(`${parts.params[name]}`, rest) as string, route),
  );
  url.pathname = asReceived(path, url.pathname, ctx.path);
  for (const name in parts.query) url.searchParams.delete(name);
  appendFields(url.searchParams, parts.query);

  // The version is named wherever it can be, over any that the client's own request names there.
  const naming = version ? route.versioning?.describe?.(version) : undefined;
  if (version) route.versioning?.link?.(url, version, ctx);
  const body = toJson(parts.body) as string | undefined;
  const kept = isRead(route.method, route) ? [] : PRECONDITIONS;
  const headers = new Headers(
    [...received.headers].filter(([name]) => kept.includes(name) || !OF_THE_MESSAGE.test(name)),
  );
  const own = {
    ...parts.headers,
    ...naming?.headers,
    ...(body && { "content-type": "application/json" }),
    accept: naming?.accept ? `${accept}; version=${naming.accept}` : accept,
  };
  for (const [name, value] of Object.entries(own)) headers.set(name, value);
  return new Request(url, { method: route.method, headers, body, signal: received.signal });
}

/** Middleware that put a prefix on the endpoint's path, or took one off, is going to do the same to this one. */
function asReceived(path: string, received: string, routed: string): string {
  if (routed.endsWith(received)) return path.slice(routed.length - received.length);
  return received.endsWith(routed) ? received.slice(0, -routed.length) + path : path;
}

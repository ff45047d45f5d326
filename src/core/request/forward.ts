import { refuse } from "../contracts/errors.ts";
import type { Exchange } from "./exchange.ts";

/** The request for a mounted handler. Its body is read here, so that the limits hold for it. */
export async function forwarded(ctx: Exchange, keepPrefix?: boolean): Promise<Request> {
  const { method, request } = ctx;
  if (/^(TRAC[EK]|CONNECT)$/.test(method)) refuse(400, "unsupported_method", `${method} cannot be passed on.`);
  const url = new URL(ctx.url);
  // The wildcard's value is decoded, so the same segments are taken from the raw path.
  const from = keepPrefix ? 0 : ctx.foundEntry?.wildcardAt;
  url.pathname = `/${ctx.path.split("/").slice(1).slice(from).join("/")}`;
  const body = method === "GET" || method === "HEAD" ? "" : await ctx.bytes();
  return new Request(url, {
    method,
    headers: request.headers,
    signal: request.signal,
    body: body.length ? body : null,
  });
}

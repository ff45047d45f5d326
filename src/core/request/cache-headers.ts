import { addHeader } from "../../http/headers.ts";
import type { Exchange } from "./exchange.ts";

/** A shared cache keeps an answer that says nothing, and its key holds no credential. */
export function isPrivate(ctx: Exchange): boolean {
  return !!(ctx.user || ctx.hasOtherCredential);
}

/** For headers that say nothing to caches yet. Whatever is added later wins. */
export function addCacheHeaders(headers: Headers, vary: string, isPrivate: boolean): void {
  if (vary) headers.set("vary", vary);
  if (isPrivate) headers.set("cache-control", "private");
}

/** The same for headers that may say something already. */
export function mergeCacheHeaders(headers: Headers, vary: string, isPrivate: boolean): void {
  if (vary) addHeader(headers, "vary", vary);
  if (isPrivate && !headers.has("cache-control")) headers.set("cache-control", "private");
}

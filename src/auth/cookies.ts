import type { Context } from "../core/contracts/context.ts";
import { type CookieOptions, readCookie, writeCookie } from "../http/cookie.ts";

/**
 * The value of one of the request's cookies. To authenticate by it use `cookieAuth`, which also stops forged requests.
 *
 * @example
 * const theme = getCookie(ctx, "theme") ?? "light";
 */
export function getCookie(ctx: Pick<Context, "request">, name: string): string | undefined {
  return readCookie(ctx.request.headers.get("cookie") ?? "", name);
}

/**
 * Adds a cookie to the response: `Secure`, `HttpOnly` and `SameSite=Lax` unless told otherwise. Any text is safe in it.
 *
 * @example
 * setCookie(ctx, "theme", "dark", { maxAgeSeconds: 86_400 });
 */
export function setCookie(ctx: Pick<Context, "headers">, name: string, value: string, options?: CookieOptions): void {
  ctx.headers.append("set-cookie", writeCookie(name, value, options));
}

/**
 * Tells the browser to drop a cookie. Give the `path` and `domain` that it was set with.
 *
 * @example
 * deleteCookie(ctx, "theme");
 */
export function deleteCookie(ctx: Pick<Context, "headers">, name: string, options?: CookieOptions): void {
  setCookie(ctx, name, "", { ...options, maxAgeSeconds: 0 });
}

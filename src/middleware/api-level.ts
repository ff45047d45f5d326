import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";

/** For middleware that must run before routing, and would do nothing on a group or a route. */
export function requireApiLevel(ctx: Context, name: string): void {
  if (ctx.route) misuse(`${name}() must run before routing. Move it to the middleware of createApi().`);
}

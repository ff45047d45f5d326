import type { Context } from "../core/contracts/context.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { unrestricting } from "./described.ts";

/**
 * Gives each request an id: in `ctx.requestId`, in a response header, in problems and in the access log.
 *
 * @example
 * createApi({ middleware: [requestId()] });
 */
export function requestId<Env>(
  options: {
    /** Default: `X-Request-Id`. */
    header?: string;
    /** Takes a well-formed id from that request header, for an app behind a proxy that sets it. */
    trustHeader?: boolean;
    /** Default: a random UUID. */
    generate?: (ctx: Context<Env>) => string;
  } = {},
): Middleware<Env> {
  warnOfUnknownOptions("requestId", options, ["generate", "header", "trustHeader"]);
  const { header = "X-Request-Id", trustHeader, generate = () => crypto.randomUUID() } = options;
  return unrestricting((ctx, next) => {
    const given = trustHeader && ctx.request.headers.get(header);
    ctx.requestId = given && /^[\w.:=+/-]{1,128}$/.test(given) ? given : generate(ctx);
    ctx.headers.set(header, ctx.requestId);
    return next();
  });
}

import { misuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { basePathOf, workingState } from "../core/door.ts";
import { requireApiLevel } from "./api-level.ts";

/**
 * For an api behind a proxy, or inside another framework, that takes its `basePath` off each request. This puts it back,
 * so that routes match and links keep it. It comes first in the api's own middleware.
 *
 * @example
 * createApi({ origin: "https://example.com", basePath: "/api", middleware: [restoreBasePath()] });
 */
export function restoreBasePath(): Middleware {
  return (ctx, next) => {
    requireApiLevel(ctx, "restoreBasePath");
    const base = basePathOf(ctx).replace(/\/$/, "") || misuse('restoreBasePath() needs a "basePath".');
    ctx.path = base + ctx.path;
    ctx.request = new Request(
      ctx.request.url.replace(/^.*?\/\/[^/]*/, (origin) => origin + base),
      ctx.request,
    );
    workingState(ctx).parsedUrl = undefined;
    return next();
  };
}

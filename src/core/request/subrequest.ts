import type { Context } from "../contracts/context.ts";
import { Exchange, exchangeOf } from "./exchange.ts";
import { responderFor, runSteps } from "./pipeline.ts";
import { findRoute } from "./router.ts";

interface Subrequest {
  request: Request;
  /** The version that it gets if it names none, whatever the default or a pin. */
  version: string | undefined;
  /** Runs once a route is found, before its guards. It may throw a refusal. */
  onRoute(inner: Context): void;
}

/**
 * Runs a request of the api's own through the whole api, from the caller's address. Its `Accept` alone chooses the
 * renderer, and its quota becomes the caller's.
 */
export async function subrequest(
  context: Context,
  { request, version, onRoute }: Subrequest,
): Promise<{ inner: Context; response: Response }> {
  const ctx = exchangeOf(context);
  const inner = new Exchange(ctx.app, request, ctx.env, ctx.runtime);
  inner.addressFrom = ctx;
  const route = () => {
    inner.format = undefined;
    inner.meantVersion = version;
    const steps = findRoute(inner);
    if (inner.route) onRoute(inner);
    return runSteps(inner, steps);
  };
  const response = await responderFor(ctx.app.ownScope.middleware, () => runSteps(inner, [route]))(inner);
  ctx.quota = inner.quota;
  return { inner, response };
}

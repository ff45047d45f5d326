import { HttpError, misuse } from "../contracts/errors.ts";
import type { MaybePromise } from "../contracts/maybe-promise.ts";
import { after, isPromise } from "../contracts/maybe-promise.ts";
import type { Middleware } from "../contracts/policies.ts";
import { Reply } from "../contracts/reply.ts";
import type { Endpoint, Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { finish, renderError, renderResult } from "./respond.ts";
import { findRoute } from "./router.ts";

/**
 * Runs each step on what the one before it gave, and waits only for a promise. What is thrown becomes the response.
 * With no `steps`, they are those that the router finds. The outermost run adds what belongs on every response.
 */
export function runSteps(
  ctx: Exchange,
  steps: readonly Step[] | undefined,
  isOutermost?: boolean,
  value?: unknown,
  at = 0,
): MaybePromise<Response> {
  try {
    steps ??= findRoute(ctx);
    while (at < steps.length) {
      value = (steps[at++] as Step)(ctx, value);
      if (isPromise(value)) return resume(ctx, steps, isOutermost, value, at);
      if (value instanceof HttpError) return runSteps(ctx, [renderError], isOutermost, value);
    }
  } catch (error) {
    return runSteps(ctx, [renderError], isOutermost, error);
  }
  ctx.lastResponse = value as Response;
  return isOutermost ? finish(ctx, value as Response) : (value as Response);
}

/** The steps that run `inner` inside the middleware. Each layer gets a response from `next()`, whatever was thrown. */
export function around<Inner extends readonly Step[] | undefined>(
  middleware: readonly Middleware[],
  inner: Inner,
): Inner | Step[] {
  return middleware.reduceRight<Inner | Step[]>(
    (steps, layer) => [(ctx) => runLayer(ctx, layer, steps), renderResult],
    inner,
  );
}

export function runHandler(ctx: Exchange): unknown {
  return (ctx.route as Endpoint).handler(ctx);
}

/** One `then` takes both outcomes, since each further promise costs a turn. */
function resume(
  ctx: Exchange,
  steps: readonly Step[],
  isOutermost: boolean | undefined,
  value: Promise<unknown>,
  from: number,
): Promise<Response> {
  return Promise.resolve(value).then(
    (ready) => runSteps(ctx, steps, isOutermost, ready, from),
    (error) => runSteps(ctx, [renderError], isOutermost, error),
  );
}

function runLayer(ctx: Exchange, layer: Middleware, steps: readonly Step[] | undefined): unknown {
  let below: Promise<Response> | undefined;
  const given = layer(ctx, () => (below ??= Promise.resolve(runSteps(ctx, steps))));
  if (below && given === below) return below;
  return after<unknown, unknown>(given, (result) =>
    after(result ?? below, (answer) =>
      answer instanceof Response || answer instanceof Reply
        ? answer
        : misuse("Middleware must call next() or return a response."),
    ),
  );
}

import { misuse } from "../contracts/errors.ts";
import { after, type MaybePromise } from "../contracts/maybe-promise.ts";
import type { Middleware } from "../contracts/policies.ts";
import { Reply } from "../contracts/reply.ts";
import type { Endpoint, Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { finish, renderError, renderResult } from "./respond.ts";
import { findRoute } from "./router.ts";

type Stage = (ctx: Exchange) => MaybePromise<Response>;

/** A whole request: the api's middleware around routing, the route's steps, its middleware and its handler. */
export function handle(ctx: Exchange): MaybePromise<Response> {
  return after(around(ctx, ctx.app.scope.middleware, dispatch), finish, ctx);
}

function dispatch(ctx: Exchange): MaybePromise<Response> {
  return findRoute(ctx) ?? runSteps(ctx, (ctx.route as Endpoint).steps, 0);
}

export function runSteps(ctx: Exchange, steps: readonly Step[], from: number): MaybePromise<Response> {
  for (let at = from; at < steps.length; at++) {
    const pending = (steps[at] as Step)(ctx);
    if (pending instanceof Promise) return pending.then(() => runSteps(ctx, steps, at + 1));
  }
  return around(ctx, ctx.policies.middleware, runHandler);
}

function runHandler(ctx: Exchange): MaybePromise<Response> {
  return after((ctx.route as Endpoint).handler(ctx), renderResult, ctx);
}

/** Runs `inner` inside the middleware. At each layer, what is thrown becomes a response for the layer outside it. */
function around(ctx: Exchange, middleware: readonly Middleware[], inner: Stage, at = 0): MaybePromise<Response> {
  try {
    const response = at < middleware.length ? runLayer(ctx, middleware, inner, at) : inner(ctx);
    return response instanceof Promise ? response.catch((error) => renderError(ctx, error)) : response;
  } catch (error) {
    return renderError(ctx, error);
  }
}

function runLayer(ctx: Exchange, middleware: readonly Middleware[], inner: Stage, at: number): MaybePromise<Response> {
  let below: Promise<Response> | undefined;
  const next = () => (below ??= Promise.resolve(around(ctx, middleware, inner, at + 1)));
  return after<unknown, Response>((middleware[at] as Middleware)(ctx, next), (result) =>
    after(result ?? below, (answer) =>
      answer instanceof Response || answer instanceof Reply
        ? renderResult(answer, ctx)
        : misuse("Middleware must call next() or return a response."),
    ),
  );
}

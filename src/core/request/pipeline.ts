import { HttpError, misuse } from "../contracts/errors.ts";
import type { MaybePromise } from "../contracts/maybe-promise.ts";
import { after, isPromise } from "../contracts/maybe-promise.ts";
import type { Middleware } from "../contracts/policies.ts";
import { Reply } from "../contracts/reply.ts";
import type { Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { finish } from "./finish.ts";
import { renderError } from "./render-error.ts";
import { renderResult } from "./respond.ts";
import { findRoute } from "./router.ts";

/** Gives a request its response. It never throws: a failure becomes the response. */
export type Responder = (ctx: Exchange) => MaybePromise<Response>;

/** What is done with a run's response. It is part of the run, since a `then` of its own would cost a turn. */
type Ending = (ctx: Exchange, response: Response) => MaybePromise<Response>;

/** Answers whole requests: the api's own middleware around `innermost`, and then what belongs on every response. */
export function responderFor(middleware: readonly Middleware[], innermost: Responder = runRoute): Responder {
  if (!middleware.length && innermost === runRoute) return (ctx) => runRoute(ctx, finish);
  const steps = around(middleware, innermost);
  return (ctx) => runSteps(ctx, steps, finish);
}

/** Finds the route and runs its steps. */
export function runRoute(ctx: Exchange, end: Ending = unchanged): MaybePromise<Response> {
  let steps: readonly Step[];
  try {
    steps = findRoute(ctx);
  } catch (error) {
    return fail(ctx, error, end);
  }
  return runSteps(ctx, steps, end);
}

/** Runs each step on what the one before it gave. The last gives the response, unless one refuses. */
export function runSteps(ctx: Exchange, steps: readonly Step[], end: Ending = unchanged): MaybePromise<Response> {
  return runFrom(ctx, steps, 0, undefined, end);
}

/** The steps that run `innermost` inside the middleware, of which the first is outermost. */
export function around([layer, ...others]: readonly Middleware[], innermost: Responder): Step[] {
  if (!layer) return [(ctx) => innermost(ctx)];
  const innerSteps = around(others, innermost);
  const inner: Responder = others.length ? (ctx) => runSteps(ctx, innerSteps) : innermost;
  return [(ctx) => runLayer(ctx, layer, inner), renderResult];
}

/** Only a promise is waited for, so a request whose steps are all synchronous makes none. */
function runFrom(
  ctx: Exchange,
  steps: readonly Step[],
  first: number,
  given: unknown,
  end: Ending,
): MaybePromise<Response> {
  let value = given;
  try {
    for (let at = first; at < steps.length && !(value instanceof HttpError); at++) {
      value = (steps[at] as Step)(ctx, value);
      if (!isPromise(value)) continue;
      const next = at + 1;
      const goOn = steps.length - next > 1 ? awaitEach : resume;
      return goOn(ctx, steps, next, value, end);
    }
  } catch (error) {
    return fail(ctx, error, end);
  }
  return value instanceof HttpError ? fail(ctx, value, end) : conclude(ctx, value as Response, end);
}

/** Goes on once `pending` is there. */
function resume(ctx: Exchange, steps: readonly Step[], next: number, pending: Promise<unknown>, end: Ending) {
  return Promise.resolve(pending).then(
    (value) => runFrom(ctx, steps, next, value, end),
    (error) => fail(ctx, error, end),
  );
}

/** The same where several steps are left. If more of them wait, this makes fewer promises than a `then` for each. */
async function awaitEach(ctx: Exchange, steps: readonly Step[], next: number, pending: Promise<unknown>, end: Ending) {
  let value: unknown;
  try {
    value = await pending;
    for (let at = next; at < steps.length && !(value instanceof HttpError); at++) {
      value = (steps[at] as Step)(ctx, value);
      if (isPromise(value)) value = await value;
    }
  } catch (error) {
    return fail(ctx, error, end);
  }
  return value instanceof HttpError ? fail(ctx, value, end) : conclude(ctx, value as Response, end);
}

function fail(ctx: Exchange, error: unknown, end: Ending): MaybePromise<Response> {
  const response = renderError(ctx, error);
  return isPromise(response) ? response.then((ready) => conclude(ctx, ready, end)) : conclude(ctx, response, end);
}

function conclude(ctx: Exchange, response: Response, end: Ending): MaybePromise<Response> {
  ctx.lastResponse = response;
  return end(ctx, response);
}

function unchanged(_ctx: Exchange, response: Response): Response {
  return response;
}

/** What is inside runs at most once, however often the layer calls `next()`. */
function runLayer(ctx: Exchange, layer: Middleware, inner: Responder): unknown {
  ctx.hasMiddleware = true;
  let innerResponse: Promise<Response> | undefined;
  const next = () => {
    innerResponse ??= Promise.resolve(inner(ctx));
    return innerResponse;
  };
  const returned = layer(ctx, next);
  if (innerResponse && returned === innerResponse) return innerResponse;
  return after<unknown, unknown>(returned, (result) => after(result ?? innerResponse, requireAnswer));
}

function requireAnswer(answer: unknown): Response | Reply {
  if (answer instanceof Response || answer instanceof Reply) return answer;
  return misuse("Middleware must call next() or return a response.");
}

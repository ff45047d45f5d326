import type { Policies, Throttle } from "../contracts/policies.ts";
import type { Endpoint, Scope, Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { authenticateBy, chargeTo, credentialRefusal, demand, throttleRefusal } from "./guards.ts";
import { validateBody, validateText } from "./input.ts";
import { around, runSteps } from "./pipeline.ts";
import { chooseRenderer, renderPlain, renderResult } from "./respond.ts";

/** The policies that judge a caller. One that is left out passes. */
export type Guards = Partial<Pick<Policies, "renderers" | "throttles" | "authenticators" | "permissions">>;

/** What runs once a route is found, in order. A step with nothing to do is left out. */
export function stepsFor(scope: Scope): Step[] {
  return [...guardSteps(scope), ...inputSteps(scope), ...handlerSteps(scope)];
}

/** The one order in which a caller is judged, on a request and by `judge`. */
export function guardSteps({ renderers = [], throttles = [], authenticators = [], permissions = [] }: Guards): Step[] {
  // So it is when a caller is judged as another route would, which a request may ask many times.
  if (!renderers.length && !throttles.length && !authenticators.length) return permissions.map(demand);
  return [
    ...(renderers.length ? [chooseRenderer] : []),
    ...throttling(throttles.filter((throttle) => throttle.beforeAuth)),
    ...authenticators.map(authenticateBy),
    ...throttling(throttles.filter((throttle) => !throttle.beforeAuth)),
    ...(authenticators.length ? [credentialRefusal] : []),
    ...permissions.map(demand),
  ];
}

/** All are charged before any refuses, so that the caller is told the longest wait. */
function throttling(throttles: readonly Throttle[]): Step[] {
  return throttles.length ? [...throttles.map(chargeTo), throttleRefusal] : [];
}

function inputSteps({ params, query, headers, body }: Scope): Step[] {
  return [
    ...(params ? [validateText("params", params)] : []),
    ...(query ? [validateText("query", query)] : []),
    ...(headers ? [validateText("requestHeaders", headers)] : []),
    ...(body ? validateBody(body) : []),
  ];
}

function handlerSteps({ middleware, status, response, responses, successEnvelope }: Scope): Step[] {
  const isShaped = status || response || responses || successEnvelope;
  const steps = [runHandler, isShaped ? renderResult : renderPlain];
  return middleware.length ? around(middleware, (ctx) => runSteps(ctx, steps)) : steps;
}

function runHandler(ctx: Exchange): unknown {
  return (ctx.route as Endpoint).handler(ctx);
}

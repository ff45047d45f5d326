import type { Throttle } from "../contracts/policies.ts";
import type { Scope, Step } from "../request/endpoint.ts";
import { authenticateBy, chargeTo, credentialRefusal, demand, throttleRefusal } from "../request/guards.ts";
import { validateBody, validateText } from "../request/input.ts";
import { around, runHandler } from "../request/pipeline.ts";
import { chooseRenderer, renderPlain, renderResult } from "../request/respond.ts";

type Guards = Pick<Scope, "renderers" | "throttles" | "authenticators" | "permissions">;

/** What runs once a route is found, in order. A step with nothing to do is left out. */
export function stepsFor(scope: Scope): Step[] {
  const { params, query, headers, body, middleware } = scope;
  const steps = guardSteps(scope);
  if (params) steps.push(validateText("params", params));
  if (query) steps.push(validateText("query", query));
  if (headers) steps.push(validateText("requestHeaders", headers));
  if (body) steps.push(validateBody(body));
  const isShaped = scope.status || scope.response || scope.responses || scope.successEnvelope;
  return [...steps, ...around(middleware, [runHandler, isShaped ? renderResult : renderPlain])];
}

/** The first of them, which judge the caller. */
export function guardSteps({ renderers, throttles, authenticators, permissions }: Guards): Step[] {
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

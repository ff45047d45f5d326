import type { Throttle } from "../contracts/policies.ts";
import type { Scope, Step } from "../request/endpoint.ts";
import { authenticateBy, chargeTo, demand, refuseFailedCredential, refuseThrottled } from "../request/guards.ts";
import { validateBody, validateText } from "../request/input.ts";
import { chooseRenderer } from "../request/respond.ts";

/** What runs between finding a route and its middleware, in order. A step with nothing to do is left out. */
export function stepsFor({
  deprecation,
  renderers,
  throttles,
  authenticators,
  permissions,
  params,
  query,
  headers,
  body,
}: Partial<Scope> & Pick<Scope, "renderers" | "throttles" | "authenticators" | "permissions">): Step[] {
  const steps: Step[] = deprecation ? [deprecation] : [];
  if (renderers.length) steps.push(chooseRenderer);
  steps.push(...throttling(throttles.filter((throttle) => throttle.beforeAuth)));
  steps.push(...authenticators.map(authenticateBy));
  steps.push(...throttling(throttles.filter((throttle) => !throttle.beforeAuth)));
  if (authenticators.length) steps.push(refuseFailedCredential);
  steps.push(...permissions.map(demand));
  if (params) steps.push(validateText("params", params));
  if (query) steps.push(validateText("query", query));
  if (headers) steps.push(validateText("requestHeaders", headers));
  if (body) steps.push(validateBody(body));
  return steps;
}

/** All are charged before any refuses, so that the caller is told the longest wait. */
function throttling(throttles: readonly Throttle[]): Step[] {
  return throttles.length ? [...throttles.map(chargeTo), refuseThrottled] : [];
}

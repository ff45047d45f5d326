// The guards of a request that follows a pin. Those of the first route find the caller. Those of the caller's own route
// then judge as if the request had named its version.

import type { Throttle } from "../core/contracts/policies.ts";
import { guardSteps } from "../core/declare/steps.ts";
import type { Endpoint, Scope, Step } from "../core/request/endpoint.ts";
import type { Exchange } from "../core/request/exchange.ts";
import { passGuards } from "../core/request/judge.ts";
import { type Answers, askFirst, recalling } from "./first-answers.ts";

/** The route that found the caller, and what it found. */
export interface FirstPass {
  first: Endpoint;
  params: Record<string, string>;
  answers: Answers;
}

/** Runs the first route's guards up to its last authenticator. */
export async function identifyBy(first: Endpoint, ctx: Exchange, negotiates: boolean): Promise<FirstPass> {
  const throttles = first.throttles.filter((throttle) => throttle.beforeAuth);
  await passGuards(ctx, stepsOf({ renderers: negotiates ? first.renderers : [], throttles }));
  return { first, answers: await askFirst(ctx, first), params: ctx.params };
}

/**
 * Charges the first route's other throttles, less those that the caller's own route is going to. Wrong credentials use
 * them up, so a right one must meet them too, whatever its fate, or a guesser could tell the two apart for ever.
 */
export async function chargeFirstRoute(
  ctx: Exchange,
  pass: FirstPass,
  spared: readonly Throttle[] = [],
): Promise<void> {
  const { route, policies, params } = ctx;
  const throttles = pass.first.throttles.filter((throttle) => !throttle.beforeAuth && !spared.includes(throttle));
  Object.assign(ctx, { route: pass.first, policies: pass.first, params: pass.params });
  await passGuards(ctx, stepsOf({ throttles }));
  Object.assign(ctx, { route, policies, params });
}

/** The steps of `ctx.route`, less the throttles that have run. */
export function stepsLeft(ctx: Exchange, { first, answers }: FirstPass): Step[] {
  const route = ctx.route as Endpoint;
  // A credential that only the first route takes opens nothing here.
  ctx.user = null;
  ctx.auth = ctx.asked = undefined;
  return [
    ...stepsOf({
      throttles: route.throttles.filter((throttle) => !(throttle.beforeAuth && first.throttles.includes(throttle))),
      authenticators: route.authenticators.map((authenticator) => recalling(authenticator, answers, ctx)),
    }),
    // A 406 ahead of the throttles would tell that the credential was right.
    ...stepsOf({ renderers: route.renderers }),
    ...route.steps.slice(guardSteps({ ...route, permissions: [] }).length),
  ];
}

function stepsOf(guards: Partial<Scope>): Step[] {
  return guardSteps({ renderers: [], throttles: [], authenticators: [], permissions: [], ...guards });
}

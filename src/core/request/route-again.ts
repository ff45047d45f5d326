// A request whose version depends on its caller is routed twice. The guards of the first route find the caller. Those
// of the caller's own route then judge as if the request had named its version.

import type { Context } from "../contracts/context.ts";
import type { Throttle } from "../contracts/policies.ts";
import { varyByCredential } from "../contracts/vary.ts";
import type { Endpoint, Step } from "./endpoint.ts";
import { type Exchange, exchangeOf } from "./exchange.ts";
import { type Answers, askFirst, recalling } from "./first-answers.ts";
import { passGuards } from "./judge.ts";
import { runSteps } from "./pipeline.ts";
import { findRoute, rivalRoutes } from "./router.ts";
import { guardSteps } from "./steps.ts";

/** The route that found the caller, and what it found. */
interface FirstPass {
  first: Endpoint;
  params: Record<string, string>;
  answers: Answers;
}

/** Finds the caller by `ctx.route`, lets `chooseVersion` act on that, and answers by the route that is found then. */
export async function routeAgain(context: Context, chooseVersion: () => Promise<void>): Promise<Response> {
  const ctx = exchangeOf(context);
  const pass = await identify(ctx);
  let steps: readonly Step[];
  try {
    // The credential was wrong.
    if (ctx.error) throw ctx.error;
    await chooseVersion();
    ctx.route = ctx.renderer = undefined;
    steps = findRoute(ctx);
  } catch (error) {
    await chargeFirstRoute(ctx, pass);
    throw error;
  }
  const { route } = exchangeOf(context);
  await chargeFirstRoute(ctx, pass, route?.throttles);
  return runSteps(ctx, route ? stepsLeft(ctx, pass) : steps);
}

/** Runs the first route's guards up to its last authenticator. */
async function identify(ctx: Exchange): Promise<FirstPass> {
  const first = ctx.route as Endpoint;
  varyByCredential(ctx.headers, first.authenticators);
  const rendersAlike = rivalRoutes(ctx).every(({ renderers }) => renderers === first.renderers);
  const throttles = first.throttles.filter((throttle) => throttle.beforeAuth);
  await passGuards(ctx, { renderers: rendersAlike ? first.renderers : [], throttles });
  return { first, answers: await askFirst(ctx, first), params: ctx.params };
}

/**
 * Charges the first route's other throttles, less those that the caller's own route is going to. Wrong credentials use
 * them up, so a right one must meet them too, whatever its fate, or a guesser could tell the two apart for ever.
 */
async function chargeFirstRoute(ctx: Exchange, pass: FirstPass, spared: readonly Throttle[] = []): Promise<void> {
  const { route, policies, params } = ctx;
  const throttles = pass.first.throttles.filter((throttle) => !throttle.beforeAuth && !spared.includes(throttle));
  Object.assign(ctx, { route: pass.first, policies: pass.first, params: pass.params });
  await passGuards(ctx, { throttles });
  Object.assign(ctx, { route, policies, params });
}

/** The steps of `ctx.route`, less the throttles that have run. */
function stepsLeft(ctx: Exchange, { first, answers }: FirstPass): Step[] {
  const route = ctx.route as Endpoint;
  // A credential that only the first route takes opens nothing here.
  ctx.user = null;
  ctx.auth = ctx.asked = undefined;
  return [
    ...guardSteps({
      throttles: route.throttles.filter((throttle) => !(throttle.beforeAuth && first.throttles.includes(throttle))),
      authenticators: route.authenticators.map((authenticator) => recalling(authenticator, answers, ctx)),
    }),
    // A 406 ahead of the throttles would tell that the credential was right.
    ...guardSteps({ renderers: route.renderers }),
    ...route.steps.slice(guardSteps({ ...route, permissions: [] }).length),
  ];
}

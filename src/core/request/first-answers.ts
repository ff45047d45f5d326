// What the authenticators said before a caller's pin was known, and whether it still holds after.

import type { Data } from "../../values/plain-data.ts";
import type { Authentication, Authenticator } from "../contracts/policies.ts";
import type { Endpoint } from "./endpoint.ts";
import { type Exchange, exchangeOf } from "./exchange.ts";
import { authenticateBy } from "./guards.ts";
import { contextFor } from "./judge.ts";

/** The members of a context that the pin may change. */
const PROVISIONAL = ["version", "route", "params"] as const;

interface Answer {
  auth: Authentication | undefined;
  route: Endpoint;
  version: string | undefined;
  /** What the authenticator looked at. */
  seen: Set<(typeof PROVISIONAL)[number]>;
  /** What it changed in `ctx.state`, with the earlier values. */
  replaced: Data;
}

export type Answers = Map<Authenticator, Answer>;

/** Asks the route's authenticators until one decides. A wrong credential is only noted. */
export async function askFirst(ctx: Exchange, route: Endpoint): Promise<Answers> {
  const answers: Answers = new Map();
  for (const authenticator of route.authenticators) {
    if (ctx.auth || ctx.error) break;
    const before: Data = { ...ctx.state };
    const seen = await seenDuring(ctx, () => authenticateBy(authenticator)(ctx));
    const changed = Object.entries(ctx.state).filter(([key, value]) => value !== before[key]);
    const replaced = Object.fromEntries(changed.map(([key]) => [key, before[key]]));
    answers.set(authenticator, { auth: ctx.auth, route, version: ctx.version, seen, replaced });
  }
  return answers;
}

/** An authenticator that was asked already gives the same answer, unless that rested on what the pin has changed. */
export function recalling(authenticator: Authenticator, answers: Answers, ctx: Exchange): Authenticator {
  const answer = answers.get(authenticator);
  if (!answer || ctx.runtime?.actAs?.auth) return authenticator;
  return {
    authenticate() {
      ctx.asked = authenticator;
      if (!isStale(answer, ctx)) return answer.auth;
      Object.assign(ctx.state, answer.replaced);
      return authenticator.authenticate(asSent(ctx));
    },
  };
}

function isStale({ seen, version, route }: Answer, ctx: Exchange): boolean {
  // The variants that adapters make of one route share its pattern, and differ only in their schemas.
  const isOtherRoute = route.patternParts !== ctx.route?.patternParts;
  return (
    (seen.has("version") && version !== ctx.version) || (isOtherRoute && (seen.has("route") || seen.has("params")))
  );
}

/** The same context with the URL as it was sent, since an authenticator takes its key out of the query. */
function asSent(ctx: Exchange): Exchange {
  const anew = exchangeOf(contextFor(ctx, ctx.route as Endpoint, ctx.params));
  for (const name of ["method", "path", "requestId", "state", "headers", "bytes", "data"] as const) {
    Object.defineProperty(anew, name, { value: ctx[name] });
  }
  return anew;
}

async function seenDuring(ctx: Exchange, work: () => unknown): Promise<Answer["seen"]> {
  const seen: Answer["seen"] = new Set();
  const held = { version: ctx.version, route: ctx.route, params: ctx.params };
  for (const name of PROVISIONAL) {
    Object.defineProperty(ctx, name, {
      get() {
        seen.add(name);
        return held[name];
      },
      set: (value) => Object.assign(held, { [name]: value }),
    });
  }
  try {
    await work();
  } finally {
    for (const name of PROVISIONAL) Object.defineProperty(ctx, name, { value: held[name], writable: true });
  }
  return seen;
}

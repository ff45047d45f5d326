import { type Context, Hono } from "hono";
import { accepts } from "hono/accepts";
import { bearerAuth } from "hono/bearer-auth";
import { rateLimiter } from "hono-rate-limiter";
import type { Route } from "../../routes.ts";
import { findUser, LIMIT } from "../caller.ts";

export type Guarded = { Variables: { user: { id: number }; token: string; version: string } };

export default function answering(routes: Route[], limit = LIMIT) {
  const inner = new Hono<Guarded>();
  for (const { method, path, param } of routes) {
    inner.on(method, path, (c) =>
      c.json({ id: c.req.param(param), version: c.get("version"), user: c.get("user").id }),
    );
  }
  return guard(inner, limit);
}

export function awaiting(routes: Route[]) {
  const inner = new Hono<Guarded>();
  for (const { method, path, param } of routes) {
    inner.on(method, path, async (c) =>
      c.json({ id: c.req.param(param), version: c.get("version"), user: c.get("user").id }),
    );
  }
  const verify = async (token: string) => findUser(token);
  return guard(inner, LIMIT, async (token, c) => signIn(c, token, await verify(token)));
}

export const exhausted = (routes: Route[]) => answering(routes, 1);

function signIn(c: Context<Guarded>, token: string, user: { id: number } | null): boolean {
  if (user) c.set("user", user);
  c.set("token", token);
  return user !== null;
}

/** Serves the routes under each version, behind negotiation, a bearer token and a rate limit. */
export function guard(
  routes: Hono<Guarded>,
  limit = LIMIT,
  verifyToken = (token: string, c: Context<Guarded>): boolean | Promise<boolean> => signIn(c, token, findUser(token)),
) {
  const app = new Hono<Guarded>();
  app.use(async (c, next) => {
    const type = accepts(c, { header: "Accept", supports: ["application/json", "application/xml"], default: "" });
    if (!type) return c.body(null, 406);
    c.header("Vary", "Accept");
    c.set("version", c.req.path.slice(1, 3));
    return next();
  });
  app.use(bearerAuth<Guarded>({ verifyToken }));
  app.use(rateLimiter<Guarded>({ windowMs: 3_600_000, limit, keyGenerator: (c) => c.get("token") }));
  return app.route("/v1", routes).route("/v2", routes).fetch;
}

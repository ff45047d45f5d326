import { Hono } from "hono";
import { cors } from "hono/cors";
import { requestId } from "hono/request-id";
import type { Route } from "../../routes.ts";
import { ORIGIN } from "../caller.ts";

export function awaiting(routes: Route[]) {
  const app = new Hono();
  for (const { method, path, param } of routes) app.on(method, path, async (c) => c.json({ id: c.req.param(param) }));
  return app.fetch;
}

export function querying(routes: Route[]) {
  const app = new Hono();
  for (const { method, path } of routes) app.on(method, path, (c) => c.json({ sort: c.req.query("sort") }));
  return app.fetch;
}

export function crossOrigin(routes: Route[]) {
  const app = new Hono().use(requestId(), cors({ origin: [ORIGIN] }));
  for (const { method, path, param } of routes) app.on(method, path, (c) => c.json({ id: c.req.param(param) }));
  return app.fetch;
}

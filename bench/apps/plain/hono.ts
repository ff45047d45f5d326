import { Hono } from "hono";
import type { Route } from "../../routes.ts";

export default (routes: Route[]) => {
  const app = new Hono();
  for (const { method, path, param } of routes) app.on(method, path, (c) => c.json({ id: c.req.param(param) }));
  return app.fetch;
};

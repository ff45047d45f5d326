import { Hono } from "hono";
import { z } from "zod";
import type { Route } from "../../routes.ts";
import { rows } from "./rows.ts";

const Rows = z.array(
  z.object({ id: z.int(), name: z.string(), city: z.string(), rating: z.number(), open: z.boolean() }),
);

export default (routes: Route[]) => {
  const app = new Hono();
  for (const { method, path } of routes) app.on(method, path, (c) => c.json(Rows.parse(rows)));
  return app.fetch;
};

import { sValidator } from "@hono/standard-validator";
import { Hono } from "hono";
import type { Route } from "../../routes.ts";
import { type Guarded, guard } from "../guarded/hono.ts";
import { Order } from "./order.ts";

export default (routes: Route[]) => {
  const inner = new Hono<Guarded>();
  for (const { method, path, param } of routes) {
    inner.on(method, path, sValidator("json", Order), (c) =>
      c.json({ id: c.req.param(param), lines: c.req.valid("json").lines.length }),
    );
  }
  return guard(inner);
};

import type { Route } from "../../routes.ts";
import { guardedApi } from "../guarded/restline.ts";
import { Order } from "./order.ts";

export default (routes: Route[]) => {
  const api = guardedApi();
  for (const { method, path, param } of routes)
    api.on(method, path, { body: Order }, (ctx) => ({ id: ctx.params[param], lines: ctx.body.lines.length }));
  return api.fetch;
};

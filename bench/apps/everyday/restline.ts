import { createApi } from "../../../dist/index.js";
import { cors, requestId } from "../../../dist/middleware/index.js";
import type { Route } from "../../routes.ts";
import { ORIGIN } from "../caller.ts";

export function awaiting(routes: Route[]) {
  const api = createApi();
  for (const { method, path, param } of routes) api.on(method, path, async (ctx) => ({ id: ctx.params[param] }));
  return api.fetch;
}

export function querying(routes: Route[]) {
  const api = createApi();
  for (const { method, path } of routes) api.on(method, path, (ctx) => ({ sort: ctx.query.sort }));
  return api.fetch;
}

export function crossOrigin(routes: Route[]) {
  const api = createApi({ middleware: [requestId(), cors({ origins: [ORIGIN] })] });
  for (const { method, path, param } of routes) api.on(method, path, (ctx) => ({ id: ctx.params[param] }));
  return api.fetch;
}

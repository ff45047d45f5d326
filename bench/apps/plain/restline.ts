import { createApi } from "../../../dist/index.js";
import type { Route } from "../../routes.ts";

export default (routes: Route[]) => {
  const api = createApi();
  for (const { method, path, param } of routes) api.on(method, path, (ctx) => ({ id: ctx.params[param] }));
  return api.fetch;
};

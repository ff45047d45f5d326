import { AutoRouter } from "itty-router";
import type { Route } from "../../routes.ts";

export default (routes: Route[]) => {
  const router = AutoRouter();
  for (const { method, path, param } of routes)
    router[method.toLowerCase() as "get"](path, ({ params }) => ({ id: params[param] }));
  return router.fetch;
};

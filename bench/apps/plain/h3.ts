import { H3 } from "h3";
import type { Route } from "../../routes.ts";

export default (routes: Route[]) => {
  const app = new H3();
  for (const { method, path, param } of routes)
    app.on(method, path, (event) => ({ id: event.context.params?.[param] }));
  return app.fetch;
};

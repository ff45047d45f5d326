import { Elysia } from "elysia";
import type { Route } from "../../routes.ts";

export default (routes: Route[]) => {
  const app = createApp();
  for (const { method, path, param } of routes)
    app.route(method, path as `/${string}/:id`, ({ params }) => ({
      id: (params as Record<string, string> | undefined)?.[param],
    }));
  return app.fetch;
};

export function createApp() {
  // Workers allow no generated code once a request has begun.
  return new Elysia({ aot: globalThis.navigator?.userAgent !== "Cloudflare-Workers" });
}

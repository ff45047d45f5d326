import { cors } from "@elysiajs/cors";
import type { Route } from "../../routes.ts";
import { ORIGIN } from "../caller.ts";
import { createApp } from "../plain/elysia.ts";

export function awaiting(routes: Route[]) {
  const app = createApp();
  for (const { method, path, param } of routes) {
    app.route(method, path, async ({ params }) => ({ id: (params as Record<string, string> | undefined)?.[param] }));
  }
  return app.fetch;
}

export function querying(routes: Route[]) {
  const app = createApp();
  for (const { method, path } of routes) app.route(method, path, ({ query }) => ({ sort: query.sort }));
  return app.fetch;
}

export function crossOrigin(routes: Route[]) {
  const app = createApp()
    .onRequest(({ set }) => {
      set.headers["x-request-id"] = crypto.randomUUID();
    })
    .use(cors({ origin: [ORIGIN] }));
  for (const { method, path, param } of routes)
    app.route(method, path, ({ params }) => ({ id: (params as Record<string, string> | undefined)?.[param] }));
  return app.fetch;
}

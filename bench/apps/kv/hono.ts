// Only bundled, for its size: versioning, a bearer token and a throttle on KV.

import type { KVNamespace } from "@cloudflare/workers-types";
import { Hono } from "hono";
import { bearerAuth } from "hono/bearer-auth";
import { rateLimiter, UnstorageStore } from "hono-rate-limiter";
import { createStorage } from "unstorage";
import kvDriver from "unstorage/drivers/cloudflare-kv-binding";
import type { Route } from "../../routes.ts";
import { findUser } from "../caller.ts";

export default (routes: Route[], binding: KVNamespace) => {
  const inner = new Hono();
  for (const { method, path, param } of routes) inner.on(method, path, (c) => c.json({ id: c.req.param(param) }));
  const app = new Hono();
  app.use(bearerAuth({ verifyToken: (token) => findUser(token) !== null }));
  const store = new UnstorageStore({ storage: createStorage({ driver: kvDriver({ binding }) }) });
  app.use(
    rateLimiter({ windowMs: 60_000, limit: 100, keyGenerator: (c) => c.req.header("authorization") ?? "", store }),
  );
  return app.route("/v1", inner).route("/v2", inner).fetch;
};

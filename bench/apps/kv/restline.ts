// Only bundled, for its size: versioning, a bearer token and a throttle on KV.

import type { KVNamespace } from "@cloudflare/workers-types";
import { bearerAuth } from "../../../dist/auth/index.js";
import { createApi } from "../../../dist/index.js";
import { kvStore, throttle } from "../../../dist/throttle/index.js";
import { fromPath, versioning } from "../../../dist/versioning/index.js";
import type { Route } from "../../routes.ts";
import { findUser } from "../caller.ts";

export default (routes: Route[], kv: KVNamespace) => {
  const api = createApi({
    versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }),
    authenticators: [bearerAuth({ verify: findUser })],
    throttles: [throttle({ name: "burst", rate: "100/min", by: "token", store: kvStore(kv) })],
  });
  for (const { method, path, param } of routes) api.on(method, path, (ctx) => ({ id: ctx.params[param] }));
  return api.fetch;
};

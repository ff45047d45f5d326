import { bearerAuth } from "../../../dist/auth/index.js";
import { createApi } from "../../../dist/index.js";
import { jsonRenderer, xmlRenderer } from "../../../dist/renderers/index.js";
import { throttle } from "../../../dist/throttle/index.js";
import { fromPath, versioning } from "../../../dist/versioning/index.js";
import type { Route } from "../../routes.ts";
import { findUser, LIMIT, type Verify } from "../caller.ts";

export default function answering(routes: Route[], limit = LIMIT) {
  const api = guardedApi(findUser, limit);
  for (const { method, path, param } of routes) {
    api.on(method, path, (ctx) => ({ id: ctx.params[param], version: ctx.version, user: ctx.user.id }));
  }
  return api.fetch;
}

export function awaiting(routes: Route[]) {
  const api = guardedApi(async (token) => findUser(token));
  for (const { method, path, param } of routes) {
    api.on(method, path, async (ctx) => ({ id: ctx.params[param], version: ctx.version, user: ctx.user.id }));
  }
  return api.fetch;
}

export const exhausted = (routes: Route[]) => answering(routes, 1);

export function guardedApi(verify: Verify = findUser, limit = LIMIT) {
  return createApi<unknown, { id: number }>({
    // A wrong token is charged to its address, which a call in process does not have.
    clientIp: () => "192.0.2.1",
    versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }),
    renderers: [jsonRenderer(), xmlRenderer()],
    authenticators: [bearerAuth({ verify })],
    throttles: [throttle({ name: "burst", rate: `${limit}/hour`, by: "token" })],
  });
}

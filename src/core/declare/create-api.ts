import type { Api, ApiOptions, Group, MountedHandler, MountOptions } from "../contracts/api.ts";
import type { Runtime } from "../contracts/context.ts";
import { misuse } from "../contracts/errors.ts";
import type { Authenticator, PolicyOptions } from "../contracts/policies.ts";
import type { RouteOptions } from "../contracts/route.ts";
import type { App, Endpoint, Scope } from "../request/endpoint.ts";
import { Exchange } from "../request/exchange.ts";
import { forwarded } from "../request/forward.ts";
import { responderFor } from "../request/pipeline.ts";
import { addRoute, createApp, segmentsOf } from "./add-route.ts";
import { checkOptionNames, MOUNT_NAMES, POLICY_NAMES, ROUTE_NAMES, refuseOptions } from "./option-names.ts";
import { inherit } from "./scope.ts";

/** What a group was made from, for features that declare routes in it. */
export interface Inside {
  madeFrom: { app: App; scope: Scope; prefix: string };
}

/**
 * Makes an api: a set of routes and the one `fetch` function that answers them.
 *
 * @example
 * const api = createApi();
 * api.get("/books/:id", (ctx) => ({ id: ctx.params.id }));
 * export default api;
 */
export function createApi<Env = unknown, User = unknown>(
  options: ApiOptions<Env, User> & {
    authenticators: readonly [Authenticator<Env, User>, ...Authenticator<Env, User>[]];
    permissions?: undefined;
  },
): Api<Env, User, true>;
export function createApi<Env = unknown, User = unknown>(options?: ApiOptions<Env, User>): Api<Env, User>;
export function createApi(options: ApiOptions = {}): unknown {
  const app = createApp(options);
  // The api's middleware runs around routing, so the routes do not inherit it.
  const respond = responderFor(app.ownScope.middleware);
  return {
    ...createGroup(app, inherit({ ...app.ownScope, middleware: [] }, {}, 0), ""),
    fetch: (request: Request, env?: unknown, runtime?: Runtime) => respond(new Exchange(app, request, env, runtime)),
    basePath: app.basePath,
    describe: () => app.declaredRoutes,
  };
}

/** Route types exist for callers alone (see `Group`). In here every route has the same erased type. */
function createGroup(app: App, scope: Scope, prefix: string): Record<keyof Group | keyof Inside, unknown> {
  const under = (path: string) => (segmentsOf(path).length ? prefix + path : prefix);
  const depth = (path: string) => segmentsOf(app.basePath + path).length;
  const on = (base: Scope, method: string, path: string, ...rest: unknown[]) => {
    const handler = handlerIn(rest.pop(), path);
    // Of more arguments than two, the extra ones would be middleware that never runs.
    if (rest.length > 1) refuseOptions();
    const options = (rest[0] ?? {}) as RouteOptions;
    const own = rest.length ? inherit(base, options, depth(prefix), ROUTE_NAMES) : base;
    return addRoute(app, own, method.toUpperCase(), under(path) || "/", options, handler as Endpoint["handler"]);
  };
  return {
    madeFrom: { app, scope, prefix },
    on: on.bind(null, scope),
    get: on.bind(null, scope, "GET"),
    post: on.bind(null, scope, "POST"),
    put: on.bind(null, scope, "PUT"),
    patch: on.bind(null, scope, "PATCH"),
    delete: on.bind(null, scope, "DELETE"),
    query: on.bind(null, { ...scope, readOnly: true }, "QUERY"),
    group(path: string, options: PolicyOptions = {}) {
      const inner = under(path).replace(/\/$/, "");
      return createGroup(app, inherit(scope, options, depth(inner)), inner);
    },
    mount(path: string, given: MountedHandler<unknown, unknown>, settings: MountOptions = {}) {
      const handler = handlerIn(given, path);
      checkOptionNames(settings, [...POLICY_NAMES, ...MOUNT_NAMES]);
      const { keepPrefix, ...options } = settings;
      return on(scope, "*", `${path.replace(/\/$/, "")}/*rest`, { renderers: [], ...options }, async (ctx: Exchange) =>
        handler(await forwarded(ctx, keepPrefix), ctx.env, ctx.runtime as never, ctx),
      );
    },
  };
}

function handlerIn<Given>(given: Given, path: string): Given {
  return typeof given === "function" ? given : misuse(`The handler of ${path} must be a function.`);
}

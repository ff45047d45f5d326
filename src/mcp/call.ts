import { HttpError, refuse } from "../core/contracts/errors.ts";
import type { MeantForVersion } from "../core/contracts/versions.ts";
import type { Step } from "../core/request/endpoint.ts";
import { Exchange } from "../core/request/exchange.ts";
import { around, runSteps } from "../core/request/pipeline.ts";
import { findRoute } from "../core/request/router.ts";
import type { Data } from "../values/plain-data.ts";
import { type Parts, partsOf, refuseArgument } from "./arguments.ts";
import { requestFor } from "./request.ts";
import { failure, resultOf } from "./result.ts";
import type { Tool } from "./tools.ts";

/**
 * Runs a tool's route as the caller of `ctx`, and gives the result. It throws a refusal that the client must act on,
 * and not the model. `onGuards` is told when the request goes on to the route's guards.
 */
export async function callTool(
  ctx: Exchange,
  tool: Tool,
  given: Data,
  hasOAuth: boolean,
  onGuards: (inner: Exchange) => unknown,
): Promise<object> {
  let parts: Parts;
  try {
    parts = partsOf(tool, given);
  } catch (error) {
    return failure((error as HttpError).problem);
  }
  const [inner, response] = await dispatch(ctx, requestFor(ctx, tool, parts), (inner) => {
    // The tool's `accept` decides, whatever the endpoint's URL says.
    inner.format = undefined;
    // A source of the app's own may have no way to name a version.
    (inner as MeantForVersion).meantVersion = tool.version;
    const steps = findRoute(inner);
    if (inner.route) {
      refuseOtherVersion(inner, tool);
      refuseDetour(inner, tool, parts);
      onGuards(inner);
    }
    return runSteps(inner, steps);
  });

  ctx.quota = inner.quota;
  for (const cookie of response.headers.getSetCookie()) ctx.headers.append("set-cookie", cookie);
  if (!isForClient(inner, hasOAuth)) return resultOf(response, inner, tool);
  ctx.headers.set("www-authenticate", response.headers.get("www-authenticate") ?? "");
  throw inner.error;
}

/** Runs a request through the whole api, from the same address, with `last` behind the api's own middleware. */
async function dispatch(ctx: Exchange, request: Request, last: Step): Promise<[Exchange, Response]> {
  const { app, env, runtime } = ctx;
  const steps = around(app.ownScope.middleware, [last]);
  const inner = new Exchange(app, request, env, runtime);
  // The runtime knows the address only for the request that it made.
  Object.defineProperty(inner, "ip", { get: () => ctx.ip });
  return [inner, await runSteps(inner, steps, true)];
}

/** Another version would read the arguments by other names. */
function refuseOtherVersion({ route, version }: Exchange, tool: Tool): void {
  if (route?.versioning !== tool.route.versioning || version === tool.version) return;
  refuse(400, "version_conflict", `This tool is of ${tool.version}, and the request names ${version}.`);
}

/** Refuses an argument that the router or middleware has read as something else: a literal, a method, a format. */
function refuseDetour({ route, params, query }: Exchange, tool: Tool, parts: Parts): void {
  const misread = [...tool.places].find(([, { part, field = "" }]) =>
    part === "query"
      ? Object.hasOwn(parts.query, field) && !(field in query || `${field}:json` in query)
      : part === "params" && (route !== tool.route || params[field] !== `${parts.params[field]}`),
  );
  if (misread || route !== tool.route) refuseArgument(misread?.[0] ?? "", "This has another meaning to the API.");
}

/** A wrong token must get a 401. A missing token or scope stays the model's news, unless the client can get one. */
function isForClient({ error, auth, user }: Exchange, hasOAuth: boolean): boolean {
  if (!(error instanceof HttpError)) return false;
  if (auth && !user) return error.status === 401;
  return hasOAuth && /^(not_authenticated|insufficient_scope)$/.test(error.problem.code);
}

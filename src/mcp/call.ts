import type { Context } from "../core/contracts/context.ts";
import { HttpError, refuse } from "../core/contracts/errors.ts";
import { subrequest } from "../core/door.ts";
import type { Data } from "../values/plain-data.ts";
import { type Parts, partsOf } from "./arguments.ts";
import { argumentAt } from "./names.ts";
import { refuseArgument } from "./read-values.ts";
import { requestFor } from "./request.ts";
import { failure, resultOf } from "./result.ts";
import type { Tool } from "./tools.ts";

/**
 * Runs a tool's route as the caller of `ctx`, and gives the result. It throws a refusal that the client must act on,
 * and not the model. `onGuards` is told when the request goes on to the route's guards.
 */
export async function callTool(
  ctx: Context,
  tool: Tool,
  given: Data,
  hasOAuth: boolean,
  onGuards: (inner: Context) => unknown,
): Promise<object> {
  let parts: Parts;
  try {
    parts = partsOf(tool, given);
  } catch (error) {
    return failure((error as HttpError).problem);
  }
  const { inner, response } = await subrequest(ctx, {
    request: requestFor(ctx, tool, parts),
    // A source of the app's own may have no way to name a version.
    version: tool.version,
    onRoute(routed) {
      refuseOtherVersion(routed, tool);
      refuseDetour(routed, tool, parts);
      onGuards(routed);
    },
  });

  for (const cookie of response.headers.getSetCookie()) ctx.headers.append("set-cookie", cookie);
  if (!isForClient(inner, hasOAuth)) return resultOf(response, inner, tool);
  ctx.headers.set("www-authenticate", response.headers.get("www-authenticate") ?? "");
  throw inner.error;
}

/** Another version would read the arguments by other names. */
function refuseOtherVersion({ route, version }: Context, tool: Tool): void {
  if (route?.versioning !== tool.route.versioning || version === tool.version) return;
  refuse(400, "version_conflict", `This tool is of ${tool.version}, and the request names ${version}.`);
}

/** Refuses an argument that the router or middleware has read as something else: a literal, a method, a format. */
function refuseDetour({ route, params, query }: Context, tool: Tool, parts: Parts): void {
  const misread = [...tool.places].find(([, { part, field = "" }]) =>
    part === "query"
      ? Object.hasOwn(parts.query, field) && !(field in query || `${field}:json` in query)
      : part === "params" && (route !== tool.route || params[field] !== `${parts.params[field]}`),
  );
  if (misread || route !== tool.route)
    refuseArgument(argumentAt(misread ? [misread[0]] : [], tool.inputSchema), "This has another meaning to the API.");
}

/** A wrong token must get a 401. A missing token or scope stays the model's news, unless the client can get one. */
function isForClient({ error, auth, user }: Context, hasOAuth: boolean): boolean {
  if (!(error instanceof HttpError)) return false;
  if (auth && !user) return error.status === 401;
  return hasOAuth && /^(not_authenticated|insufficient_scope)$/.test(error.problem.code);
}

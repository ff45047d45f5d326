import type { Group } from "../core/contracts/api.ts";
import type { Context } from "../core/contracts/context.ts";
import { type HttpError, misuse } from "../core/contracts/errors.ts";
import type { Route } from "../core/contracts/route.ts";
import { getAtRoot, pathOf } from "../core/door.ts";

const WELL_KNOWN = "/.well-known/oauth-protected-resource";

/** The members of RFC 9728 §2. `resource` is the endpoint's URL unless it is given. */
export interface ResourceMetadata {
  authorization_servers: readonly string[];
  scopes_supported?: readonly string[];
  [member: string]: unknown;
}

/** Declares a document for each path of the endpoint, since a client compares `resource` with the URL that it called. */
export function serveMetadata(group: Group, endpoint: Route, metadata: ResourceMetadata): void {
  if (!metadata.authorization_servers?.length) misuse('Give "resourceMetadata" a list of "authorization_servers".');
  const versions = [undefined, ...(endpoint.versioning?.versions ?? [])];
  for (const path of new Set(versions.map((version) => pathOf(endpoint, version, (name) => `:${name}`)))) {
    // RFC 9728 §3 has it at the host's root. `restoreBasePath()` moves that request under the base path too.
    getAtRoot(group, WELL_KNOWN + path, ({ url }) =>
      Response.json({ resource: url.origin + url.pathname.split(WELL_KNOWN)[1], ...metadata }),
    );
  }
}

/** Tells a client that `judged` has refused where to get a token, and with which scopes (RFC 6750 §3). */
export function challenge(ctx: Context, error: unknown, judged: Context): void {
  const lacksScope = (error as HttpError).problem?.code === "insufficient_scope";
  if ((error as HttpError).status !== 401 && !lacksScope) return;
  const params = Object.entries({
    resource_metadata: ctx.url.origin + WELL_KNOWN + ctx.url.pathname,
    error: lacksScope ? "insufficient_scope" : judged.auth && "invalid_token",
    scope: judged.policies.permissions.flatMap(({ scopes }) => scopes ?? []).join(" "),
  }).flatMap(([name, value]) => (value ? `${name}="${value}"` : []));
  ctx.headers.set("www-authenticate", `Bearer ${params.join(", ")}`);
}

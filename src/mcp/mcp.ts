import type { Api } from "../core/contracts/api.ts";
import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import type { PolicyOptions } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { checkOptionNames, insideOf, jsonParser, passGuards, workingState } from "../core/door.ts";
import { type Origins, originTest } from "../http/origins.ts";
import type { Data } from "../values/plain-data.ts";
import { challenge, type ResourceMetadata, serveMetadata } from "./authorization.ts";
import { callTool } from "./call.ts";
import { type Listed, type Tool, toolsOf } from "./tools.ts";
import { answer } from "./transport.ts";

export interface McpOptions<Env = unknown, User = unknown> {
  /** What clients call the server. */
  name: string;
  /** Named routes, and what `resource()` gives. Nothing else can be called. */
  tools: readonly Listed[];
  /** Tells a model what the tools are for. */
  instructions?: string;
  /**
   * The one version of the api to serve. Default: the one that each request names. Set it where there is no default, or
   * where an older version's adapter has `up` and no `body` schema.
   */
  version?: string;
  /** Who may connect and list the tools. Default: whoever the api lets read. A call is judged by its route alone. */
  listPermissions?: PolicyOptions<Env, User>["permissions"];
  /** The origins whose pages may call, besides the api's own under HTTPS. */
  origins?: Origins<Context<Env>>;
  /** Tells clients where to get an OAuth token (RFC 9728). */
  resourceMetadata?: ResourceMetadata;
}

/**
 * Serves routes as the tools of a Model Context Protocol server. Each call runs its route's whole pipeline.
 *
 * A route with a `successEnvelope`, or with `responses` for a success, has no output schema. In a tool error,
 * `Retry-After` becomes `retryAfterSeconds`. A result's `ETag`, `Link`, `Location` and `Sunset` follow it as lines of
 * text.
 *
 * @example
 * mcp(api, "/mcp", { name: "zoo", tools: [zoos, animals.list] });
 */
export function mcp<Env, User>(api: Api<Env, User, boolean>, path: string, options: McpOptions<Env, User>): Route;
export function mcp(api: Api, path: string, options: McpOptions): Route {
  checkOptionNames(options, [
    "name",
    "tools",
    "instructions",
    "version",
    "listPermissions",
    "origins",
    "resourceMetadata",
  ] satisfies (keyof McpOptions)[]);
  const { name, tools, instructions, version, listPermissions, origins = [], resourceMetadata } = options;
  if (!api.describe || !name || !tools?.length) misuse('Give mcp() the api itself, a "name" and a list of "tools".');
  const isListedOrigin = originTest(origins);
  const guards = insideOf(api.group("", { renderers: [], permissions: listPermissions })).policies;
  const known = api.describe().flatMap(({ versioning }) => versioning?.versions ?? []);
  if (version && !known.includes(version)) misuse(`Unknown version "${version}". Add it to "versioning".`);
  const versions = version ? [version] : (guards.versioning?.versions ?? [undefined]);
  const byVersion = new Map(versions.map((each) => [each, toolsOf(api.describe(), tools, each)]));

  async function serve(ctx: Context): Promise<Response> {
    const origin = ctx.request.headers.get("origin");
    // A page that has rebound its name to this address is of the same origin too, but has no certificate.
    if (origin !== null && origin !== `https://${ctx.url.host}` && !isListedOrigin(origin, ctx)) {
      refuse(403, "origin_not_allowed", "Pages of this origin may not call this API.");
    }
    const served = version ?? ctx.version;
    // Each message meets one set of guards: those of the route that it called, or else the api's.
    let judged = ctx;
    let admission: Promise<void> | undefined;
    const admit = () => {
      judged = ctx;
      workingState(ctx).policies = guards;
      admission ??= passGuards(ctx, guards);
      return admission;
    };
    const call = async (tool: Tool, given: Data) => {
      judged = ctx;
      const result = await callTool(ctx, tool, given, !!resourceMetadata, (inner) => (judged = inner));
      if (judged === ctx) await admit();
      return result;
    };
    try {
      const info = { name, version: served ?? "1" };
      return await answer(ctx, { info, instructions, tools: byVersion.get(served) as Map<string, Tool>, call, admit });
    } catch (error) {
      if (resourceMetadata) challenge(ctx, error, judged);
      throw error;
    }
  }

  const unguarded = { hidden: true, renderers: [], authenticators: [], permissions: [] };
  const endpoint = api.post(
    path,
    { ...unguarded, readOnly: true, throttles: [], parsers: [jsonParser()], versioning: version ? false : undefined },
    serve,
  );
  if (resourceMetadata) serveMetadata(api.group("", { ...unguarded, versioning: false }), endpoint, resourceMetadata);
  return endpoint;
}

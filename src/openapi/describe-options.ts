import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { Pinning } from "../core/contracts/extras.ts";
import type { Middleware, Throttle } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import {
  authorizedObject,
  contextFor,
  extrasOf,
  isOffered,
  isRefusal,
  noteFindings,
  passGuards,
  routesHere,
} from "../core/door.ts";
import { isHidden, refusedFields, withoutFields } from "../schema/guarded.ts";
import { toJson } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";

type Found = ReturnType<typeof routesHere>[number];

/**
 * Makes OPTIONS answer with the writes that this caller may make at the path, each with the JSON Schema of its body.
 * It belongs in the api's own middleware.
 *
 * @example
 * createApi({ middleware: [describeOptions()] });
 */
export function describeOptions(): Middleware {
  return (ctx, next): Promise<Response> => {
    if (ctx.route) misuse("describeOptions() must run before routing. Move it to the middleware of createApi().");
    const isPreflight = () => ctx.request.headers.has("access-control-request-method");
    return ctx.method !== "OPTIONS" || isPreflight() ? next() : next().then((response) => describe(ctx, response));
  };
}

async function describe(ctx: Context, response: Response): Promise<Response> {
  // A route of the app's own has answered, or there is none at this path.
  if (ctx.route || response.status !== 204) return response;
  const callerFor = identifier(ctx);
  const [first] = writesHere(ctx);
  if (first) await (ctx.policies.versioning as Pinning | undefined)?.followPin?.(ctx, () => callerFor(first));
  const actions: Record<string, unknown> = {};

  for (const { route, params } of writesHere(ctx)) {
    const { method, summary, description, parsers, body } = route;
    const caller = Object.assign(await callerFor({ route, params }), { version: ctx.version });
    noteFindings(caller);
    const writer = contextFor(caller, route, params);
    if (!(await isOffered(writer).catch(asRefusal))) continue;
    const { locked } = await refusedFields(body, writer, authorizedObject(writer));
    const schema = body && withoutFields(jsonSchemaOf(body, "input") ?? {}, locked);
    actions[method] = {
      summary,
      description,
      mediaTypes: body && parsers.flatMap(({ mediaTypes }) => mediaTypes),
      body: schema && route.list ? await withoutHiddenFilters(schema, route, writer) : schema,
    };
  }
  const headers = new Headers(response.headers);
  headers.set("content-type", "application/json");
  return new Response(toJson({ actions }), { headers });
}

/** The body of a search holds a list's parameters, such as `cost__gte`, and the names of fields to order by or send. */
async function withoutHiddenFilters(schema: JsonSchema, route: Route, ctx: Context): Promise<JsonSchema> {
  const { hidden } = await refusedFields(route.list?.item, ctx);
  const names = [...hidden, ...((await extrasOf(route).resource?.().hiddenFrom(ctx)) ?? [])];
  const isShown = (name: unknown) => !isHidden(names, `${name}`.replace(/^-/, ""));
  const namesFields = (param: string) => !route.list?.filters?.includes(param);
  const offered = Object.entries(schema.properties ?? {}).filter(([param]) => namesFields(param) || isShown(param));
  const properties = offered.map(([param, own]) => {
    const choices = namesFields(param) && own.items?.enum?.filter(isShown);
    return [param, choices ? { ...own, items: { ...own.items, enum: choices } } : own];
  });
  return { ...schema, properties: Object.fromEntries(properties) };
}

function writesHere(ctx: Context): Found[] {
  return routesHere(ctx).filter(({ route }) => !route.hidden && !/^(GET|HEAD|\*)$/.test(route.method));
}

/** Finds the caller as a route would. Each list of authenticators is asked once, and each throttle charged once. */
function identifier(ctx: Context): (found: Found) => Promise<Context> {
  const callers = new Map<Route["authenticators"], Context>();
  const charged = new Set<Throttle>();
  return async ({ route, params }) => {
    const known = callers.get(route.authenticators);
    if (known) return known;
    const all = new Set(writesHere(ctx).flatMap((write) => write.route.throttles));
    const throttles = [...all].filter((throttle) => !charged.has(throttle));
    for (const throttle of throttles) charged.add(throttle);
    const caller = await identify(ctx, route, params, throttles);
    callers.set(route.authenticators, caller);
    return caller;
  };
}

/** A guard that refuses by throwing rules out its own route and no other. */
function asRefusal(error: unknown): false {
  if (isRefusal(error)) return false;
  throw error;
}

/** The throttles run with the authenticators, as on any request, or OPTIONS would be a free way to guess passwords. */
async function identify(ctx: Context, route: Route, params: Record<string, string>, throttles: Throttle[]) {
  const caller = Object.assign(contextFor(ctx, route, params), { method: ctx.method });
  try {
    await passGuards(caller, { authenticators: route.authenticators, throttles });
  } finally {
    for (const [name, value] of Object.entries(caller.quota?.headers ?? {})) ctx.headers.set(name, value);
  }
  return caller;
}

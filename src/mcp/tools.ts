import { misuse } from "../core/contracts/errors.ts";
import type { Route } from "../core/contracts/route.ts";
import { isInVersion, isVariantOf, versionOfLink } from "../core/door.ts";
import { isRead } from "../http/method.ts";
import { type Input, inputOf } from "./input-schema.ts";
import { shortened } from "./names.ts";
import { type Output, outputOf } from "./output-schema.ts";
import { plainSchema } from "./plain-schema.ts";

/** A route, or routes by name, as `resource()` gives them. */
export type Listed = Route | Readonly<Record<string, Route>>;

/** One route in one version. */
export interface Tool extends Input, Output {
  route: Route;
  version: string | undefined;
  /** The media type to ask the route for. */
  accept: string;
  /** Its entry in `tools/list`. */
  listing: object;
}

/** The tools, by name, that a caller of the `asked` version gets. `all` has each route once for each set of versions. */
export function toolsOf(all: readonly Route[], listed: readonly Listed[], asked?: string): Map<string, Tool> {
  const tools = new Map<string, Tool>();
  for (const newest of listed.flatMap((each) => routesIn(each, all))) {
    const version = versionOfLink({ version: asked }, newest);
    const route = all.find((each) => isVariantOf(each, newest) && isInVersion(each, version));
    if (!route) continue;
    const refuseRoute = (advice: string) =>
      misuse(`${route.method} ${route.path} cannot be a tool${version ? ` in ${version}` : ""}. ${advice}`);
    // The protocol allows a dot, but not every model's provider does.
    const name = shortened(route.name?.replace(/[^\w-]/g, "_") || refuseRoute('Give it a "name".'));
    if ((tools.get(name)?.route ?? route) !== route) refuseRoute(`Another is named "${name}". Rename one.`);
    tools.set(name, toolOf(name, route, version, refuseRoute));
  }
  return tools;
}

function routesIn(listed: Listed, all: readonly Route[]): Route[] {
  const isOwn = (route: unknown): route is Route => all.includes(route as Route);
  const routes = isOwn(listed)
    ? [listed]
    : Object.values(listed ?? {}).filter((route) => !route?.hidden && !route?.list?.isExport);
  return routes.length && routes.every(isOwn) ? routes : misuse('List only routes of this api in "tools".');
}

function toolOf(name: string, route: Route, version: string | undefined, refuseRoute: (advice: string) => never): Tool {
  const { method, summary, description, renderers } = route;
  const whole = renderers.filter(({ streams }) => !streams);
  const json = whole.find(({ mediaType }) => mediaType.endsWith("json"));
  if (method === "*" || (renderers.length && !whole.length)) refuseRoute("Leave out mounts and streams.");
  if (route.body && /^(GET|HEAD)$/.test(method)) refuseRoute("It has a body. Declare it with query() or post().");
  const input = inputOf(route, refuseRoute, version);
  const output = json ? outputOf(route, version) : {};
  const readOnlyHint = isRead(method, route);
  return {
    ...input,
    ...output,
    route,
    version,
    accept: (json ?? whole[0])?.mediaType ?? "*/*",
    listing: {
      name,
      title: summary,
      description: [summary, description].filter(Boolean).join("\n") || `${method} ${route.path}`,
      inputSchema: plainSchema(input.inputSchema, "arguments"),
      outputSchema: output.outputSchema,
      annotations: {
        readOnlyHint,
        // A POST may as well cancel an order as add one.
        destructiveHint: !readOnlyHint && !(method === "POST" && route.status === 201),
        idempotentHint: readOnlyHint || method === "PUT" || method === "DELETE",
      },
    },
  };
}

import { parseSegment, valuesBetween } from "../../http/path-pattern.ts";
import { memoize } from "../../values/memoize.ts";
import type { AppOptions } from "../contracts/api.ts";
import { misuse, warn } from "../contracts/errors.ts";
import type { Adapting } from "../contracts/extras.ts";
import type { PolicyOptions } from "../contracts/policies.ts";
import type { RouteOptions } from "../contracts/route.ts";
import { onWorkers } from "../request/address.ts";
import type { App, Endpoint, ParamPlace } from "../request/endpoint.ts";
import { isInVersion, type Scope } from "../request/endpoint.ts";
import { createTemplates } from "../request/json-response.ts";
import { restFrom, segmentAt } from "../request/sent-path.ts";
import { stepsFor } from "../request/steps.ts";
import { createNode, nodeFor, type Part } from "../request/trie.ts";
import { responseCheck } from "../request/validate.ts";
import { checkPath } from "./check-path.ts";
import { API_NAMES } from "./option-names.ts";
import { defaultOptions, inherit } from "./scope.ts";

/** A place past the end of any path. */
const NOWHERE = 1e9;

export function createApp(options: AppOptions & PolicyOptions): App {
  const basePath = options.basePath ?? "";
  const origin = options.origin ?? "";
  const scope = inherit(inherit({}, defaultOptions(), 0), options, segmentsOf(basePath).length, API_NAMES);
  if (/\/\/.+\/./.test(origin)) warn('Links lose the path of "origin". Use restoreBasePath().');
  return {
    options,
    basePath,
    origin: origin && new URL(origin).origin,
    ownScope: scope,
    trie: createNode(),
    declaredRoutes: [],
    routesByName: new Map(),
    templates: createTemplates(),
    isOnWorkers: onWorkers(),
    waitMessage: memoize((wait) => `Too many requests. Try again in ${wait} s.`),
    lastProblem: undefined,
  };
}

/** Registers a route, once for each set of versions that its adapters tell apart, and gives the newest. */
export function addRoute(
  app: App,
  scope: Scope,
  method: string,
  path: string,
  options: RouteOptions,
  handler: Endpoint["handler"],
): Endpoint {
  const sources = segmentsOf(app.basePath + path);
  checkPath(sources, path);
  const pattern = sources.map(parseSegment);
  for (const part of ["params", "query", "headers", "body", "response"] as const) {
    if (options[part] && !options[part]["~standard"]) misuse(`"${part}" of ${path} must be a Standard Schema.`);
  }
  const { versioning } = scope;
  const values = Object.values({ ...options, ...options.responses }) as (Adapting | undefined)[];
  const adapters = values.find((value) => value?.adaptersFor)?.adaptersFor?.(options) ?? options.adapters;
  const variants = versioning && adapters?.(options, versioning.versions, scope.versions);
  const routes = (variants ?? [undefined]).map((variant) => {
    const route: Endpoint = { ...scope, ...variant, method, path, patternParts: pattern, handler };
    // A version's own schemas need steps of their own.
    if (variant) route.steps = stepsFor(route);
    route.cutResult = route.response && responseCheck(route.response);
    file(app, route);
    return route;
  });
  return routes.at(-1) as Endpoint;
}

export function segmentsOf(path: string): string[] {
  if (path && path[0] !== "/") misuse(`Start the path "${path}" with "/".`);
  return path.split("/").filter(Boolean);
}

/** Puts a route into the trie, the list and the index of names. */
function file(app: App, route: Endpoint): void {
  const { method, path, patternParts: pattern, name, versioning, versionAt } = route;
  const overlaps = (other: Endpoint) => route.versions?.some((version) => isInVersion(other, version)) ?? true;
  const enter = (parts: readonly Part[], versionAt: number) => {
    const { filed } = nodeFor(app.trie, parts);
    if (filed.some((other) => other.route.method === method && overlaps(other.route))) {
      misuse(`${method} ${path} is declared twice. Give each its own "versions".`);
    }
    const isWild = pattern.at(-1)?.kind === "wildcard";
    const wildcardAt = isWild ? parts.length - 1 : NOWHERE;
    filed.push({ route, method: asKey(method), versionAt, wildcardAt, paramPlaces: parts.flatMap(placesIn) });
    // From Z to A, HEAD comes before GET, which also answers it, and a mount's `*`, which answers all, comes last.
    filed.sort((a, b) => (a.route.method > b.route.method ? -1 : 1));
  };

  enter(pattern, NOWHERE);
  if (versioning?.isSegment) {
    const version: Part = { kind: "version", test: versioning.isSegment, known: versioning.versions };
    enter([...pattern.slice(0, versionAt), version, ...pattern.slice(versionAt)], versionAt);
  }
  if (name) {
    const named = app.routesByName.get(name) ?? [];
    if (named.some((other) => other.path !== path && overlaps(other))) {
      misuse(`Two paths are named "${name}".`);
    }
    app.routesByName.set(name, [...named, route]);
  }
  app.declaredRoutes.push(route);
}

function placesIn(part: Part, at: number): ParamPlace[] {
  if (part.kind === "version") return [];
  return part.names.map((name, nth) => {
    const place: ParamPlace = { name: asKey(name), at, read: undefined };
    if (part.kind === "wildcard") place.read = (path) => restFrom(path, at);
    if (part.kind === "mixed")
      place.read = (path) => valuesBetween(part.texts, segmentAt(path, at) as string)?.[nth] as string;
    return place;
  });
}

/** The engine's own copy of a property's name. Any other string is looked up anew each time that it serves as a key. */
function asKey(name: string): string {
  return Object.keys({ [name]: true })[0] as string;
}

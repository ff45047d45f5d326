// What declaring an api leaves for its requests to run.

import type { Segment } from "../../http/path-pattern.ts";
import type { AppOptions } from "../contracts/api.ts";
import type { Context } from "../contracts/context.ts";
import type { Problem } from "../contracts/errors.ts";
import type { RouteExtras } from "../contracts/extras.ts";
import type { Policies, Renderer } from "../contracts/policies.ts";
import type { Route } from "../contracts/route.ts";
import type { RouteSchemas } from "../contracts/schema.ts";
import type { Exchange } from "./exchange.ts";
import type { Templates } from "./json-response.ts";
import type { SentPath } from "./sent-path.ts";
import type { TrieNode } from "./trie.ts";
import type { Check } from "./validate.ts";

/** One api's routes and settings. */
export interface App {
  options: AppOptions;
  basePath: string;
  /** Empty unless it is set. */
  origin: string;
  /** The api's own policies, middleware included. */
  ownScope: Scope;
  trie: TrieNode<Entry>;
  declaredRoutes: Endpoint[];
  routesByName: Map<string, Endpoint[]>;
  templates: Templates | undefined;
  isOnWorkers: boolean;
  /** The message of a 429, by its seconds. */
  waitMessage: (wait: string) => string;
  /** A flood is refused in the same words over and over, so the last plain problem is kept with its JSON. */
  lastProblem: { problem: Problem; text: string } | undefined;
}

/** The policies of the api, a group or a route, and what follows from them. */
export interface Scope extends Policies, RouteSchemas, Pick<Route, "readOnly" | "status"> {
  /** Whether `permissions` was set here or above, and so no longer follows `authenticators`. */
  ownPermissions?: boolean;
  /** How many segments come before a version in the path: those of the api or group that set `versioning`. */
  versionAt: number;
  vary: string;
  steps: readonly Step[];
  negotiate: (accept: string) => Renderer | undefined;
}

/** A route as the core keeps it, with all that could be worked out at registration. */
export interface Endpoint extends Route, Scope {
  /** The segments of the base path and the path. */
  patternParts: readonly Segment[];
  handler: (ctx: Context) => unknown;
  cutResult?: Check;
  extras?: RouteExtras;
}

/** A route in the trie. One that takes a version in its path is there twice: with that segment and without. */
export interface Entry {
  route: Endpoint;
  /** The route's, so that passing over it does not load it. */
  method: string;
  /** Places among the path's segments. Where there is no version or wildcard, theirs is past the end of any path. */
  versionAt: number;
  wildcardAt: number;
  paramPlaces: readonly ParamPlace[];
}

export interface ParamPlace {
  name: string;
  at: number;
  /** Set where the value is not the whole of that one segment. */
  read: ((path: SentPath) => string) | undefined;
}

/**
 * A stage of the pipeline, which is given what the one before it gave. It refuses by throwing, or by returning an
 * `HttpError`, which costs less under a flood. So only `runSteps` and `judge` may call one.
 */
export type Step = (ctx: Exchange, value?: unknown) => unknown;

export function isInVersion({ versions }: Pick<Scope, "versions">, version: string | undefined): boolean {
  return !versions || versions.includes(version as string);
}

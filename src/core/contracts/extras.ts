// What features hang on the core's objects, for the core or for each other.

import type { JsonSchema } from "../../values/json-schema.ts";
import type { Condition } from "./condition.ts";
import type { Context } from "./context.ts";
import type { VersionAdapters } from "./policies.ts";
import type { ResourceInfo } from "./resource-info.ts";
import type { RouteOptions } from "./route.ts";

/** What a feature says of a route that it declared. `extrasOf(route)` gives it. */
export interface RouteExtras {
  /** What its handler will ask of a caller besides the permissions, so that OPTIONS and pages offer no more. */
  admits?(ctx: Context): Promise<boolean>;
  /** The types of the path's parameters, where the handler checks them by itself. */
  paramSchemas?: Record<string, JsonSchema | undefined>;
  /** What a page needs to know of the resource that it belongs to. */
  resource?(): ResourceInfo;
  /** What stands in its path for a stored value, where a parameter is a converted field. */
  paramText?(param: string, stored: unknown, ctx: Context): string;
  /** In an older version: what would reach the newest schema if a client sent back the item as it was shown. */
  echo?(item: Record<string, unknown>, ctx: Context): Promise<unknown>;
  /** What its answers may hold of items with guards of their own, besides what its `response` says. */
  sights?(version: string | undefined): Sight[];
  /** The plan of the resource that it belongs to. Only `resource/` knows its type. */
  plan?: unknown;
}

/** A part of an answer that not every caller is shown: a field, or an expanded item. */
export interface Sight {
  /** The same in every instance of the app. */
  name: string;
  /** What a request notes when it shows that part. */
  guard: object;
  /** The rows in which the caller is sure to see it. */
  rowsFor(ctx: Context): Promise<Condition>;
}

/** A schema that brings changes between versions along. It gives the route's adapters with those added. */
export interface Adapting {
  adaptersFor?(options: RouteOptions): VersionAdapters;
}

/** A versioning that may have to know the caller first. */
export interface Pinning {
  /** What answers this request in the place of the route that was found, if its version is not settled yet. */
  takeOver?(ctx: Context): ((ctx: Context) => Promise<Response>) | undefined;
  /** Moves a request that names no version and has no route to the pin of the user that `identify` finds. */
  followPin?(ctx: Context, identify: () => Promise<Context>): Promise<void>;
}

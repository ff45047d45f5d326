import type { Policies, PolicyOptions, VersionAdapters } from "./policies.ts";
import type { RouteSchemas, TwoWaySchema } from "./schema.ts";

/** What a route says about itself, for documents, pages and links. */
export interface RouteInfo {
  /** For `urlFor`. */
  name?: string;
  summary?: string;
  description?: string;
  deprecated?: boolean;
  /**
   * It changes nothing, whatever its method, and so counts as a read for permissions and CSRF. A route from
   * `api.on("QUERY", …)` does not have it.
   */
  readOnly?: boolean;
  /** The status of a success. Default: 200, or 204 for no result. */
  status?: number;
  /** Error statuses that the handler itself throws, each with its meaning, for documents. */
  throws?: Record<number, string>;
  /** For the route's OpenAPI document. */
  openapi?: OperationNotes;
  /** Set when the result holds a list of rows inside an envelope. */
  list?: ListInfo;
}

export interface OperationNotes {
  operationId?: string;
  /** By name: examples of the request's body, and of the successful response. */
  examples?: { body?: Record<string, unknown>; response?: Record<string, unknown> };
  [extension: `x-${string}`]: unknown;
}

/** How to read and steer a list, for CSV, documents and pages. Its parameters are in the route's `query` schema. */
export interface ListInfo {
  rows(result: unknown): readonly unknown[];
  item?: TwoWaySchema;
  /** It sends all its rows as a file, however many there are. */
  isExport?: boolean;
  /** The member of the result that holds the number of all rows, where that is not `count`. */
  count?: string;
  /** The names of the query parameters that page, filter and search. */
  paging?: readonly string[];
  filters?: readonly string[];
  search?: string;
  /** `direction` is the parameter that says `asc` or `desc`, where there is one. */
  ordering?: { param: string; fields: readonly string[]; direction?: string };
}

export interface RouteOptions<Env = unknown, User = unknown> extends PolicyOptions<Env, User>, RouteSchemas, RouteInfo {
  /** Lets older versions share a handler that speaks only the newest. */
  adapters?: VersionAdapters;
}

/** The types of one route, as a client sees them. */
export interface RouteTypes {
  method: string;
  path: string;
  params: unknown;
  query: unknown;
  body: unknown;
  result: unknown;
}

/** The description of one route. */
export interface Route<Types extends RouteTypes = RouteTypes> extends Policies, RouteSchemas, RouteInfo {
  /** `*` for a mount. */
  method: Types["method"];
  /** With its groups' prefixes, and without the base path or a version. */
  path: Types["path"];
  /** It exists for the type checker alone. */
  types?: Types;
}

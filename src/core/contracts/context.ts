import type { Fields } from "../../http/fields.ts";
import type { MaybePromise } from "./maybe-promise.ts";
import type { Authentication, Policies, Quota, Renderer } from "./policies.ts";
import type { Route } from "./route.ts";

/** All that is known about one request. Its functions are bound, so they can be destructured. */
export interface Context<Env = unknown, User = unknown, Params = Record<string, string>, Query = Fields, Body = unknown>
  extends ContextTools {
  /** Middleware may replace it. */
  request: Request;
  /** The method to route by. The api's middleware may change it. */
  method: string;
  /** The path to route by, still percent-encoded. The api's middleware may change it. */
  path: string;
  /** When the api's middleware sets it, the renderer is chosen by this name and not by `Accept`. */
  format: string | undefined;
  readonly url: URL;
  /** The second argument of `api.fetch`. */
  readonly env: Env;
  readonly params: Params;
  readonly query: Query;
  /** The validated body, on a route with a `body` schema. */
  readonly body: Body;
  /** `null` for an anonymous caller. */
  readonly user: User | null;
  /** The credential that the request carried, right or wrong. */
  readonly auth: Authentication<User> | undefined;
  readonly version: string | undefined;
  /** The caller's address, or `null` where the runtime has none. */
  readonly ip: string | null;
  /** Added to the response, whatever it turns out to be. */
  readonly headers: Headers;
  /** For middleware to hand values to handlers. */
  readonly state: State;
  /** When it is set, problems carry it. */
  requestId: string | undefined;
  /** The route, once it is found. */
  readonly route: Route | undefined;
  /** The route's policies, or the api's until a route is found. */
  readonly policies: Policies;
  readonly renderer: Renderer | undefined;
  /** The tightest quota of the throttles that have run. */
  readonly quota: Quota | undefined;
  /** What was thrown, when `next()` gave an error response. */
  readonly error: unknown;
}

interface ContextTools {
  /** The absolute URL of a named route, in the caller's version unless another is given. */
  urlFor(name: string, params?: Record<string, string | number | bigint>, options?: UrlOptions): string;
  /** Keeps work going after the response. A rejection goes to `onError`. */
  waitUntil(work: Promise<unknown>): void;
  /** The parsed body, or `undefined` when there is none. */
  data(): Promise<unknown>;
  /** The raw body, before or after parsing. */
  bytes(): Promise<Uint8Array<ArrayBuffer>>;
  /** Runs the route's object permissions on `object`, and gives it back or throws the refusal. Await it. */
  authorize<Item>(object: Item): MaybePromise<Item>;
  /** Hands an error to `onError` without failing the request. */
  report(error: unknown): void;
}

/** Give its keys types with `declare module "restline" { interface State { tenant?: string } }`. */
export interface State {
  [key: string]: unknown;
}

export interface UrlOptions {
  version?: string;
  query?: Record<string, string | number | boolean | undefined | readonly (string | number)[]>;
}

/** The third argument of `api.fetch`: a Worker's `ExecutionContext`, a `FetchEvent`, Deno's `info` or Bun's `server`. */
export interface Runtime {
  waitUntil?(work: Promise<unknown>): void;
  remoteAddr?: { hostname?: string; transport?: string };
  requestIP?(request: Request): { address: string } | null;
  /** For tests: takes the place of the authenticators and of the caller's address. */
  actAs?: { auth?: Authentication; ip?: string };
}

import type { Fields } from "../../http/fields.ts";

import type { Context, Runtime } from "./context.ts";
import type { MaybePromise } from "./maybe-promise.ts";
import type { PolicyOptions } from "./policies.ts";
import type { Reply } from "./reply.ts";
import type { Route, RouteInfo, RouteOptions, RouteTypes } from "./route.ts";
import type { InputOf, OutputOf, RepresentationOf, RouteSchemas } from "./schema.ts";

/** What can be set on the api alone. */
export interface AppOptions<Env = unknown, User = unknown> {
  /** A prefix for every route, before any version: `/api`. */
  basePath?: string;
  /** The origin of `ctx.url` and of links, where a proxy hides it: `https://api.example.com`. */
  origin?: string;
  /** Replaces the runtime's way to find the caller's address. `peer` is what the runtime found. */
  clientIp?: (request: Request, peer: string | null) => string | null;
  /** Gives the page that explains a problem's code. It is sent as the problem's `type`. */
  problemType?: (code: string) => string | undefined;
  /** Is told of every unexpected exception. Default: `console.error`. */
  onError?: (error: unknown, ctx: Context<Env, User>) => unknown;
}

export interface ApiOptions<Env = unknown, User = unknown> extends AppOptions<Env, User>, PolicyOptions<Env, User> {}

/** A group with no prefix, and the handler. `SignedIn` is whether its routes are sure to have a user. */
export interface Api<Env = unknown, User = unknown, SignedIn extends boolean = false>
  extends Group<Env, User, "", SignedIn> {
  /** The whole handler. It is bound, and never throws or rejects. */
  fetch: (request: Request, env?: Env | Runtime, executionContext?: Runtime) => MaybePromise<Response>;
  /** As it was given, or empty. */
  readonly basePath: string;
  /** Every route so far, in the order of registration. */
  describe(): readonly Route[];
}

/** Declares routes under a prefix and shared policies. */
export interface Group<
  Env = unknown,
  User = unknown,
  Prefix extends string = string,
  SignedIn extends boolean = false,
> {
  get: Verb<Env, User, Prefix, SignedIn, "GET">;
  post: Verb<Env, User, Prefix, SignedIn, "POST">;
  put: Verb<Env, User, Prefix, SignedIn, "PUT">;
  patch: Verb<Env, User, Prefix, SignedIn, "PATCH">;
  delete: Verb<Env, User, Prefix, SignedIn, "DELETE">;
  /** A read with its conditions in the body (RFC 10008). It is `readOnly`. */
  query: Verb<Env, User, Prefix, SignedIn, "QUERY">;

  /** Declares a route for any method. */
  on<Method extends string, Path extends string, Result>(
    method: Method,
    path: Path,
    handler: Handler<Env, User, `${Prefix}${Path}`, SignedIn, NoOptions, Result>,
  ): RouteOf<Uppercase<Method>, `${Prefix}${Path}`, NoOptions, Result>;
  on<
    Method extends string,
    Path extends string,
    const Options extends RouteOptions<Env, User>,
    Result extends ResultFor<Options>,
  >(
    method: Method,
    path: Path,
    options: Only<Options, RouteOptions<Env, User>>,
    handler: Handler<Env, User, `${Prefix}${Path}`, SignedIn, Options, Result>,
  ): RouteOf<Uppercase<Method>, `${Prefix}${Path}`, Options, Result>;

  group<Path extends string, const Options extends PolicyOptions<Env, User> = NoOptions>(
    prefix: Path,
    options?: Only<Options, PolicyOptions<Env, User>>,
  ): Group<Env, User, `${Prefix}${Path extends "/" ? "" : Path}`, HasUser<Options, SignedIn>>;

  /** Puts another fetch handler behind this group's guards. It gets every method and every path under `prefix`. */
  mount(
    prefix: string,
    handler: MountedHandler<Env, User>,
    options?: MountOptions<Env, User>,
  ): Route<RouteTypes & { method: "*" }>;
}

/** The runtime is `never` so that a handler may declare its own platform's type for it. */
export type MountedHandler<Env, User> = (
  request: Request,
  env: Env,
  executionContext: never,
  ctx: Context<Env, User>,
) => MaybePromise<Response>;

export interface MountOptions<Env = unknown, User = unknown> extends PolicyOptions<Env, User>, Pick<RouteInfo, "name"> {
  /** The handler sees the whole path. By default it sees what follows the prefix. */
  keepPrefix?: boolean;
}

interface Verb<Env, User, Prefix extends string, SignedIn extends boolean, Method extends string> {
  <Path extends string, Result>(
    path: Path,
    handler: Handler<Env, User, `${Prefix}${Path}`, SignedIn, NoOptions, Result>,
  ): RouteOf<Method, `${Prefix}${Path}`, NoOptions, Result>;
  <Path extends string, const Options extends RouteOptions<Env, User>, Result extends ResultFor<Options>>(
    path: Path,
    options: Only<Options, RouteOptions<Env, User>>,
    handler: Handler<Env, User, `${Prefix}${Path}`, SignedIn, Options, Result>,
  ): RouteOf<Method, `${Prefix}${Path}`, Options, Result>;
}

type NoOptions = Record<never, never>;

/** A misspelt `permission` must not leave a route unguarded in silence. */
type Only<Options, Known> = Options &
  // Intersecting a Zod type with anything instantiates all of its methods again.
  Omit<Known, keyof RouteSchemas> & { [Key in Exclude<keyof Options, keyof Known>]: "Unknown option" } & {
    // A function has this key, and would otherwise pass for an object with no options in it.
    apply?: "Give middleware as { middleware: [fn] }";
  };

type Handler<Env, User, Path extends string, SignedIn extends boolean, Options, Result> = (
  ctx: RouteContext<Env, User, Path, SignedIn, Options>,
) => Result;

/**
 * The context of a route, for a handler that is written apart from it.
 *
 * @example
 * const options = { body: BookInput };
 * const replaceBook = (ctx: ContextOf<typeof api, "/books/:id", typeof options>) => save(ctx.params.id, ctx.body);
 * api.put("/books/:id", options, replaceBook);
 */
export type ContextOf<Owner, Path extends string = "", Options = NoOptions> =
  Owner extends Api<infer Env, infer User, infer SignedIn>
    ? RouteContext<Env, User, Path, SignedIn, Options>
    : Owner extends Group<infer Env, infer User, infer Prefix, infer SignedIn>
      ? RouteContext<Env, User, `${Prefix}${Path}`, SignedIn, Options>
      : never;

type RouteContext<Env, User, Path extends string, SignedIn extends boolean, Options> = Context<
  Env,
  User,
  Options extends { params: infer Schema } ? OutputOf<Schema> : PathParams<Path>,
  Options extends { query: infer Schema } ? OutputOf<Schema> : Fields,
  Options extends { body: infer Schema } ? OutputOf<Schema> : undefined
> &
  (HasUser<Options, SignedIn> extends true ? { readonly user: User } : unknown) &
  (Options extends { headers: infer Schema } ? { readonly requestHeaders: OutputOf<Schema> } : unknown);

/** Whether a user is certain under these options: by `isSignedIn()` or its like, or because nothing above changed. */
export type HasUser<Options, Inherited extends boolean> = Options extends { permissions: readonly (infer Each)[] }
  ? [Extract<Each, { needsUser: true }>] extends [never]
    ? false
    : true
  : Options extends { permissions: unknown } | { authenticators: readonly [] }
    ? false
    : Inherited;

/** The parameters of a path: `{ id: string }` for `/books/:id`. */
export type PathParams<Path extends string> = string extends Path
  ? Record<string, string>
  : { [Name in ParamNames<Path>]: string };

type ParamNames<Path> = Path extends `${infer Head}/${infer Tail}`
  ? ParamNames<Head> | ParamNames<Tail>
  : Path extends `${":" | "*" | "{"}${infer Name}`
    ? Name extends `${string}${NameEnd}${string}`
      ? NamesInSegment<Path>
      : Name
    : never;

type NameEnd = "-" | "." | "," | ";" | ":" | "@" | "~" | "=" | "!" | "&" | "}";

type NamesInSegment<Text> = Text extends `${string}:${infer Rest}`
  ? Rest extends `:${infer AfterColon}`
    ? NamesInSegment<AfterColon>
    : NameAtStart<Rest> | NamesInSegment<Rest>
  : never;

type NameAtStart<Text, Name extends string = ""> = Text extends `${infer First}${infer Rest}`
  ? First extends NameEnd
    ? Name
    : NameAtStart<Rest, `${Name}${First}`>
  : Name;

type ResultFor<Options> = Options extends { response: infer Schema }
  ? MaybePromise<Returnable<InputOf<RepresentationOf<Schema>> | Decoded<Options, Schema>> | OtherReplies<Options>>
  : unknown;

/** A codec that is both the body and the response takes back what it gave. */
type Decoded<Options, Schema> = Options extends { body: Schema & { encodeAsync: unknown } } ? OutputOf<Schema> : never;

type OtherReplies<Options> = Options extends { responses: infer ByStatus }
  ? Reply<InputOf<RepresentationOf<ByStatus[keyof ByStatus]>>>
  : never;

type Returnable<Data> = Data | AsyncIterable<Data> | Reply<Data | AsyncIterable<Data> | undefined> | Response;

type DataOf<Result> = Result extends Reply<infer Data> ? Data : Result extends Response ? unknown : Result;

type RouteOf<Method extends string, Path extends string, Options, Result> = Route<{
  method: Method;
  path: Path extends `${infer Prefix extends `/${string}`}/` ? Prefix : Path;
  params: PathParams<Path>;
  query: Options extends { query: infer Schema } ? InputOf<Schema> : undefined;
  body: Options extends { body: infer Schema } ? InputOf<Schema> : undefined;
  result: Options extends { response: infer Schema } ? OutputOf<RepresentationOf<Schema>> : DataOf<Awaited<Result>>;
}>;

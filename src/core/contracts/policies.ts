import type { MediaType } from "../../http/media-type.ts";
import type { Condition } from "./condition.ts";
import type { Context } from "./context.ts";
import type { Problem } from "./errors.ts";
import type { MaybePromise } from "./maybe-promise.ts";
import type { Reply } from "./reply.ts";
import type { RouteSchemas, StandardSchema } from "./schema.ts";

/** Turns a request body into data. */
export interface Parser {
  /** Types or ranges (`image/*`). `application/json` and `application/xml` also take `+json` and `+xml` types. */
  mediaTypes: readonly string[];
  /** Set when the format has only text: converts parsed data to the types that the route's schema asks for. */
  convert?(data: unknown, schema: StandardSchema, ctx: Context): unknown;
  /** Bodies are held to `limits.upload` instead of `limits.body`. */
  upload?: boolean;
  parse(bytes: Uint8Array<ArrayBuffer>, mediaType: MediaType, ctx: Context): unknown;
  /** Gives the parser for a body that it wants on this route, though the type is not its own. It comes before all others. */
  takeOver?(type: string, ctx: Context): Parser | undefined;
  /** Adds to a problem where its errors stand in the body that this parser has read. */
  explain?(problem: Problem, ctx: Context): Problem;
}

/** Turns a result into a response body. */
export interface Renderer {
  /** The name in `?format=` and in a `.json` suffix. */
  format: string;
  /** In lower case, without parameters. A `text/` type is sent with `charset=utf-8`. */
  mediaType: string;
  /** `false` where `successEnvelope` makes no sense, as in CSV. */
  envelope?: boolean;
  /** Set on each response that it renders, over the handler's own. */
  headers?: Record<string, string>;
  /** It is given problems too. Without this they are sent as `application/problem+json`. */
  errors?: boolean;
  /** It is given the result unfiltered, an async iterable included, and applies the `response` schema per item. */
  streams?: boolean;
  render(data: unknown, ctx: Context, head: { status: number; headers?: HeadersInit }): MaybePromise<BodyInit>;
  /** Without `streams`: renders an async iterable, and applies the `response` schema per item. */
  stream?(items: AsyncIterable<unknown>, ctx: Context, head: Parameters<Renderer["render"]>[2]): MaybePromise<BodyInit>;
}

/** What an authenticator made of the credential that it found. */
export interface Authentication<User = unknown> {
  /** `null` for a wrong credential. */
  user: User | null;
  /** What tells this credential from others, for `by: "token"`. It may be a secret: never log or store it as it is. */
  token: string;
  scopes?: readonly string[];
  /** Why the credential is wrong. */
  detail?: string;
  /** Replaces `WWW-Authenticate` when the credential is wrong. */
  challenge?: string;
}

/** Finds out who is calling. */
export interface Authenticator<Env = unknown, User = unknown> {
  /** Its part of `WWW-Authenticate`. */
  challenge?: string;
  /** An OpenAPI Security Scheme Object, from which documents and sign-in forms are made. */
  securityScheme?: { type: string; scheme?: string; in?: string; name?: string; [key: string]: unknown };
  /** Gives `undefined` when the request has no credential of this kind, and the next authenticator is asked. */
  authenticate: (ctx: Context<Env>) => MaybePromise<Authentication<User> | undefined>;
}

/** Decides whether the caller may go on. A check that is left out passes. */
export interface Permission<User = unknown, Item = never, Env = unknown> {
  /** What a refused caller is told. */
  detail?: string;
  code?: string;
  /** The token scopes that it asks for, to be named in documents. */
  scopes?: readonly string[];
  /** No anonymous caller passes, so handlers behind it see `ctx.user` typed without `null`. */
  needsUser?: boolean;
  /** Runs before the body is read. */
  allows?: (ctx: Context<Env, User>) => MaybePromise<boolean>;
  /** Runs in `ctx.authorize(object)`, which resources call for every item. */
  allowsObject?: (ctx: Context<Env, User>, object: Item) => MaybePromise<boolean>;
  /** The objects that `allowsObject` passes, as a condition that a repository can apply to a list. */
  where?: (ctx: Context<Env, User>) => MaybePromise<Condition | undefined>;
}

/** A throttle's answer for one request. */
export interface Quota {
  /** Whole seconds until the request would pass; 0 when it passes now. */
  retryAfter: number;
  remaining: number;
  /** Sent when this is the tightest of the route's quotas. Names are in lower case. */
  headers: Record<string, string>;
  /** The message of the 429, in the place of the usual one. */
  detail?: string;
  /** Gives back what the request used, when another throttle refuses it. */
  refund?: () => unknown;
}

/** Limits how often a caller may call. */
export interface Throttle<Env = unknown, User = unknown> {
  name: string;
  /** It runs before authentication, where `ctx.user` is still `null`. */
  beforeAuth?: boolean;
  /** Charges the request. Gives `undefined` for a caller who is exempt. */
  check: (ctx: Context<Env, User>) => MaybePromise<Quota | undefined>;
}

/** Finds the version that a request asks for. */
export interface Versioning {
  /** Oldest first. */
  versions: readonly string[];
  default?: string;
  /** The request headers that it reads. */
  vary: readonly string[];
  /** Set when the version can be a path segment: whether this segment is one, known or not. */
  isSegment?: (segment: string) => boolean;
  /** Gives the version or throws an `HttpError`. `segment` is what `isSegment` took from the path. */
  resolve(ctx: Context, segment: string | undefined): string;
  /** Runs once `ctx.version` is set, to add headers or to refuse a retired version. */
  admit?(ctx: Context): void;
  /** Writes a version into a link's host or query. */
  link?(url: URL, version: string, ctx: Context): void;
  /** What a client has to send, besides a path segment, to get this version, and whether it is on its way out. */
  describe?(version: string): VersionDescription;
}

export interface VersionDescription {
  headers?: Record<string, string>;
  query?: Record<string, string>;
  /** The value of a `version` parameter in `Accept`. */
  accept?: string;
  deprecated?: boolean;
}

/** Derives the schemas of each version from those of the newest. The route is registered once for each entry. */
export type VersionAdapters = (
  schemas: RouteSchemas,
  versions: readonly string[],
  /** The versions in which the route exists, where that is not all of them. */
  served?: readonly string[],
) => VersionVariant[];

export interface VersionVariant extends RouteSchemas {
  versions: readonly string[];
  /** From these versions' names for fields to the newest version's. */
  renamed?: Record<string, string>;
}

/**
 * Runs around what follows it. `next()` never rejects: an error has become its response, and is in `ctx.error`.
 * Returning nothing passes on the response that `next()` gave.
 */
export type Middleware<Env = unknown, User = unknown> = (
  ctx: Context<Env, User>,
  next: () => Promise<Response>,
) => MaybePromise<Response | Reply | undefined> | MaybePromise<void>;

export interface Limits {
  /** Bytes in a body. Default: 2 MiB. */
  body: number;
  /** Bytes in a multipart or file body. Default: 25 MiB. */
  upload: number;
  /** Levels of nesting in JSON and XML. Default: 64. */
  depth: number;
  /** Fields in a query or form, and errors in a problem. Default: 1,000. */
  fields: number;
  /** Characters in the URL. Default: 8 KiB. */
  url: number;
}

/** A list replaces the inherited one, and a function extends it. */
export type PolicyList<Policy> = readonly Policy[] | ((inherited: readonly Policy[]) => readonly Policy[]);

/** What can be set on the api, a group or a route. The nearest setting wins. */
export interface PolicyOptions<Env = unknown, User = unknown> {
  /** `false` turns it off. */
  versioning?: Versioning | false;
  /** The versions in which the routes exist. Default: all. */
  versions?: readonly string[];
  parsers?: PolicyList<Parser>;
  renderers?: PolicyList<Renderer>;
  authenticators?: PolicyList<Authenticator<Env, User>>;
  /** Default: a signed-in user where there are authenticators. `[]` makes the routes public. */
  permissions?: PolicyList<Permission<User, never, Env>>;
  throttles?: PolicyList<Throttle<Env, User>>;
  /** Each limit is inherited by itself. */
  limits?: Partial<Limits>;
  /** Adds to the inherited middleware. */
  middleware?: readonly Middleware<Env, User>[];
  /** Reshapes errors, which are then sent as `application/json`. A `reply()` changes the status too. `false` turns it off. */
  errorEnvelope?: ((problem: Problem, ctx: Context<Env, User>) => unknown) | false;
  /** Wraps results. `false` turns it off. */
  successEnvelope?: ((data: unknown, ctx: Context<Env, User>) => unknown) | false;
  /** Headings under which documents list the routes. */
  tags?: readonly string[];
  /** Leaves the routes out of documents and endpoint lists. */
  hidden?: boolean;
}

/** The settings in force for a route, with all inheritance done. */
export interface Policies extends PolicyOptions {
  versioning?: Versioning;
  parsers: readonly Parser[];
  renderers: readonly Renderer[];
  authenticators: readonly Authenticator[];
  permissions: readonly Permission[];
  throttles: readonly Throttle[];
  limits: Limits;
  middleware: readonly Middleware[];
}

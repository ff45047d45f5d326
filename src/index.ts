export type { Api, ApiOptions, ContextOf, Group, MountOptions, PathParams } from "./core/contracts/api.ts";
export type { Condition } from "./core/contracts/condition.ts";
export type { Context, Runtime, State, UrlOptions } from "./core/contracts/context.ts";
export { type FieldError, HttpError, type HttpErrorOptions, type Problem } from "./core/contracts/errors.ts";
export type {
  Authentication,
  Authenticator,
  Limits,
  Middleware,
  Parser,
  Permission,
  Policies,
  PolicyOptions,
  Quota,
  Renderer,
  Throttle,
  VersionAdapters,
  Versioning,
} from "./core/contracts/policies.ts";
export { type Reply, type ReplyOptions, reply } from "./core/contracts/reply.ts";
export type { ListInfo, Route, RouteOptions, RouteTypes } from "./core/contracts/route.ts";
export type { InputOf, OutputOf, StandardSchema } from "./core/contracts/schema.ts";
export { createApi } from "./core/declare/create-api.ts";
export { trustProxies } from "./core/request/address.ts";
export type { FromEnv, KvNamespace } from "./storage/bindings.ts";
export type { Database, DatabaseSource, SqlDatabase } from "./storage/database.ts";

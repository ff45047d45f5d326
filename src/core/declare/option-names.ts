import type { AppOptions, MountOptions } from "../contracts/api.ts";
import { misuse } from "../contracts/errors.ts";
import type { PolicyOptions } from "../contracts/policies.ts";
import type { RouteOptions } from "../contracts/route.ts";

export const POLICY_NAMES: readonly string[] = [
  "versioning",
  "versions",
  "parsers",
  "renderers",
  "authenticators",
  "permissions",
  "throttles",
  "limits",
  "middleware",
  "errorEnvelope",
  "successEnvelope",
  "tags",
  "hidden",
] satisfies (keyof PolicyOptions)[];

/** What the api, a route and a mount each take besides the policies. */
export const API_NAMES: readonly string[] = [
  "basePath",
  "origin",
  "clientIp",
  "problemType",
  "onError",
] satisfies (keyof AppOptions)[];

export const ROUTE_NAMES: readonly string[] = [
  "params",
  "query",
  "headers",
  "body",
  "response",
  "responses",
  "openapi",
  "adapters",
  "name",
  "summary",
  "description",
  "deprecated",
  "readOnly",
  "status",
  "throws",
  "list",
] satisfies (keyof RouteOptions)[];

export const MOUNT_NAMES: readonly string[] = ["name", "keepPrefix"] satisfies (keyof MountOptions)[];

/** Throws for an option that is not `known`. A bundler checks no types, and a misspelt guard must not be ignored. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  if (typeof options !== "object") refuseOptions();
  for (const key in options) {
    if (!known.includes(key)) misuse(`Unknown option "${key}". Use: ${known.join(" ")}.`);
  }
}

export function refuseOptions(): never {
  misuse("Give options as an object, and middleware as { middleware: [fn] }.");
}

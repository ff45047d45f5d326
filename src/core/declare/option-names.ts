import type { AppOptions, MountOptions } from "../contracts/api.ts";
import { misuse, warn } from "../contracts/errors.ts";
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
  reportUnknown(options, known, (name, mend) => misuse(`Unknown option "${name}". ${mend}`));
}

/** The same for a released function that starts with such an option, and so must go on starting. */
export function warnOfUnknownOptions<Options extends object, const Names extends readonly (keyof Options & string)[]>(
  owner: string,
  options: Options,
  known: Names & NoneMissing<Exclude<keyof Options, Names[number]>>,
): void {
  if (typeof options !== "object" || !options) return;
  reportUnknown(options, known, (name, mend) => warn(`${owner}() has no option "${name}". ${mend}`));
}

/** A list that lacks one of the type's options does not compile. */
type NoneMissing<Missing> = [Missing] extends [never] ? unknown : { missing: `${Missing & string}` };

function reportUnknown(options: object, known: readonly string[], report: (name: string, mend: string) => void): void {
  for (const name in options) {
    if (!known.includes(name)) report(name, `Use: ${known.join(" ")}.`);
  }
}

export function refuseOptions(): never {
  misuse("Give options as an object, and middleware as { middleware: [fn] }.");
}

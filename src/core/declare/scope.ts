import { bestOffer } from "../../http/accept.ts";
import { listHeader } from "../../http/headers.ts";
import { memoize } from "../../values/memoize.ts";
import { misuse } from "../contracts/errors.ts";
import type { Limits, PolicyList, PolicyOptions } from "../contracts/policies.ts";
import type { Scope } from "../request/endpoint.ts";
import { isSignedIn } from "../request/guards.ts";
import { jsonParser, jsonRenderer } from "../request/json.ts";
import { stepsFor } from "../request/steps.ts";
import { checkOptionNames, POLICY_NAMES } from "./option-names.ts";

const MIB = 1_048_576;

export function defaultOptions(): PolicyOptions {
  return {
    parsers: [jsonParser()],
    renderers: [jsonRenderer()],
    authenticators: [],
    throttles: [],
    middleware: [],
    limits: { body: 2 * MIB, upload: 25 * MIB, depth: 64, fields: 1000, url: 8192 },
  };
}

/**
 * Lays `options` over an inherited scope. `depth` is the number of segments in the prefix that they are set at.
 * `ownNames` are the options that this level takes besides the policies.
 */
export function inherit(
  parent: Partial<Scope>,
  options: PolicyOptions,
  depth: number,
  ownNames: readonly string[] = [],
): Scope {
  checkOptionNames(options, [...POLICY_NAMES, ...ownNames]);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const scope = { ...parent, ...given } as Scope;
  // What is not set here stays one object for all the routes, which keeps it in the processor's cache.
  if (options.limits) scope.limits = limitsOf(parent.limits, options.limits);
  if (options.middleware) scope.middleware = [...(parent.middleware ?? []), ...options.middleware];
  for (const name of ["parsers", "renderers", "authenticators", "throttles"] as const) {
    // Each list gives one of its own kind, which the types cannot follow through a name.
    scope[name] = listOf<unknown>(name, parent[name], options[name] as PolicyList<unknown>) as never;
  }
  const byDefault = scope.authenticators.length ? [isSignedIn()] : [];
  scope.permissions = listOf(
    "permissions",
    parent.ownPermissions ? parent.permissions : byDefault,
    options.permissions,
  );
  if (options.permissions) scope.ownPermissions = true;
  if (options.versioning === false) {
    scope.versioning = undefined;
    scope.versions = options.versions;
  }
  if (options.versioning) scope.versionAt = depth;
  if (options.renderers) scope.negotiate = memoize((accept) => bestOffer(accept, scope.renderers));

  const { versioning } = scope;
  scope.vary = listHeader([...(scope.renderers.length > 1 ? ["Accept"] : []), ...(versioning?.vary ?? [])]);
  for (const version of scope.versions ?? []) {
    if (!versioning?.versions.includes(version)) misuse(`Unknown version "${version}". Add it to "versioning".`);
  }
  scope.steps = stepsFor(scope);
  return scope;
}

function limitsOf(inherited: Limits | undefined, own: Partial<Limits>): Limits {
  const limits = { ...inherited, ...own } as Limits;
  // A limit of `undefined`, as from a setting that is missing, would be no limit.
  if (!Object.values(limits).every((limit) => limit >= 0)) misuse('"limits" must be numbers.');
  return limits;
}

function listOf<Policy>(name: string, inherited: readonly Policy[] = [], own?: PolicyList<Policy>): readonly Policy[] {
  const list = typeof own === "function" ? own(inherited) : (own ?? inherited);
  // A factory that was never called has no checks, and would let everyone in.
  if (!Array.isArray(list) || list.some((policy) => typeof policy !== "object" || Array.isArray(policy))) {
    misuse(`"${name}" must be a list of objects. Call each function, and spread each list.`);
  }
  return list;
}

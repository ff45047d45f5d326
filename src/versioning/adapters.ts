import type { VersionAdapters } from "../core/contracts/policies.ts";
import type { RouteOptions } from "../core/contracts/route.ts";
import type { Declared } from "../schema/renames.ts";
import { DECLARED, declaredIn } from "../schema/renames.ts";
import type { VersionAdapter } from "./adapter.ts";
import { chained, RENAMED_PARTS, renamesIn } from "./variants.ts";

/**
 * Lets a handler speak only the newest version. Each key is an older version, and they chain: v1 to v2 to v3.
 *
 * The adapters describe the schema in `response`, or else the one in `responses` for the route's `status`, for 200 or
 * for 201. A success with another schema follows `renamed` alone.
 *
 * @example
 * const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
 * api.post("/zoos", { adapters, body: ZooInput, response: Zoo }, createZoo);
 */
export function versionAdapters(adapters: Record<string, VersionAdapter>): VersionAdapters {
  const declared: Declared = { byVersion: adapters, adaptersFor };
  return Object.assign(chained(adapters, {}), { [DECLARED]: declared });
}

/** A route's adapters, with the renames of the serializers in its schemas. */
function adaptersFor({ adapters, query, body, response }: RouteOptions): VersionAdapters {
  const byVersion = adapters ? declaredIn(adapters)?.byVersion : {};
  if (byVersion) return chained(byVersion, { query, body, response });
  // A resource's routes have a function of their own, which leaves the schemas that are not the resource's as they are.
  return (schemas, versions, served) =>
    (adapters as VersionAdapters)(schemas, versions, served).flatMap((variant) => {
      const all = { ...schemas, ...variant };
      const parts = RENAMED_PARTS.filter((part) => renamesIn(all, part).length);
      return chained({}, all)(all, versions, variant.versions).map((older) => ({
        ...variant,
        ...Object.fromEntries(parts.map((part) => [part, older[part] ?? all[part]])),
        versions: older.versions,
      }));
    });
}

// A serializer declares how its fields were named in older versions, and the versioning carries that out.

import type { Adapting } from "../core/contracts/extras.ts";
import type { VersionAdapters } from "../core/contracts/policies.ts";
import type { RouteSchemas } from "../core/contracts/schema.ts";

/** The key under which what `versionAdapters()` gives holds its `Declared`. */
export const DECLARED = "restline.adapters";

/** The key in a request's memo of what its body holds for fields that only other versions take. A resource judges them. */
export const OTHERS_FIELDS = "restline.othersFields";

/** The same for the paths of those inside the item, where no made-up item can tell whether this version shows them. */
export const OTHERS_MEMBERS = "restline.othersMembers";

export const NO_SUCH_FIELD = "This version has no such field.";

export interface Declared extends Required<Adapting> {
  byVersion: Record<string, { renamed?: Record<string, string> }>;
}

/** One serializer with adapters, and its place in the newest version: `""` at the top, or `lines.product`. */
export interface Renamed extends Declared {
  path: string;
}

/** A schema that is or holds such serializers. */
export interface HoldsRenames extends Adapting {
  renames?: readonly Renamed[];
}

export function declaredIn(adapters: VersionAdapters): Declared | undefined {
  return (adapters as { [DECLARED]?: Declared })[DECLARED];
}

export function renamesOf(schema: object | undefined): readonly Renamed[] {
  return (schema as HoldsRenames | undefined)?.renames ?? [];
}

/** A path such as `lines.price`, with the longest start of it that `names` has replaced. */
export function translated(names: Record<string, string>, path: string): string {
  for (let end = path.length; end > 0; end = path.lastIndexOf(".", end - 1)) {
    const start = path.slice(0, end);
    if (Object.hasOwn(names, start)) return names[start] + path.slice(end);
  }
  return path;
}

export function inverted(names: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(names).map(([before, now]) => [now, before]));
}

/** The schemas that adapters are applied to. */
export interface Adaptable extends RouteSchemas {
  /** They are those of a resource's item. The resource renames its query itself, and looks up related items. */
  isOfItem?: boolean;
}

export function ofItem(schemas: RouteSchemas): Adaptable {
  return { ...schemas, isOfItem: true };
}

/** A variant of a resource's item. */
export interface OtherNames {
  /** From the other versions' names for its fields to its own. */
  otherNames?: Record<string, string>;
}

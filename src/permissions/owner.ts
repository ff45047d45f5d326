import type { Permission } from "../core/contracts/policies.ts";
import { userKey } from "../core/contracts/user-key.ts";

/**
 * Lets a signed-in user at the objects whose `field` holds that user's `id` (or `sub`). Lists show only those.
 *
 * @example
 * api.group("/notes", { permissions: [isOwner("ownerId")] });
 */
export function isOwner<User>(field: string, detail?: string): Permission<User, object> & { readonly needsUser: true } {
  return {
    detail,
    needsUser: true,
    allows: ({ user }) => user !== null,
    allowsObject: ({ user }, object) => user !== null && (object as Record<string, unknown>)[field] === userKey(user),
    where: ({ user }) => user !== null && { field, op: "eq", value: userKey(user) },
  };
}

import type { Permission } from "../core/contracts/policies.ts";
import { isRead } from "../http/method.ts";

/**
 * Lets a request through when its user passes `test`.
 *
 * @example
 * api.delete("/books/:id", { permissions: [userIs((user) => user.admin)] }, removeBook);
 */
export function userIs<User>(
  test: (user: User) => boolean | Promise<boolean>,
  detail?: string,
): Permission<User, unknown> & { readonly needsUser: true } {
  return { detail, needsUser: true, allows: ({ user }) => user !== null && test(user) };
}

/**
 * Lets only reads through: GET, HEAD, OPTIONS, and routes that are `readOnly`.
 *
 * @example
 * api.group("/posts", { permissions: [anyOf(isReadOnly(), isOwner("authorId"))] });
 */
export function isReadOnly<User>(detail?: string): Permission<User, unknown> {
  return { detail, allows: ({ method, route }) => isRead(method, route) };
}

/**
 * Lets anyone read, and a signed-in user write.
 *
 * @example
 * createApi({ authenticators, permissions: [isSignedInOrReadOnly()] });
 */
export function isSignedInOrReadOnly<User>(detail?: string): Permission<User, unknown> {
  return { detail, allows: ({ method, route, user }) => user !== null || isRead(method, route) };
}

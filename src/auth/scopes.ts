import { misuse } from "../core/contracts/errors.ts";
import type { Permission } from "../core/contracts/policies.ts";

/**
 * Lets a request through when its token has every one of these scopes. A credential without scopes has none.
 *
 * @example
 * api.post("/books", { permissions: [hasScopes("books:write")] }, addBook);
 */
export function hasScopes<User>(...scopes: string[]): Permission<User, unknown> & { readonly needsUser: true } {
  if (!scopes.length || scopes.some((scope) => typeof scope !== "string" || !/^\S+$/.test(scope))) {
    misuse('hasScopes() needs each scope as an argument of its own: hasScopes("read", "write").');
  }
  return {
    scopes,
    needsUser: true,
    code: "insufficient_scope",
    detail: `Send a token with the scope ${scopes.join(" and ")}.`,
    allows: ({ user, auth }) => user !== null && scopes.every((scope) => auth?.scopes?.includes(scope)),
  };
}

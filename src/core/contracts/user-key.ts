/** What tells one user from another: the user itself if it is a string or number, else its `id` or `sub`. */
export function userKey(user: unknown): string | number | bigint {
  const { id, sub } = user as { id?: unknown; sub?: unknown };
  const key = typeof user === "object" ? (id ?? sub) : user;
  if (typeof key === "string" || typeof key === "number" || typeof key === "bigint") return key;
  throw new Error('The user has no "id" or "sub" to tell it from others. Add one, or set "by" to a function.');
}

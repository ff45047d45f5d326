import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";

/**
 * Gives the user, or `null` for a wrong credential. One that gives nothing else makes `User` null (and not its promise,
 * thanks to `Promise<User>`), so authenticators are typed by `NonNullable<User>`.
 */
export type Verify<Credential, Env, User> = (
  credential: Credential,
  ctx: Context<Env>,
) => MaybePromise<User | null | undefined> | Promise<User>;

/** What follows `scheme` in `Authorization`. The scheme is in lower case, and matches in any (RFC 9110 §11.1). */
export function credentialOf(request: Request, scheme: string): string | undefined {
  const header = request.headers.get("authorization") ?? "";
  const isScheme = (header[scheme.length] ?? " ") === " " && header.slice(0, scheme.length).toLowerCase() === scheme;
  return isScheme ? header.slice(scheme.length + 1).trimStart() : undefined;
}

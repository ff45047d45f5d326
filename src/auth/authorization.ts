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
  if (header.length > scheme.length && header[scheme.length] !== " ") return undefined;
  return startsInAnyCase(header, scheme) ? header.slice(scheme.length + 1).trimStart() : undefined;
}

/** Without the two strings that `slice` and `toLowerCase` would make on every request. */
function startsInAnyCase(text: string, lowerCase: string): boolean {
  for (let at = 0; at < lowerCase.length; at++) {
    const code = text.charCodeAt(at);
    const isUpper = code >= 65 && code <= 90;
    if ((isUpper ? code + 32 : code) !== lowerCase.charCodeAt(at)) return false;
  }
  return true;
}

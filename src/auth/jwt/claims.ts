/** The payload of a JWT (RFC 7519 §4.1). Times are in seconds since 1970. */
export interface JwtClaims {
  iss?: string;
  sub?: string;
  aud?: string | string[];
  exp?: number;
  nbf?: number;
  iat?: number;
  jti?: string;
  /** Scopes, with spaces between them. */
  scope?: string;
  [claim: string]: unknown;
}

/** What is wrong with the times, the subject or the audience of a token, if anything is. */
export function faultIn(
  { exp, nbf = 0, iat = 0, sub = "", aud }: JwtClaims,
  audiences: readonly string[] | undefined,
  toleranceSeconds: number,
): string | undefined {
  const now = Date.now() / 1000;
  if (exp === undefined) return 'The token has no "exp".';
  if (![exp, nbf, iat].every(Number.isFinite)) return 'The token\'s "exp", "nbf" and "iat" must be numbers.';
  if (typeof sub !== "string") return 'The token\'s "sub" must be a string.';
  if (exp <= now - toleranceSeconds) return "The token has expired.";
  if (nbf > now + toleranceSeconds) return "The token is not valid yet.";
  // RFC 7519 §4.1.3: a token that names an audience is not for a service that names none.
  if ((audiences || aud !== undefined) && ![aud].flat().some((each) => audiences?.includes(each as string))) {
    return "The token is for another audience.";
  }
  return undefined;
}

/** The scopes in `scope` (RFC 9068 §2.2.3) or in `scp`, as some providers call it, as one string or a list. */
export function scopesIn(claims: JwtClaims): string[] {
  const scopes = claims.scope ?? claims.scp;
  const list: unknown[] = typeof scopes === "string" ? scopes.split(" ") : Array.isArray(scopes) ? scopes : [];
  return list.filter((scope): scope is string => typeof scope === "string" && scope !== "");
}

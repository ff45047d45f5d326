import { toWellFormed } from "../values/unicode.ts";

export interface CookieOptions {
  /** Default: until the browser closes. */
  maxAgeSeconds?: number;
  /** Default: `/`. */
  path?: string;
  /** Default: this host alone. */
  domain?: string;
  /** Default: `Lax`. */
  sameSite?: "Strict" | "Lax" | "None";
  /** Default: `true`. */
  secure?: boolean;
  /** Default: `true`. */
  httpOnly?: boolean;
  /** Has the browser keep a cookie of its own for each site that embeds this one. Default: `false`. */
  partitioned?: boolean;
}

/** The first value of that name in a `Cookie` header (RFC 6265 §5.4), without its quotes and percent-encoding. */
export function readCookie(header: string, name: string): string | undefined {
  for (const pair of header.split(";")) {
    const at = pair.indexOf("=");
    // Not `trim`: it also takes a no-break space, with which a name could pose as a `__Host-` one.
    if (at < 0 || /^[ \t]*([^ \t]+)[ \t]*=/.exec(pair.slice(0, at + 1))?.[1] !== name) continue;
    const value = pair
      .slice(at + 1)
      .trim()
      .replace(/^"(.*)"$/, "$1");
    try {
      return decodeURIComponent(value);
    } catch {
      return value;
    }
  }
  return undefined;
}

/** The value of a `Set-Cookie` header. It throws for a cookie that browsers would drop in silence. */
export function writeCookie(name: string, value: string, options: CookieOptions = {}): string {
  const { maxAgeSeconds, path = "/", domain, sameSite = "Lax", secure = true, httpOnly = true, partitioned } = options;
  const pair = `${name}=${encodeURIComponent(toWellFormed(value))}`;
  const demand = (holds: boolean, need: string) => {
    if (!holds) throw new Error(`The cookie ${JSON.stringify(name)} needs ${need}.`);
  };
  demand(/^[\w!#$%&'*+.^`|~-]+$/.test(name), "a name of letters, digits, - and _");
  demand(/^\/[!-:<-~]*$/.test(path), 'a path that starts with "/", in ASCII without spaces or ";"');
  demand(/^[\w.-]*$/.test(domain ?? ""), "a domain that is a bare host name");
  demand(/^(Strict|Lax|None)$/.test(sameSite), 'a sameSite of "Strict", "Lax" or "None"');
  demand(Number.isSafeInteger(maxAgeSeconds ?? 0), "a whole number as maxAgeSeconds");
  demand(
    secure || !(sameSite === "None" || partitioned || /^__(Host|Secure)-/i.test(name)),
    'to be secure. Or drop its "__" prefix, sameSite "None" and partitioned',
  );
  demand(!/^__Host-/i.test(name) || (path === "/" && !domain), 'the path "/" and no domain, or no "__Host-" prefix');
  demand(pair.length <= 4096, `to fit in 4096 bytes, and has ${pair.length}. Keep less in it`);
  return [
    pair,
    maxAgeSeconds !== undefined && `Max-Age=${maxAgeSeconds}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    secure && "Secure",
    httpOnly && "HttpOnly",
    `SameSite=${sameSite}`,
    partitioned && "Partitioned",
  ]
    .filter(Boolean)
    .join("; ");
}

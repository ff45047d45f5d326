import { decodeEscapes } from "./escapes.ts";

/** The file name in the parameters of a `Content-Disposition` (RFC 6266), without any folder or control character. */
export function fileNameOf(params: Map<string, string>): string | undefined {
  return (extendedName(params) ?? params.get("filename"))
    ?.replace(/^.*[/\\]/s, "")
    .replace(/\p{Cc}/gu, "")
    .replace(/^\.\.?$/, "");
}

/** The name in `filename*` (RFC 8187). One that is malformed gives way to the plain name, which is sent for that case. */
function extendedName(params: Map<string, string>): string | undefined {
  const [, charset, escaped] = /^([\w-]+)'[^']*'(.*)$/.exec(params.get("filename*") ?? "") ?? [];
  if (escaped === undefined) return undefined;
  if (!params.get("filename")) return decodeEscapes(escaped, charset);
  try {
    return /^$|%(?![\da-f]{2})/i.test(escaped) ? undefined : decodeEscapes(escaped, charset);
  } catch {
    return undefined;
  }
}

/** The parameters of a `Content-Disposition`. Browsers do not escape a backslash, so one counts only before a quote. */
export function dispositionParams(header: string): Map<string, string> {
  const params = new Map<string, string>();
  for (const [, name = "", quoted, token = ""] of header.matchAll(
    /;\s*([\w*]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g,
  )) {
    params.set(name.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? token.trim());
  }
  return params;
}

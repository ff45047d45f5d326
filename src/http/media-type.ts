/** A media type or an `Accept` range. The type and the parameter names are in lower case. */
export interface MediaType {
  type: string;
  params: Map<string, string>;
}

/** Reads `type; name=value; name="quoted value"` (RFC 9110 §8.3.1), skipping what is malformed. */
export function parseMediaType(header: string): MediaType {
  if (!header.includes(";")) return { type: header.trim().toLowerCase(), params: new Map() };
  const [type = "", ...pairs] = header.match(/(?:"(?:\\.|[^"\\])*"?|[^;"])+/g) ?? [];
  const params = new Map<string, string>();
  for (const pair of pairs) {
    const at = pair.indexOf("=");
    const value = pair.slice(at + 1).trim();
    const text = value[0] === '"' ? value.slice(1, -1).replace(/\\(.)/g, "$1") : value;
    if (at > 0) params.set(pair.slice(0, at).trim().toLowerCase(), text);
  }
  // Some clients write the parameter even when they know no charset.
  if (params.get("charset") === "") params.delete("charset");
  return { type: type.trim().toLowerCase(), params };
}

/** Whether `type` is one of the types that `range` names: itself, its family, or all. */
export function inRange(type: string, range: string): boolean {
  return range === type || range === "*/*" || (range.endsWith("/*") && type.startsWith(range.slice(0, -1)));
}

/** The type whose syntax a suffixed type has (RFC 6839): `application/json` for `application/vnd.acme+json`. */
export function syntaxOf(type: string): string {
  // A browser that asks for XHTML wants a page, not data as XML.
  return type.replace(/^application\/(?!xhtml).*\+/, "application/");
}

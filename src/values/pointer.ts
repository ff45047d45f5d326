/** One step of a JSON Pointer (RFC 6901 §3), with its slash. */
export function pointerTo(key: string): string {
  return `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** The path of an absolute URL, at a fraction of the cost of `new URL`. */
export function pathOfUrl(url: string): string {
  const start = url.indexOf("/", url.indexOf("//") + 2);
  return url.slice(start, Math.min(placeOf(url, "?", start), placeOf(url, "#", start)));
}

/** Its query, without the `?`. */
export function queryOfUrl(url: string): string {
  return url.slice(placeOf(url, "?") + 1, placeOf(url, "#"));
}

/** The index of the next `mark`, or else the text's length. */
export function placeOf(text: string, mark: string, start = 0): number {
  const at = text.indexOf(mark, start);
  return at < 0 ? text.length : at;
}

/** The text from `start` to the next `mark`, or to its end. */
export function upTo(text: string, mark: string, start = 0): string {
  return text.slice(start, placeOf(text, mark, start));
}

/** A parameter's value as it stands in a path, or `undefined` if no path can hold it. A wildcard keeps its slashes. */
export function paramText(value: string, isWildcard: boolean): string | undefined {
  if (!value && !isWildcard) return undefined;
  const parts = isWildcard ? value.split("/") : [value];
  // A URL resolves "." and ".." away, escaped or not, and would then lead to another route.
  return parts.some((part) => part === "." || part === "..") ? undefined : parts.map(encodeURIComponent).join("/");
}

/** The path of an absolute URL, at a fraction of the cost of `new URL`. */
export function pathOfUrl(url: string): string {
  return upTo(upTo(url, "#"), "?").slice(url.indexOf("/", url.indexOf("//") + 2));
}

/** Its query, without the `?`. */
export function queryOfUrl(url: string): string {
  return upTo(url, "#").slice(upTo(url, "?").length + 1);
}

/** The text from `start` to the next `mark`, or to its end. */
export function upTo(text: string, mark: string, start = 0): string {
  const end = text.indexOf(mark, start);
  return text.slice(start, end < 0 ? text.length : end);
}

/** The segments after each `/`. On paths this short, `split` takes three times as long. */
export function splitPath(path: string): string[] {
  const segments: string[] = [];
  for (let start = 1; start <= path.length; ) {
    const segment = upTo(path, "/", start);
    segments.push(segment);
    start += segment.length + 1;
  }
  return segments;
}

/** A parameter's value as it stands in a path, or `undefined` if no path can hold it. A wildcard keeps its slashes. */
export function paramText(value: string, isWildcard: boolean): string | undefined {
  if (!value && !isWildcard) return undefined;
  const parts = isWildcard ? value.split("/") : [value];
  // A URL resolves "." and ".." away, escaped or not, and would then lead to another route.
  return parts.some((part) => part === "." || part === "..") ? undefined : parts.map(encodeURIComponent).join("/");
}

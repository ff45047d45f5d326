/** JSON for any result. A `bigint` becomes a string, since a JSON number would lose its digits in most clients. */
export function toJson(data: unknown): string {
  try {
    return JSON.stringify(data);
  } catch {
    // A replacer makes every call several times slower, so it is the second attempt.
    return JSON.stringify(data, (_, value) => (typeof value === "bigint" ? `${value}` : value));
  }
}

/** A result as JSON shows it, so that every format agrees on dates, `toJSON`, `bigint` and `undefined`. */
export function asJsonData(data: unknown): unknown {
  return JSON.parse(toJson(data) ?? "null");
}

/** Whether JSON text nests deeper than `most`. It is asked before parsing, which would build all the levels. */
export function nestsDeeper(text: string, most: number): boolean {
  // Most bodies have too few brackets for it, which is quicker to see.
  if (countOf("{", text, most) + countOf("[", text, most) <= most) return false;
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') quoted = !quoted;
    else if (quoted) {
      if (char === "\\") at++;
    } else if (char === "{" || char === "[") {
      if (++depth > most) return true;
    } else if (char === "}" || char === "]") depth--;
  }
  return false;
}

/** How often `mark` is in the text. It stops counting once that is more than `most`. */
function countOf(mark: string, text: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0 && count <= most; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

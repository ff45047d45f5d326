import { isLiteral, parseSegment } from "../../http/path-pattern.ts";
import { misuse, warn } from "../contracts/errors.ts";

/** What may follow a parameter's name. `PathParams` knows the same characters. */
const AFTER_A_NAME = /^[-.,;:@~=!&]/;

/** What other routers give a meaning, and what to write for it here. */
const FOREIGN: readonly [syntax: RegExp, mend: string][] = [
  [/\*/, "A wildcard is a whole last segment with a name, as in /assets/*path."],
  [/\(.*[|+\\[].*\)|:\w+[({]/, "A path has no regular expressions. Write /:id, and check it with a params schema."],
  [/\?/, "Nothing in a path is optional, and it has no query. Declare a route for each form."],
  [/\\/, "A backslash escapes nothing. A colon after text needs no escape, and one after a parameter is written ::."],
  [/\{.*\}|<.+>|\[.+\]/, "Write a parameter as /:id, and one that follows text as /{cat-:id}."],
];

/** Throws for a path that cannot be served, and warns of one that would be served otherwise than it seems. */
export function checkPath(sources: readonly string[], path: string): void {
  const seen = new Set<string>();
  for (const [at, source] of sources.entries()) {
    if (isLiteral(source)) {
      const mend = mendForLiteral(source);
      if (mend) warn(`"${source}" in ${path} is no parameter, and matches only that text. ${mend}`);
      continue;
    }
    const { names } = parseSegment(source);
    const isRepeated = names.some((name) => seen.has(name) || !seen.add(name));
    const mend = isRepeated ? "Use distinct names." : mendForPattern(source, at === sources.length - 1);
    if (mend) misuse(`"${source}" in ${path} is no parameter. ${mend}`);
    if (/^:\w+-[a-z]/i.test(source)) {
      warn(
        `"${source}" in ${path} is the parameter "${names[0]}" and text. Name it without "-", or write {${source}}.`,
      );
    }
  }
}

function mendForLiteral(source: string): string | undefined {
  // A colon after a word is a custom method, as in `/books:batchGet`.
  return mendForForeign(source) ?? (/\W:/.test(source) ? `For a parameter after text, write {${source}}.` : undefined);
}

function mendForPattern(source: string, isLast: boolean): string | undefined {
  if (source[0] === "*") return isLast && /^\*\w+$/.test(source) ? undefined : "Use /:names, and one last *name.";
  const { kind, texts, names } = parseSegment(source);
  // In other routers, braces around a name make a parameter, or make one optional.
  if (source[0] === "{" && kind !== "mixed") return mendForForeign(source) ?? "Close the brace.";
  const inner = source.replace(/^\{(.*)\}$/, "$1");
  const foreign = mendForForeign(inner);
  if (foreign) return foreign;
  if (/[{}]|:/.test(inner.replace(/::|:\w+/g, ""))) return "Give each : a name, and write :: for a colon.";
  const unended = names.findIndex((_, at) => {
    const text = texts[at + 1] as string;
    return text ? !AFTER_A_NAME.test(text) : at < names.length - 1;
  });
  if (unended >= 0) return `End "${names[unended]}" with one of - . , ; @ ~ = ! &, or with :: for a colon.`;
}

function mendForForeign(text: string): string | undefined {
  return FOREIGN.find(([syntax]) => syntax.test(text))?.[1];
}

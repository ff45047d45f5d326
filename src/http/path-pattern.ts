// The grammar of a declared path, for the router and for all that writes a path from one.

import { paramText } from "./url.ts";

/** One segment: `texts[0]`, the parameter `names[0]`, `texts[1]`, and so on. A literal has one text and no name. */
export interface Segment {
  kind: "literal" | "mixed" | "param" | "wildcard";
  texts: readonly string[];
  names: readonly string[];
}

/** Only a segment that starts with one of these holds parameters, so `/books:batchGet` is a literal. */
export function isLiteral(source: string): boolean {
  return !/^[:*{]/.test(source);
}

/** Reads `books`, `:id`, `*rest`, `:name.:ext` or `{v:major}`. Beside parameters, `::` is a colon. */
export function parseSegment(source: string): Segment {
  if (isLiteral(source)) return { kind: "literal", texts: [source], names: [] };
  if (source[0] === "*") return { kind: "wildcard", texts: ["", ""], names: [source.slice(1)] };
  const texts = [""];
  const names: string[] = [];
  for (const [piece, name] of source.replace(/^\{(.*)\}$/, "$1").matchAll(/::|:(\w+)|./gsu)) {
    if (name) {
      names.push(name);
      texts.push("");
    } else texts[names.length] += piece === "::" ? ":" : piece;
  }
  if (!names.length) return { kind: "literal", texts, names };
  return { kind: texts.some(Boolean) || names.length > 1 ? "mixed" : "param", texts, names };
}

/** The names of a path's parameters, in order. */
export function paramNamesIn(path: string): string[] {
  return path.split("/").flatMap((source) => parseSegment(source).names);
}

/**
 * The values in a decoded segment that fits these texts. None is empty, and an earlier one takes all that it can.
 * Each text is looked for once, from the right, so no URL can make this slow.
 */
export function valuesBetween(texts: readonly string[], sent: string): string[] | undefined {
  const lead = texts[0] as string;
  const tail = texts.at(-1) as string;
  if (!sent.startsWith(lead) || !sent.endsWith(tail)) return undefined;
  const values: string[] = [];
  let end = sent.length - tail.length;
  for (const separator of texts.slice(1, -1).reverse()) {
    const start = sent.lastIndexOf(separator, end - separator.length - 1);
    if (start <= lead.length) return undefined;
    values.unshift(sent.slice(start + separator.length, end));
    end = start;
  }
  return end > lead.length ? [sent.slice(lead.length, end), ...values] : undefined;
}

/** A segment as it stands in a URL, with `fill` giving the text of each parameter. */
export function writeSegment(
  { kind, texts, names }: Segment,
  fill: (name: string, isWildcard: boolean) => string,
): string {
  const written = texts.map((text, at) => {
    const name = names[at];
    return encodeURI(text) + (name === undefined ? "" : fill(name, kind === "wildcard"));
  });
  return written.join("");
}

/** Why no URL of this segment would be read as these values, if that is so. */
export function faultInValues({ kind, texts, names }: Segment, valueFor: (name: string) => string): string | undefined {
  const blank = names.find((name) => paramText(valueFor(name), kind === "wildcard") === undefined);
  if (blank) return `a value for "${blank}", other than dots`;
  if (kind !== "mixed") return undefined;
  const values = names.map(valueFor);
  const read = valuesBetween(texts, texts.map((text, at) => text + (values[at] ?? "")).join(""));
  const misread = names.findLastIndex((_, at) => read?.[at] !== values[at]);
  return misread < 0
    ? undefined
    : `a value for "${names[misread]}" that cannot be taken for the "${texts[misread]}" before it`;
}

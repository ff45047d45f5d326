import { type Segment, valuesBetween } from "../../http/path-pattern.ts";
import { isAt, likelySegmentAt, type SentPath, segmentAt, startOf } from "./sent-path.ts";

/** The segment that names a version. */
export interface VersionPart {
  kind: "version";
  /** Tells a version, known or not, from other segments. */
  test: (segment: string) => boolean;
  known: readonly string[];
}

export type Part = Segment | VersionPart;

/** One path segment's place in the router. A lookup visits one level per segment, however many routes there are. */
export interface TrieNode<Value> {
  /** By the hash of their text, so that a segment can be looked up where it stands in the path. */
  literals?: Map<number, LiteralChild<Value>>;
  versionChildren?: VersionChild<Value>[];
  /** Those with the most text come first. */
  mixedChildren?: MixedChild<Value>[];
  paramChild?: TrieNode<Value>;
  wildcard?: TrieNode<Value>;
  filed: Value[];
}

interface LiteralChild<Value> {
  text: string;
  node: TrieNode<Value>;
  sameHash: LiteralChild<Value> | undefined;
}

interface VersionChild<Value> {
  part: VersionPart;
  node: TrieNode<Value>;
}

interface MixedChild<Value> {
  texts: readonly string[];
  /** The same for segments that differ only in their names. */
  outline: string;
  node: TrieNode<Value>;
}

/** Every node has all the keys, so that the engine sees one shape. */
export function createNode<Value>(): TrieNode<Value> {
  return {
    literals: undefined,
    versionChildren: undefined,
    mixedChildren: undefined,
    paramChild: undefined,
    wildcard: undefined,
    filed: [],
  };
}

/** The node for a pattern, made where it is missing. */
export function nodeFor<Value>(root: TrieNode<Value>, pattern: readonly Part[]): TrieNode<Value> {
  return pattern.reduce(childFor, root);
}

function childFor<Value>(node: TrieNode<Value>, part: Part): TrieNode<Value> {
  switch (part.kind) {
    case "literal":
      node.literals ??= new Map();
      return literalChildIn(node.literals, part.texts[0] as string);
    case "version":
      node.versionChildren ??= [];
      return versionChildIn(node.versionChildren, part);
    case "mixed":
      node.mixedChildren ??= [];
      return mixedChildIn(node.mixedChildren, part.texts);
    case "param":
      node.paramChild ??= createNode();
      return node.paramChild;
    case "wildcard":
      node.wildcard ??= createNode();
      return node.wildcard;
  }
}

function literalChildIn<Value>(literals: Map<number, LiteralChild<Value>>, text: string): TrieNode<Value> {
  const hash = hashOf(text, 0, text.length);
  for (let child = literals.get(hash); child; child = child.sameHash) if (child.text === text) return child.node;
  const node = createNode<Value>();
  literals.set(hash, { text, node, sameHash: literals.get(hash) });
  return node;
}

function versionChildIn<Value>(children: VersionChild<Value>[], part: VersionPart): TrieNode<Value> {
  const known = children.find((child) => child.part.test === part.test);
  if (known) return known.node;
  const node = createNode<Value>();
  children.push({ part, node });
  return node;
}

function mixedChildIn<Value>(children: MixedChild<Value>[], texts: readonly string[]): TrieNode<Value> {
  const outline = texts.join("/");
  const known = children.find((child) => child.outline === outline);
  if (known) return known.node;
  const node = createNode<Value>();
  children.push({ texts, outline, node });
  // A tie is settled by the text, so that the order of declaration never matters.
  children.sort((a, b) => b.texts.join("").length - a.texts.join("").length || (a.outline > b.outline ? -1 : 1));
  return node;
}

/** Every value whose pattern fits, in order of precedence: literal, version, mixed, parameter, wildcard. */
export function lookUp<Value>(node: TrieNode<Value>, path: SentPath, at: number): readonly Value[] {
  const count = path.ends.length;
  let found: readonly Value[] | undefined;
  if (at < count && startOf(path, at) !== path.ends[at]) {
    const literal = node.literals && literalAt(node.literals, path, at);
    if (literal) found = lookUp(literal, path, at + 1);
    if (node.versionChildren) {
      let isTaken = false;
      for (const { part, node: child } of node.versionChildren) {
        if (!part.test(likelySegmentAt(path, at, part.known) as string)) continue;
        found = join(found, lookUp(child, path, at + 1));
        isTaken = true;
      }
      // A version is never also a parameter: `/v1/x` must not reach `/:owner/:repo`.
      if (isTaken) return found ?? [];
    }
    if (node.mixedChildren) {
      const segment = segmentAt(path, at) as string;
      for (const child of node.mixedChildren) {
        if (valuesBetween(child.texts, segment)) found = join(found, lookUp(child.node, path, at + 1));
      }
    }
    if (node.paramChild) found = join(found, lookUp(node.paramChild, path, at + 1));
  } else if (at >= count - 1) {
    // A last empty segment is a trailing slash.
    found = node.filed;
  }
  return node.wildcard ? join(found, node.wildcard.filed) : (found ?? []);
}

function literalAt<Value>(literals: Map<number, LiteralChild<Value>>, path: SentPath, at: number) {
  const start = startOf(path, at);
  const end = path.ends[at] as number;
  for (let child = literals.get(hashOf(path.text, start, end)); child; child = child.sameHash) {
    if (isAt(path, child.text, start, end)) return child.node;
  }
}

/** The length and three characters tell nearly all neighbours apart. It stays within 30 bits, a small integer. */
function hashOf(text: string, start: number, end: number): number {
  const length = end - start;
  const first = text.charCodeAt(start);
  const middle = text.charCodeAt(start + (length >> 1));
  return (((length * 61 + first) * 61 + middle) * 61 + text.charCodeAt(end - 1)) & 0x3fffffff;
}

/** Most paths fit one node alone, whose list then needs no copy. */
function join<Value>(first: readonly Value[] | undefined, second: readonly Value[]): readonly Value[] {
  return first?.length ? first.concat(second) : second;
}

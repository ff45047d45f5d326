import { type Segment, valuesBetween } from "../../http/path-pattern.ts";

/** The test that tells whether a segment is a version. */
type VersionTest = (segment: string) => boolean;

export type Part = Segment | VersionTest;

/** One path segment's place in the router. A lookup visits one level per segment, however many routes there are. */
export interface TrieNode<Value> {
  literals?: Map<string, TrieNode<Value>>;
  versionChildren?: Map<VersionTest, TrieNode<Value>>;
  /** Those with the most text come first. */
  mixedChildren?: MixedChild<Value>[];
  paramChild?: TrieNode<Value>;
  wildcard?: TrieNode<Value>;
  filed: Value[];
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
  if (typeof part === "function") {
    node.versionChildren ??= new Map();
    return childIn(node.versionChildren, part);
  }
  switch (part.kind) {
    case "literal":
      node.literals ??= new Map();
      return childIn(node.literals, part.texts[0] as string);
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

function childIn<Key, Value>(children: Map<Key, TrieNode<Value>>, key: Key): TrieNode<Value> {
  const child = children.get(key) ?? createNode();
  children.set(key, child);
  return child;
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
export function lookUp<Value>(node: TrieNode<Value>, segments: readonly string[], at: number): readonly Value[] {
  const segment = segments[at];
  let found: readonly Value[] | undefined;
  if (segment) {
    const literal = node.literals?.get(segment);
    if (literal) found = lookUp(literal, segments, at + 1);
    if (node.versionChildren) {
      let isTaken = false;
      for (const [isVersion, child] of node.versionChildren) {
        if (!isVersion(segment)) continue;
        found = join(found, lookUp(child, segments, at + 1));
        isTaken = true;
      }
      // A version is never also a parameter: `/v1/x` must not reach `/:owner/:repo`.
      if (isTaken) return found ?? [];
    }
    if (node.mixedChildren) {
      for (const child of node.mixedChildren) {
        if (valuesBetween(child.texts, segment)) found = join(found, lookUp(child.node, segments, at + 1));
      }
    }
    if (node.paramChild) found = join(found, lookUp(node.paramChild, segments, at + 1));
  } else if (at >= segments.length - 1) {
    // A last empty segment is a trailing slash.
    found = node.filed;
  }
  return node.wildcard ? join(found, node.wildcard.filed) : (found ?? []);
}

/** Most paths fit one node alone, whose list then needs no copy. */
function join<Value>(first: readonly Value[] | undefined, second: readonly Value[]): readonly Value[] {
  return first?.length ? first.concat(second) : second;
}

/** The test that tells whether a segment is a version. */
type VersionTest = (segment: string) => boolean;

/** A literal, a `:name`, a `*name`, or a version. */
export type Part = string | VersionTest;

/** One path segment's place in the router. A lookup visits one level per segment, however many routes there are. */
export interface TrieNode<Value> {
  literals?: Map<string, TrieNode<Value>>;
  versionChildren?: Map<VersionTest, TrieNode<Value>>;
  paramChild?: TrieNode<Value>;
  wildcard?: TrieNode<Value>;
  filed: Value[];
}

/** Every node has all the keys, so that the engine sees one shape. */
export function createNode<Value>(): TrieNode<Value> {
  return { literals: undefined, versionChildren: undefined, paramChild: undefined, wildcard: undefined, filed: [] };
}

/** The node for a pattern, made where it is missing. */
export function nodeFor<Value>(root: TrieNode<Value>, pattern: readonly Part[]): TrieNode<Value> {
  let node = root;
  for (const part of pattern) {
    if (typeof part === "function") {
      node.versionChildren ??= new Map();
      node = childIn(node.versionChildren, part);
    } else if (part[0] === ":") node = node.paramChild ??= createNode();
    else if (part[0] === "*") node = node.wildcard ??= createNode();
    else {
      node.literals ??= new Map();
      node = childIn(node.literals, part);
    }
  }
  return node;
}

function childIn<Key, Value>(children: Map<Key, TrieNode<Value>>, key: Key): TrieNode<Value> {
  const child = children.get(key) ?? createNode();
  children.set(key, child);
  return child;
}

/** Every value whose pattern fits, in order of precedence: literal, version, parameter, wildcard. */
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

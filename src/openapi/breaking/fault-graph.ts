// Models refer to each other in circles, so their comparisons make a graph. Each is made once, with no recursion, and
// a fault is then traced back to whatever leads to it.

import type { BreakingChange } from "./comparison.ts";

/** One schema held against another. Its pointers start from that place. */
export interface Match {
  /** What is wrong there, whatever the objects and lists inside turn out to be. */
  faults: BreakingChange[];
  choices: Choice[];
}

/** An object or a list inside, which has to fit one of its options. There is at least one. */
export interface Choice {
  pointer: string;
  options(): Match[];
}

interface Node {
  match: Match;
  forks: Fork[];
  /** The forks that have this node as an option. */
  heldBy: Fork[];
  fails: boolean;
  /** The shortest way to each node with faults of its own. */
  ways: Map<Node, Way>;
}

interface Fork {
  owner: Node;
  pointer: string;
  options: Node[];
  /** Once every option fails: the one to report. */
  closest?: Node;
}

interface Way {
  pointer: string;
  length: number;
}

/** Gives a function that lists the faults in and under a match. It remembers each match that it has met. */
export function faultFinder(): (root: Match) => BreakingChange[] {
  const known = new Map<Match, Node>();

  return (root) => {
    const fresh: Node[] = [];
    const nodeFor = (match: Match): Node => {
      let node = known.get(match);
      if (!node) {
        node = { match, forks: [], heldBy: [], fails: false, ways: new Map() };
        known.set(match, node);
        fresh.push(node);
      }
      return node;
    };
    const start = nodeFor(root);
    for (const owner of fresh) {
      owner.forks = owner.match.choices.map(({ pointer, options }) => ({
        owner,
        pointer,
        options: options().map(nodeFor),
      }));
      for (const fork of owner.forks) for (const option of fork.options) option.heldBy.push(fork);
    }
    markFailures(fresh);
    traceWays(fresh);
    return [...start.ways].flatMap(([{ match }, way]) =>
      match.faults.map((fault) => ({ ...fault, pointer: way.pointer + fault.pointer })),
    );
  };
}

/** A node fails by a fault of its own, or by a fork whose options all fail. A circle alone is no fault. */
function markFailures(fresh: Node[]): void {
  const failing = new Set(fresh.filter(({ match, forks }) => match.faults.length || forks.some(isDeadEnd)));
  for (const node of failing) {
    node.fails = true;
    for (const fork of node.heldBy) if (isDeadEnd(fork)) failing.add(fork.owner);
  }
}

function traceWays(fresh: Node[]): void {
  const steps: [from: Node, to: Node, way: Way][] = [];
  const stepBack = ({ owner, pointer }: Fork, to: Node, way: Way) => {
    const length = way.length + 1;
    if (length >= (owner.ways.get(to)?.length ?? Infinity)) return;
    const longer = { pointer: pointer + way.pointer, length };
    owner.ways.set(to, longer);
    steps.push([owner, to, longer]);
  };

  for (const node of fresh) {
    if (!node.match.faults.length) continue;
    const way = { pointer: "", length: 0 };
    node.ways.set(node, way);
    steps.push([node, node, way]);
  }
  const deadEnds = fresh.flatMap(({ forks }) => forks.filter(isDeadEnd));
  for (const fork of deadEnds) {
    fork.closest = closestOf(fork.options);
    // An option that an earlier call has met has its ways already.
    for (const [to, way] of fork.closest.ways) stepBack(fork, to, way);
  }
  for (const [from, to, way] of steps) {
    for (const fork of from.heldBy) if (fork.closest === from) stepBack(fork, to, way);
  }
}

function isDeadEnd({ options }: Fork): boolean {
  return options.every(({ fails }) => fails);
}

function closestOf(options: Node[]): Node {
  const distance = ({ forks }: Node) => forks.filter(isDeadEnd).length;
  return options.reduce((best, other) => (distance(other) < distance(best) ? other : best));
}

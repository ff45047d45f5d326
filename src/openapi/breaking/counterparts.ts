// Which alternatives of a union a value may be taken for.

import { isSame } from "../../values/plain-data.ts";
import type { Alternative } from "./alternatives.ts";
import { type Part, partOf } from "./comparison.ts";

type Read = (schema: unknown) => Alternative[];

/**
 * A model that is on both sides is held to itself, and to what is new beside it, but to no other model that both have.
 * To try those too would compare every model with every other.
 */
export function counterpartsOf(sent: Alternative, siblings: Alternative[], offered: Alternative[]): Part[] {
  const same = offered.filter(({ model }) => model && model === sent.model);
  const onBothSides = new Set(siblings.map(({ model }) => model));
  const others = same.length ? offered.filter(({ model }) => !model || !onBothSides.has(model)) : offered;
  return [...new Set([...same, ...others])].map(({ schema }) => schema);
}

/** The objects that a client may take `sent` for: it has what they require, and none of their tags says otherwise. */
export function lookalikesOf(sent: Part, offered: Part[], readSent: Read, readTaken: Read): Part[] {
  const members = partOf(sent.properties);
  const hasOtherTag = (name: string, schema: unknown) => {
    const [mine, theirs] = [listedValues(readSent(members[name])), listedValues(readTaken(schema))];
    return !!mine && !!theirs && !mine.some((value) => theirs.some((twin) => isSame(value, twin)));
  };
  return offered.filter(
    ({ required = [], properties }) =>
      (required as string[]).every((name) => Object.hasOwn(members, name)) &&
      !Object.entries(partOf(properties)).some(([name, schema]) => hasOtherTag(name, schema)),
  );
}

/**
 * A client passes over a member that it does not know, but it knows those of every alternative.
 * So `taken` gets the members of `sent` that only the lookalikes declare.
 */
export function withKnownMembers(taken: Part, sent: Part, lookalikes: Part[]): Part {
  const own = partOf(taken.properties);
  const known = Object.keys(partOf(sent.properties)).flatMap((name) => {
    if (Object.hasOwn(own, name)) return [];
    const declaring = lookalikes.map((each) => partOf(each.properties)).filter((each) => Object.hasOwn(each, name));
    return declaring.length ? [[name, { anyOf: declaring.map((each) => each[name]) }]] : [];
  });
  return known.length ? { ...taken, properties: { ...own, ...Object.fromEntries(known) } } : taken;
}

function listedValues(alternatives: Alternative[]): unknown[] | undefined {
  return alternatives.every(({ schema }) => schema.enum)
    ? alternatives.flatMap(({ schema }) => schema.enum)
    : undefined;
}

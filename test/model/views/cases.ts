// A case is plain JSON: a store, a set-up and some steps. It is all that is needed to play it again.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { EDITS } from "./plays/edits.ts";
import { PLAYS } from "./plays/index.ts";
import { QUERIES } from "./plays/queries.ts";
import { setups } from "./setups.ts";

/** What a step has unless it says otherwise. */
export const USUAL_STEP = {
  user: "ann",
  version: "v3",
  /** The order that it is about, and the customer or tag that it names. There is no fifth of either. */
  id: 1,
  other: 1,
  body: "PATCH",
  edits: [],
  query: "everything",
  ordering: "",
  expands: false,
};

/** `without` names features, as `parent` or `tags=nested`, and plays. */
export function* generateCases({ seed, count, store, without = [] }) {
  const plays = Object.entries(PLAYS).filter(([name]) => !without.includes(name));
  const step = fc.record({
    play: fc.constantFrom(...plays.flatMap(([name, { weight }]) => Array(weight).fill(name))),
    user: fc.constantFrom("ann", "ann", "bob", "ada"),
    version: fc.constantFrom("v1", "v1", "v2", "v3"),
    id: fc.constantFrom(1, 1, 2, 2, 3, 3, 4, 5),
    other: fc.constantFrom(1, 1, 2, 2, 3, 3, 4, 5),
    body: fc.constantFrom("PUT", "PUT", "PATCH", "PATCH", "PATCH of the whole"),
    edits: fc.uniqueArray(fc.constantFrom(...Object.keys(EDITS)), { maxLength: 3 }),
    query: fc.constantFrom(...Object.keys(QUERIES)),
    ordering: fc.constantFrom("", "", "", "title", "-price", "customer__name", "tagCount"),
    expands: fc.boolean(),
  });
  const steps = fc.array(step, { minLength: 25, maxLength: 25 });
  const cases = fc.record({ store: fc.constant(store), setup: setups(without), steps });
  for (let at = 0; at < count; at++) yield* fc.sample(cases, { seed: hash(seed, at), numRuns: 1, unbiased: true });
}

function hash(seed, at) {
  return createHash("sha256").update(`${seed} ${at}`).digest().readInt32BE();
}

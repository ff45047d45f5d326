// Whoever sends a value must send none that the receiver does not expect. In a request the sender goes by the earlier
// schema, and in a response by the later.

import { alternativesReader, typeOfValue } from "./alternatives.ts";
import { compareKeywords, compareValues } from "./compare-keywords.ts";
import { compareMembers, type Inner } from "./compare-members.ts";
import {
  type BreakingChange,
  cachedPair,
  change,
  type Direction,
  type Pair,
  type Part,
  unexpected,
} from "./comparison.ts";
import { counterpartsOf, lookalikesOf, withKnownMembers } from "./counterparts.ts";
import { faultFinder, type Match } from "./fault-graph.ts";
import { isOfType, UNREADABLE } from "./intersection.ts";
import type { References } from "./references.ts";

export type CompareSchemas = (schemas: Pair<unknown>, pointer: string) => BreakingChange[];

/** An alternative with another tag is no counterpart, so that weighs more than any number of other faults. */
const WEIGHT_OF_A_TAG = 100;

/** Gives a function that compares the schemas of two documents. It compares each pair of models once. */
export function schemaComparer(documents: Pair, references: References, direction: Direction): CompareSchemas {
  const isRequest = direction === "request";
  const readSent = alternativesReader(isRequest ? documents.before : documents.after, direction);
  const readTaken = alternativesReader(isRequest ? documents.after : documents.before, direction);
  const faultsUnder = faultFinder();
  const isUnchanged = (sent: unknown, taken: unknown) =>
    references.isUnchanged(sent, taken) && !references.leadsOutside(sent);
  const matches = new Map<Part, Map<Part, Match>>();
  const options = new Map<Part, Map<unknown, Match[]>>();

  /** Plain values are judged at once. Objects and lists are left as choices, since they may lead back here. */
  function compareInner({ pointer, sent, taken }: Inner, into: Match): void {
    if (isUnchanged(sent ?? true, taken ?? true)) return;
    const [alternatives, offered] = [readSent(sent), readTaken(taken)];
    for (const alternative of alternatives) {
      const { schema } = alternative;
      const ofItsType = offered.filter((each) => isOfType(schema.type, each.schema.type));
      if (ofItsType.length && (schema.type === "object" || schema.type === "array")) {
        const find = () => optionsAmong(schema, counterpartsOf(alternative, alternatives, ofItsType));
        into.choices.push({ pointer, options: () => cachedPair(options, schema, offered, find) });
      } else {
        const faults = comparePlain(
          schema,
          offered.map((each) => each.schema),
        );
        into.faults.push(...faults.map((fault) => ({ ...fault, pointer })));
      }
    }
  }

  /** Each listed value may find its own alternative. Any other schema has to fit one as a whole. */
  function comparePlain(sent: Part, offered: Part[]): BreakingChange[] {
    if (offered.some((each) => isUnchanged(sent, each) && !sent[UNREADABLE])) return [];
    const values = (sent.enum ?? []) as unknown[];
    if (values.length > 1) return values.flatMap((value) => comparePlain({ ...sent, enum: [value] }, offered));
    const type = values.length ? typeOfValue(values[0]) : sent.type;
    const candidates = offered.filter((each) => isOfType(type, each.type));
    if (candidates.length) return closest(candidates.map((each) => compareOne(sent, each))).faults;
    return unexpected(direction, "", "type_changed", sent.type === "null" ? "null" : `a value of type ${sent.type}`);
  }

  /** The matches that may still fit, or else the one that comes closest. */
  function optionsAmong(sent: Part, candidates: Part[]): Match[] {
    if (candidates.some((each) => isUnchanged(sent, each) && !sent[UNREADABLE])) return [{ faults: [], choices: [] }];
    const lookalikes = isRequest || candidates.length < 2 ? [] : lookalikesOf(sent, candidates, readSent, readTaken);
    const all = candidates.map((each) => {
      const taken = withKnownMembers(each, sent, lookalikes);
      return cachedPair(matches, sent, taken, () => compareOne(sent, taken));
    });
    const faultless = all.filter(({ faults }) => !faults.length);
    return faultless.length ? faultless : [closest(all)];
  }

  function compareOne(sent: Part, taken: Part): Match {
    const unreadable = sent[UNREADABLE] ?? taken[UNREADABLE];
    const decisive = unreadable
      ? change("", "cannot_judge", `A schema has ${unreadable}, which cannot be followed.`)
      : compareValues(sent, taken, direction);
    if (decisive.length) return { faults: decisive, choices: [] };

    const match: Match = { faults: compareKeywords(sent, taken, direction, references), choices: [] };
    if (sent.type === "array") compareInner({ pointer: "/items", sent: sent.items, taken: taken.items }, match);
    if (sent.type === "object") {
      const { faults, inner } = compareMembers(sent, taken, direction);
      match.faults.push(...faults);
      for (const each of inner) compareInner(each, match);
    }
    return match;
  }

  return ({ before, after }, pointer) => {
    const root: Match = { faults: [], choices: [] };
    compareInner(isRequest ? { pointer, sent: before, taken: after } : { pointer, sent: after, taken: before }, root);
    return faultsUnder(root);
  };
}

function closest(matches: Match[]): Match {
  const distance = ({ faults }: Match) =>
    faults.length + WEIGHT_OF_A_TAG * faults.filter(({ code }) => code === "value_changed").length;
  return matches.reduce((best, other) => (distance(other) < distance(best) ? other : best));
}

import { isDeepStrictEqual } from "node:util";
import { USUAL_STEP } from "./cases.ts";
import { playCase } from "./play-case.ts";

/** A simpler case with the same breach, and the result of playing it. */
export async function reduce(bench, failing, result) {
  const first = { ...result, case: { ...failing, steps: failing.steps.slice(0, result.played) } };
  // Simpler steps may need fewer features, so it goes round twice.
  return simplify(bench, await simplify(bench, first));
}

async function simplify(bench, first) {
  const isSame = (breach) => breach?.law === first.breach.law && breach.about === first.breach.about;
  let best = first;
  // After a success the next candidate has moved up to the same place.
  for (let at = 0; ; ) {
    const candidate = [...simplerThan(best.case)][at];
    if (!candidate) return best;
    const result = await playCase(bench, candidate, isSame);
    if (isSame(result.breach))
      best = { ...result, case: { ...candidate, steps: candidate.steps.slice(0, result.played) } };
    else at++;
  }
}

function* simplerThan(given) {
  const { store, setup, steps } = given;
  if (store !== "memory") yield { ...given, store: "memory" };
  if (steps.length > 1) yield { ...given, steps: steps.slice(-1) };
  for (const at of steps.slice(1).keys()) yield { ...given, steps: steps.toSpliced(at, 1) };
  for (const feature in setup) yield { ...given, setup: omit(setup, feature) };
  for (const [at, step] of steps.entries()) {
    const simpler = Object.keys(USUAL_STEP)
      .filter((key) => key in step)
      .map((key) => omit(step, key));
    for (const edit of step.edits ?? []) simpler.push({ ...step, edits: step.edits.filter((each) => each !== edit) });
    for (const each of simpler) if (!isDeepStrictEqual(each, step)) yield { ...given, steps: steps.with(at, each) };
  }
}

function omit(object, name) {
  return Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));
}

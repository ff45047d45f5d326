// The laws, and the checks that find a breach of one.
import { byNames } from "./model/state.ts";

export const LAWS = {
  shown: "An answer shows the caller's view, and nothing else",
  kept: "What a request did not name, or could not see, stays as it was",
  stored: "What a 2xx named is stored",
  refused: "A guard or a rule that should refuse does",
  served: "A sound request is served, and a refusal has its right status",
  oneForm: "Rules and hooks see one form of a value",
  hooks: "An after hook runs once for each row that is written",
  race: "Writes that come at once end as if one had followed the other",
  noFailure: "No request gets a 500",
};

/** `about` is the same for each case of one fault, and `detail` is about this case. */
export class Breach extends Error {
  constructor(law, about, detail = "") {
    super(`${LAWS[law]}: ${about}. ${detail}`);
    Object.assign(this, { law, about });
  }
}

/** Whether the request succeeded, as the verdict says that it must or may. */
export function checkStatus(verdict, { status }) {
  if (status < 300 && verdict.binding) throw new Breach("refused", verdict.binding.about);
  if (status < 300 || verdict.allows(status)) return status < 300;
  throw new Breach("served", `a ${status}${verdict.binding ? ` for ${verdict.binding.about}` : ""}`);
}

export function checkShown(actual, expected) {
  const [difference] = differences(actual, expected, ["answer"]);
  if (difference) throw new Breach("shown", kindOf(difference.path), describe(difference));
}

export function checkStored(before, actual, expected) {
  const [old, now, wanted] = [before, actual, expected].map((state) => byNames(state, before));
  const [difference] = differences(now, wanted, []);
  if (!difference) return;
  const was = difference.path.reduce((value, key) => value?.[key], old);
  const isMeantToStay = differences(was, difference.expected, []).length === 0;
  throw new Breach(isMeantToStay ? "kept" : "stored", kindOf(difference.path), describe(difference));
}

/** `forms` remembers, for a whole case, the type in which each rule or hook got each value. */
export function checkForms(forms, seen) {
  for (const [who, values] of seen) {
    for (const name of ["customerId", "payerId", "tags", "tagIds", "startsAt", "endsAt"]) {
      const [value] = [values[name] ?? []].flat();
      if (value === undefined) continue;
      const about = `${name} in ${who}`;
      forms[about] ??= value;
      if (typeof forms[about] === typeof value) continue;
      throw new Breach("oneForm", about, `It was a ${typeof forms[about]}, and is now a ${typeof value}.`);
    }
  }
}

/** In a stored row, null and no value are the same. In an answer they are not. */
function differences(actual, expected, path) {
  if (!isObject(actual) || !isObject(expected)) {
    const isSame = path[0] === "answer" ? actual === expected : (actual ?? null) === (expected ?? null);
    return isSame ? [] : [{ path, actual, expected }];
  }
  const keys = Object.keys({ ...expected, ...actual });
  return keys.flatMap((key) => differences(actual[key], expected[key], [...path, key]));
}

function isObject(value) {
  return typeof value === "object" && value !== null;
}

function kindOf(path) {
  return path.filter((key) => !/^[\d[]/.test(key)).join(".");
}

function describe({ path, actual, expected }) {
  const text = (value) => JSON.stringify(value) ?? "missing";
  return `${path.join(".").replaceAll(".[", "[")} is ${text(actual)}, and should be ${text(expected)}.`;
}

import { toJson } from "../../values/json.ts";
import { isSame, mapValues } from "../../values/plain-data.ts";
import { type Part, partOf } from "./comparison.ts";

/** Keywords that say nothing of which values are valid. */
export const NOTES: RegExp =
  /^(title|description|examples?|deprecated|readOnly|writeOnly|default|discriminator|externalDocs|xml|\$(schema|id|comment|defs)|x-.*)$/;

/** It stands for what could not be worked out. */
export const UNREADABLE = "restline.unreadable";

/** The schema of the values that pass both. */
export function both(one: Part, other: Part): Part {
  const merged = { ...other, ...one };
  for (const key of Object.keys(one)) {
    if (!(key in other) || NOTES.test(key) || isSame(one[key], other[key])) continue;
    const [mine, theirs] = [[one[key]].flat(), [other[key]].flat()];
    if (key === "required") merged[key] = [...mine, ...theirs];
    else if (key === "type") merged[key] = commonTypes(mine, theirs);
    else if (key === "enum") merged[key] = mine.filter((value) => theirs.some((twin) => isSame(value, twin)));
    else if (key === "properties") merged[key] = bothProperties(partOf(one[key]), partOf(other[key]));
    else if (/^(min|exclusiveMin)/.test(key)) merged[key] = Math.max(Number(one[key]), Number(other[key]));
    else if (/^(max|exclusiveMax)/.test(key)) merged[key] = Math.min(Number(one[key]), Number(other[key]));
    else merged[UNREADABLE] = `two values of "${key}"`;
  }
  return merged;
}

export function isOfType(type: unknown, wider: unknown): boolean {
  return type === wider || (type === "integer" && wider === "number");
}

function commonTypes(mine: unknown[], theirs: unknown[]): unknown[] {
  return [
    ...mine.filter((type) => theirs.some((wider) => isOfType(type, wider))),
    ...theirs.filter((type) => type === "integer" && mine.includes("number")),
  ];
}

function bothProperties(first: Part, second: Part): Part {
  return mapValues({ ...first, ...second }, (only, name) => {
    if (!Object.hasOwn(first, name) || !Object.hasOwn(second, name)) return only;
    // Each part is taken once, or the list would grow at each level of models that refer to themselves.
    const parts = [first[name], second[name]].flatMap(partsOf);
    return { allOf: [...new Map(parts.map((part) => [toJson(part), part])).values()] };
  });
}

function partsOf(schema: unknown): unknown[] {
  const { allOf, ...rest } = partOf(schema);
  return Array.isArray(allOf) ? [rest, ...allOf].filter((part) => !isSame(part, {})) : [schema];
}

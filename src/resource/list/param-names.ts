import { misuse } from "../../core/contracts/errors.ts";
import { checkOptionNames, readNames } from "../../core/door.ts";
import type { Data } from "../../values/plain-data.ts";
import { isData } from "../../values/plain-data.ts";
import type { ParamNames } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";

/**
 * A resource's query under the names of its parameters: `price[lt]` is `price__lt`, and `city[]` is `city`.
 * A list that was spelt out as one stays a list, even of one item, so its commas are its own.
 */
export function byParamNames(query: Data, names: readonly string[], depth: number): Data {
  const stems = names.flatMap((name) => [name, name.split("__")[0] as string]);
  const properties = Object.fromEntries(stems.map((name) => [name, {}]));
  const pairs = Object.entries(readNames(query, { properties }, depth)).flatMap(([name, value]) =>
    flattened(name, value),
  );
  const read: Data = Object.create(null);
  for (const [name, value] of pairs) {
    // In a URL an empty object is passed over, as an empty text is.
    if (!isData(value)) read[name] = name in read ? [read[name], value].flat() : value;
  }
  return read;
}

/** An empty object stays, so that it can be refused. */
export function flattened(name: string, value: unknown): [string, unknown][] {
  if (!isData(value) || !Object.keys(value).length) return [[name, value]];
  return Object.entries(value).flatMap(([key, member]) => flattened(`${name}__${key}`, member));
}

export function paramNamesOf(given: ParamNames = {}): Plan["paramNames"] {
  checkOptionNames(given, ["ordering", "direction", "search", "fields"] satisfies (keyof ParamNames)[]);
  const { ordering = "ordering", direction, search = "search", fields = "fields" } = given;
  const odd = [ordering, direction ?? ordering, search, fields].find((name) => !/^[\w$-]+$/.test(name));
  if (odd !== undefined)
    misuse(`"${odd}" in "paramNames" is no name for a parameter. Use letters, digits, _, - and $.`);
  return { ordering, direction, search, fields };
}

/** A parameter that has another name here would be passed over under its usual one. */
export function judgeUsualName({ paramNames }: Plan, name: string): string | undefined {
  const own = name === "ordering" || name === "search" || name === "fields" ? paramNames[name] : name;
  return own === name ? undefined : `This parameter is named "${own}" here.`;
}

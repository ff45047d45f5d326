import { readNames } from "../../core/request/field-names.ts";
import type { Data } from "../../http/plain-data.ts";
import { isData } from "../../http/plain-data.ts";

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
  for (const [name, value] of pairs) read[name] = name in read ? [read[name], value].flat() : value;
  return read;
}

function flattened(name: string, value: unknown): [string, unknown][] {
  if (!isData(value)) return [[name, value]];
  return Object.entries(value).flatMap(([key, member]) => flattened(`${name}__${key}`, member));
}

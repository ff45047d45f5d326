// Models' providers refuse a whole list of tools for one name that is long or has an unusual character.

import { type JsonSchema, memberShape, type Shape } from "../values/json-schema.ts";

const LONGEST = 64;
const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** A name of at most 64 characters. A longer one ends in a digest of all of it. */
export function shortened(name: string): string {
  return name.length > LONGEST ? withDigest(name, name) : name;
}

/** The name under which each property is listed, by its own: `$top` is `_top`. */
export function listedNames(properties: object = {}): Map<string, string> {
  const names = Object.keys(properties);
  const taken = new Set(names);
  return new Map(
    names.map((name) => {
      const plain = name.replace(/[^\w.-]/g, "_");
      if (name && shortened(plain) === name) return [name, name];
      const listed = !plain || plain.length > LONGEST || taken.has(plain) ? withDigest(plain, name) : plain;
      taken.add(listed);
      return [name, listed];
    }),
  );
}

/** The properties of an object, in all of its alternatives, by the names under which they are listed. */
export function propertiesByListedName(shape: Shape): Map<string, string> {
  return new Map(shape.flatMap(({ properties }) => [...listedNames(properties)].map(([own, listed]) => [listed, own])));
}

/** What a model calls the argument at `path`, such as `lines.0.price`. */
export function argumentAt(path: readonly string[], root: JsonSchema): string {
  let shape = [root];
  const keys = path.map((key) => {
    const listed = [...propertiesByListedName(shape)].find(([, own]) => own === key)?.[0];
    shape = memberShape(shape, !listed && /^\d+$/.test(key) ? Number(key) : key, root);
    return listed ?? key;
  });
  return keys.join(".");
}

/** FNV-1a, since tools are named at start-up, where nothing can be awaited. */
function withDigest(start: string, whole: string): string {
  let hash = FNV_OFFSET;
  for (const byte of new TextEncoder().encode(whole)) hash = Math.imul(hash ^ byte, FNV_PRIME);
  const suffix = `_${(hash >>> 0).toString(16).padStart(8, "0")}`;
  return start.slice(0, LONGEST - suffix.length) + suffix;
}

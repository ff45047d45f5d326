// Models send null for what they leave out, and numbers as text. Where a schema leaves one reading, it is taken.

import { refuse } from "../core/contracts/errors.ts";
import { type JsonSchema, memberShape, type Shape } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";
import { propertiesByListedName } from "./names.ts";
import { typeOfValue, typesOf } from "./plain-rules.ts";

/** JSON inside a text has not met the limits of the message. */
const MOST_DEPTH = 256;

/** The arguments as their schema has them, under their own names. Most schemas would drop an unknown one, so it is refused. */
export function readValues(given: Data, root: JsonSchema): Data {
  function read(sent: unknown, shape: Shape, path: readonly string[]): unknown {
    if (path.length > MOST_DEPTH) refuseArgument(`${path[0]}`, "Give a value that is less deeply nested.");
    const value = typeof sent === "string" ? fromText(sent, shape) : sent;
    // 1e999 is read as Infinity, which JSON would pass on as null.
    if (typeof value === "number" && !Number.isFinite(value)) refuseArgument(path.join("."), "Give a smaller number.");
    if (Array.isArray(value))
      return value.map((item, at) => read(item, memberShape(shape, at, root), [...path, `${at}`]));
    return typeof value === "object" && value ? readMembers(value, shape, path) : value;
  }

  function readMembers(object: object, shape: Shape, path: readonly string[]): Data {
    const members = new Map<string, unknown>();
    for (const [key, member] of Object.entries(object)) {
      const name = ownName(key, shape);
      const at = [...path, key];
      const inner = memberShape(shape, name, root);
      if (!inner.length && shape.some(({ properties }) => properties)) {
        refuseArgument(
          at.join("."),
          `There is no such argument. Use: ${[...propertiesByListedName(shape).keys()].join(", ")}.`,
        );
      }
      if (members.has(name)) refuseArgument(at.join("."), `It is given twice, also as "${name}". Give one.`);
      if (member === null && !allows(inner, "null") && isOptional(name, shape)) continue;
      members.set(name, read(member, inner, at));
    }
    return Object.fromEntries(members);
  }

  return readMembers(given, [root], []);
}

export function refuseArgument(argument: string, detail: string): never {
  refuse(400, "invalid_arguments", `${argument}: ${detail}`, { extensions: { errors: [{ argument, detail }] } });
}

function allows(shape: Shape, type: string): boolean {
  const fits = (types: string[]) =>
    !types.length || types.includes(type) || (type === "number" && types.includes("integer"));
  return !shape.length || shape.map(typesOf).some(fits);
}

/** Where no text is taken, text that is the JSON of a value that is taken stands for that value. */
function fromText(text: string, shape: Shape): unknown {
  if (allows(shape, "string")) return text;
  try {
    const value: unknown = JSON.parse(text);
    // A number beyond 2^53 would be rounded.
    const isExact = typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    return value !== null && isExact && allows(shape, typeOfValue(value)) ? value : text;
  } catch {
    return text;
  }
}

function ownName(key: string, shape: Shape): string {
  const isOwn = shape.some(({ properties = {} }) => Object.hasOwn(properties, key));
  return isOwn ? key : (propertiesByListedName(shape).get(key) ?? key);
}

function isOptional(name: string, shape: Shape): boolean {
  return shape.some(({ properties = {}, required }) => Object.hasOwn(properties, name) && !required?.includes(name));
}

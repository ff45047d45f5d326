import { refuse } from "../core/contracts/errors.ts";
import { paramText } from "../http/url.ts";
import { type JsonSchema, memberShape, type Shape } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";
import { isWellFormed } from "../values/unicode.ts";
import type { Part } from "./input-schema.ts";
import type { Tool } from "./tools.ts";

/** The arguments of a call, by the part of the request that each belongs to. */
export type Parts = Record<Exclude<Part, "body">, Data> & { body: unknown };

/** Sorts a call's arguments. It refuses those that would not reach the route as they are, and leaves it the rest. */
export function partsOf({ inputSchema, places, emptyBody, route }: Tool, given: Data): Parts {
  refuseStrays(given, [inputSchema], inputSchema, []);
  const parts: Parts = { params: {}, query: {}, headers: {}, body: emptyBody };
  for (const [name, { part, field }] of places) {
    const value = Object.hasOwn(given, name) ? given[name] : undefined;
    if (value === undefined && part !== "params") continue;
    if (part !== "body" && !fitsIn(part, value, route.path.includes(`/*${field}`))) {
      refuseArgument(name, `Give a plain value${part === "params" ? ", other than dots" : ", or leave it out"}.`);
    }
    parts[part] = (field === undefined ? value : { ...(parts[part] as Data), [field]: value }) as Data;
  }
  return parts;
}

export function refuseArgument(argument: string, detail: string): never {
  refuse(400, "invalid_arguments", `${argument}: ${detail}`, { extensions: { errors: [{ argument, detail }] } });
}

/** Most schemas drop a member that they do not know, at any depth. */
function refuseStrays(value: unknown, shape: Shape, root: JsonSchema, path: readonly string[]): void {
  // 1e999 is read as Infinity, which JSON would pass on as null.
  if (typeof value === "number" && !Number.isFinite(value)) refuseArgument(path.join("."), "Give a smaller number.");
  if (typeof value !== "object" || !value) return;
  const isList = Array.isArray(value);
  for (const [key, member] of Object.entries(value)) {
    const inner = memberShape(shape, isList ? +key : key, root);
    if (!isList && !inner.length && shape.some(({ properties }) => properties)) {
      const known = shape.flatMap(({ properties = {} }) => Object.keys(properties));
      refuseArgument([...path, key].join("."), `There is no such argument. Use: ${known.join(", ")}.`);
    }
    refuseStrays(member, inner, root, [...path, key]);
  }
}

function fitsIn(part: Part, value: unknown, isWildcard: boolean): boolean {
  if (part === "query") {
    // A list passes over a filter that is empty, and would answer with every row.
    const values = typeof value === "object" ? Object.values(value ?? {}) : undefined;
    return values
      ? !!values.length && values.every((each) => fitsIn(part, each, false))
      : isExactText(value) && /\S/.test(`${value}`);
  }
  if (!isExactText(value)) return false;
  return part === "params" ? paramText(`${value}`, isWildcard) !== undefined : /^[ -~]+$/.test(`${value}`);
}

/** A number beyond 2^53 has been rounded, and half a surrogate pair has no place in a URL. */
function isExactText(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value === "string" ? isWellFormed(value) : typeof value === "boolean";
}

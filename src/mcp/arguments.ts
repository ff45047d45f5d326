import { paramText } from "../http/url.ts";
import type { Data } from "../values/plain-data.ts";
import { isWellFormed } from "../values/unicode.ts";
import type { Part } from "./input-schema.ts";
import { argumentAt } from "./names.ts";
import { readValues, refuseArgument } from "./read-values.ts";
import type { Tool } from "./tools.ts";

/** The arguments of a call, by the part of the request that each belongs to. */
export type Parts = Record<Exclude<Part, "body">, Data> & { body: unknown };

/** Sorts a call's arguments. It refuses those that would not reach the route as they are, and leaves it the rest. */
export function partsOf(tool: Tool, given: Data): Parts {
  const { inputSchema, places, emptyBody, route } = tool;
  const values = readValues(given, inputSchema);
  const parts: Parts = { params: {}, query: {}, headers: {}, body: emptyBody };
  for (const [name, { part, field }] of places) {
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined && part !== "params") continue;
    if (!inputSchema.required?.includes(name) && isLeftOut(value, part, tool)) continue;
    if (part !== "body" && !fitsIn(part, value, route.path.includes(`/*${field}`))) {
      refuseArgument(
        argumentAt([name], inputSchema),
        `Give a plain value${part === "params" ? ", other than dots" : ", or leave it out"}.`,
      );
    }
    parts[part] = (field === undefined ? value : { ...(parts[part] as Data), [field]: value }) as Data;
  }
  return parts;
}

/** A body that is a search holds what a query would. Elsewhere in a body, null and empty text are values. */
function isLeftOut(value: unknown, part: Part, { route }: Tool): boolean {
  if (part === "body") return value === "" && !!route.list;
  return value === null || value === "";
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

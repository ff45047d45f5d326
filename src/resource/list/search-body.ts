import type { Context } from "../../core/contracts/context.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { contextIn, schemaOf } from "../../describe/schemas.ts";
import type { Data } from "../../http/plain-data.ts";
import { isData, isSame } from "../../http/plain-data.ts";
import { flattened } from "./param-names.ts";

const ONCE = "Give this parameter once.";

/**
 * The body of a search: the list's parameters as an object, by the same names and rules, but none is passed over.
 * Its output is the whole query. Those that page stay in the URL, where a link can change them.
 */
export function searchBody(query: StandardSchema, paging: readonly string[]): StandardSchema {
  const describe = () => {
    const members = Object.entries(jsonSchemaOf(query, "input")?.properties ?? {});
    return { type: "object", properties: Object.fromEntries(members.filter(([name]) => !paging.includes(name))) };
  };
  return schemaOf(describe, async (sent, options) => {
    if (!isData(sent)) return { issues: [{ code: "type", message: "Must be an object." }] };
    const pairs = Object.entries(sent).flatMap(([name, value]) => flattened(name, value));
    const seen = new Set<string>();
    const faults = pairs.flatMap(([name, value]) => {
      const message = paging.includes(name)
        ? "Give this parameter in the URL."
        : seen.has(name)
          ? ONCE
          : faultOf(value);
      seen.add(name);
      return message ? { code: "invalid", message, path: [name] } : [];
    });
    if (faults.length) return { issues: faults };

    const asText = pairs.map(([name, value]) => [name, Array.isArray(value) ? value.map(String) : `${value}`]);
    const libraryOptions = { ...options?.libraryOptions, strict: true };
    const result = await query["~standard"].validate(Object.fromEntries(asText), { libraryOptions });
    if (result.issues) return result;
    const [inUrl, inBody] = [contextIn(options).query as Data, result.value as Data];
    const twice = Object.keys(inBody).find((key) => Object.hasOwn(inUrl, key) && !isSame(inUrl[key], inBody[key]));
    return twice ? { issues: [{ code: "invalid", message: ONCE, path: [twice] }] } : { value: { ...inUrl, ...inBody } };
  });
}

/** From here on the request is one for a list. */
export function takeQueryFromBody(ctx: Context): void {
  Object.assign(ctx, { query: ctx.body });
}

function faultOf(value: unknown): string | undefined {
  const values = [value].flat();
  if (values.includes(null)) return "Give this filter a value. To find items without one, use __isnull.";
  if (values.some((each) => typeof each === "object")) return "Give this parameter a plain value.";
  const isRounded = (each: unknown) => Number.isInteger(each) && !Number.isSafeInteger(each);
  return values.some(isRounded) ? "Send so large a number as text." : undefined;
}

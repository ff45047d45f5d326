import type { Context } from "../../core/contracts/context.ts";
import type { SchemaIssue, StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { checkFieldCount, memoOf } from "../../core/door.ts";
import { contextIn, schemaOf, validating } from "../../schema/schemas.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { Data } from "../../values/plain-data.ts";
import { isData, isSame } from "../../values/plain-data.ts";
import { flattened } from "./param-names.ts";

const ONCE = "Give this parameter once.";
/** A name is repeated for each member under it, so a long one would multiply the body. */
const LONGEST_NAME = 256;

/**
 * The body of a search: the list's parameters as an object, by the same names and rules, but none is passed over.
 * Its output is the whole query. Those that page stay in the URL, where a link can change them.
 */
export function searchBody(query: StandardSchema, paging: readonly string[]): StandardSchema {
  const describe = () => {
    const members = Object.entries(jsonSchemaOf(query, "input")?.properties ?? {});
    const inBody = members.filter(([name]) => !paging.includes(name)).map(([name, own]) => [name, asNoCheckbox(own)]);
    return { type: "object", properties: Object.fromEntries(inBody) };
  };
  return schemaOf(describe, async (sent, options) => {
    if (!isData(sent)) return { issues: [{ code: "type", message: "Must be an object." }] };
    const ctx = contextIn(options);
    const pairs = Object.entries(sent).flatMap(([name, value]) => flattened(name, value));
    checkFieldCount(pairs.length, ctx.policies.limits.fields);
    const faults = faultsIn(pairs, paging);
    if (faults.length) return { issues: faults };

    const asText = Object.fromEntries(
      pairs.map(([name, value]) => [name, Array.isArray(value) ? value.map(String) : `${value}`]),
    );
    const result = await query["~standard"].validate(asText, validating({ strict: true }, options));
    if (result.issues) return result;
    const [inUrl, inBody] = [ctx.query as Data, result.value as Data];
    const twice = Object.keys(inBody).find((key) => Object.hasOwn(inUrl, key) && !isSame(inUrl[key], inBody[key]));
    if (twice) {
      const name = Object.keys(asText).find((each) => ctx.url.searchParams.has(each)) ?? twice;
      return { issues: [{ code: "invalid", message: ONCE, path: [name] }] };
    }
    memoOf(ctx).set(sentInBody, asText);
    // From here on the request is one for a list, also to middleware that reads or narrows its query.
    Object.assign(ctx, { query: { ...inUrl, ...inBody } });
    return { value: ctx.query };
  });
}

/** The parameters in the body of a search, as the text that a URL would have held. */
export function sentInBody(ctx: Context): Data {
  return memoOf(ctx).get(sentInBody) as Data;
}

/** In a form, a plain boolean that is left out is an unticked box, which would filter by `false`. */
function asNoCheckbox(schema: JsonSchema): JsonSchema {
  return schema.type === "boolean" ? { ...schema, type: ["boolean", "string"] } : schema;
}

function faultsIn(pairs: readonly [string, unknown][], paging: readonly string[]): SchemaIssue[] {
  if (pairs.some(([name]) => name.length > LONGEST_NAME)) {
    return [{ code: "invalid", message: `No parameter has a name of over ${LONGEST_NAME} characters.` }];
  }
  const seen = new Set<string>();
  return pairs.flatMap(([name, value]) => {
    const message = seen.has(name) ? ONCE : faultOf(name, value, paging);
    seen.add(name);
    return message ? { code: "invalid", message, path: [name] } : [];
  });
}

function faultOf(name: string, value: unknown, paging: readonly string[]): string | undefined {
  if (paging.includes(name)) return "Give this parameter in the URL.";
  if (name.endsWith(":json")) return 'Send the value itself, without ":json".';
  const values = [value].flat();
  if (values.includes(null)) return "Give this filter a value. To find items without one, use __isnull.";
  // Among no values is a condition, which no row meets.
  if (value === undefined || (!values.length && !name.endsWith("__in"))) return "Give this parameter a value.";
  if (values.some((each) => typeof each === "object")) return "Give this parameter a plain value.";
  const isRounded = (each: unknown) => Number.isInteger(each) && !Number.isSafeInteger(each);
  return values.some(isRounded) ? "Send so large a number as text." : undefined;
}

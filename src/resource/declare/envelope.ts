import { after } from "../../core/contracts/maybe-promise.ts";
import { jsonSchemaOf, type StandardSchema } from "../../core/contracts/schema.ts";
import { guardedAround } from "../../schema/guarded.ts";
import { contextIn, schemaOf } from "../../schema/schemas.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { isData } from "../../values/plain-data.ts";
import { enclose } from "../plan/fields.ts";
import type { Envelope, Page } from "../plan/item-parts.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { Showing } from "../view/showing.ts";

/** The response of a list: each row through `item`, inside the `members` of the envelope that the pagination has. */
export function pageSchema(
  item: Showing,
  envelope: Envelope,
  members: readonly ("count" | "next" | "previous")[],
): StandardSchema {
  const { results = "results" } = envelope;
  const named = members.flatMap((member) =>
    envelope[member] === false ? [] : [[envelope[member] || member, member] as const],
  );
  const around = (items: JsonSchema): JsonSchema => {
    const list = { type: "array", items };
    const link = { type: ["string", "null"], format: "uri" };
    const others = named.map(([name, member]) => [name, member === "count" ? { type: "integer" } : link]);
    return results ? closed({ ...Object.fromEntries(others), [results]: list }) : list;
  };
  const schema = schemaOf(
    (options) => enclose(item.describe(options), results ? `/properties/${results}/items` : "/items", around),
    (given, options) => {
      const page = given as Page<AnyRow>;
      return after(item.show(page.results, contextIn(options)), (shown) => {
        const others = Object.fromEntries(named.map(([name, member]) => [name, page[member] ?? null]));
        return { value: results ? { ...others, [results]: shown } : shown };
      });
    },
  );
  return { ...schema, ...guardedAround(item, under(results)) };
}

/** The response of one item, under `key` if there is one. */
export function itemSchema(item: Showing, key: string | undefined): StandardSchema {
  const schema = schemaOf(
    (options) =>
      key
        ? enclose(item.describe(options), `/properties/${key}`, (inner) => closed({ [key]: inner }))
        : item.describe(options),
    (row, options) =>
      after(item.show([row as AnyRow], contextIn(options)), ([shown]) => ({ value: key ? { [key]: shown } : shown })),
  );
  return { ...schema, ...guardedAround(item, under(key)) };
}

/** A request body that holds the item under `key`. */
export function wrappedBody(body: StandardSchema, key: string): StandardSchema {
  const around = (inner: JsonSchema) => ({ type: "object", properties: { [key]: inner }, required: [key] });
  const schema = schemaOf(
    () => enclose(jsonSchemaOf(body, "input") ?? {}, `/properties/${key}`, around),
    (sent, options) => {
      if (!isData(sent) || !Object.hasOwn(sent, key)) {
        return { issues: [{ code: "required", message: "This field is required.", path: [key] }] };
      }
      return after(body["~standard"].validate(sent[key], options), (result) => {
        if (!result.issues) return result;
        return {
          issues: [...result.issues].map(({ message, code, path = [] }) => ({ message, code, path: [key, ...path] })),
        };
      });
    },
  );
  return { ...schema, ...guardedAround(body, under(key)) };
}

function closed(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

/** A body that is a list of items. */
export function bulkBody(item: StandardSchema, maxItems: number): StandardSchema {
  const around = (items: JsonSchema) => ({ type: "array", items, minItems: 1, maxItems });
  const schema = schemaOf(
    () => enclose(jsonSchemaOf(item, "input") ?? {}, "/items", around),
    async (sent, options) => {
      if (!Array.isArray(sent) || !sent.length || sent.length > maxItems) {
        return { issues: [{ code: "type", message: `Must be a list of 1 to ${maxItems} items.` }] };
      }
      const results = await Promise.all(sent.map((each) => item["~standard"].validate(each, options)));
      const issues = results.flatMap((result, at) =>
        [...(result.issues ?? [])].map(({ message, code, path = [] }) => ({ message, code, path: [at, ...path] })),
      );
      return issues.length ? { issues } : { value: results.map((result) => !result.issues && result.value) };
    },
  );
  return { ...schema, ...guardedAround(item) };
}

function under(key: string | false | undefined): (path: string) => string {
  return (path) => (key ? `${key}.${path}` : path);
}

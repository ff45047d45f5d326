import { after, isPromise } from "../../core/contracts/maybe-promise.ts";
import { jsonSchemaOf, type StandardSchema, type TwoWaySchema } from "../../core/contracts/schema.ts";
import { type Check, responseCheck } from "../../core/request/validate.ts";
import { contextIn, responseJsonSchemaOf, schemaOf } from "../../describe/schemas.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import { isData } from "../../http/plain-data.ts";
import type { AnyRow } from "../repository/repository.ts";
import { enclose } from "./fields.ts";

/** Other names for the members of a page. `false` leaves one out, and with `results: false` a page is a bare list. */
export interface Envelope {
  /** Puts each single item under this key, in requests and in responses. */
  item?: string;
  results?: string | false;
  count?: string | false;
  next?: string | false;
  previous?: string | false;
}

/** What a list's handler gives. */
export interface Page<Row> {
  results: readonly Row[];
  count?: number;
  next?: string | null;
  previous?: string | null;
}

/** The response of a list: each row through `item`, inside the `members` of the envelope that the pagination has. */
export function pageSchema(
  item: TwoWaySchema,
  envelope: Envelope,
  members: readonly ("count" | "next" | "previous")[],
): StandardSchema {
  const show = shower(item);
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
  return schemaOf(
    () => enclose(outputOf(item), results ? `/properties/${results}/items` : "/items", around),
    (given, options) => {
      const page = given as Page<unknown>;
      const ctx = contextIn(options);
      const rows = page.results.map((row) => show(row, ctx));
      return after(rows.some(isPromise) ? Promise.all(rows) : rows, (shown) => {
        const others = Object.fromEntries(named.map(([name, member]) => [name, page[member] ?? null]));
        return { value: results ? { ...others, [results]: shown } : shown };
      });
    },
  );
}

/** The response of one item, under `key` if there is one. */
export function itemSchema(item: TwoWaySchema, key: string | undefined): StandardSchema {
  const show = shower(item);
  return schemaOf(
    () => (key ? enclose(outputOf(item), `/properties/${key}`, (inner) => closed({ [key]: inner })) : outputOf(item)),
    (row, options) => after(show(row, contextIn(options)), (shown) => ({ value: key ? { [key]: shown } : shown })),
  );
}

/** A request body that holds the item under `key`. */
export function wrappedBody(body: StandardSchema, key: string): StandardSchema {
  const around = (inner: JsonSchema) => ({ type: "object", properties: { [key]: inner }, required: [key] });
  return schemaOf(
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
}

export function outputOf(schema: TwoWaySchema): JsonSchema {
  return responseJsonSchemaOf(schema) ?? {};
}

/** Represents a row, with only the fields that `?fields=` asks for. */
function shower(item: TwoWaySchema): Check {
  const check = responseCheck(item);
  return (row, ctx) => {
    const fields = ctx.method === "GET" || ctx.method === "HEAD" ? ctx.query.fields : undefined;
    if (!Array.isArray(fields)) return check(row, ctx);
    return after(check(row, ctx), (shown) =>
      Object.fromEntries(Object.entries(shown as AnyRow).filter(([name]) => fields.includes(name))),
    );
  };
}

function closed(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

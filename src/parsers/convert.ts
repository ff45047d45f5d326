import type { Parser } from "../core/contracts/policies.ts";
import { jsonSchemaOf, type StandardSchema } from "../core/contracts/schema.ts";
import { isDecimal } from "../http/decimal.ts";
import { type JsonSchema, memberShape, type Shape, shapeOf } from "../http/json-schema.ts";

/**
 * Makes the `convert` of a parser whose format has only text, for schemas that can describe themselves.
 * With `checkboxes`, a missing boolean is an unticked box, except in a PATCH, where it is a field to leave alone.
 */
export function textConverter(checkboxes: boolean): NonNullable<Parser["convert"]> {
  const described = new WeakMap<StandardSchema, JsonSchema>();
  return (data, schema, ctx) => {
    const root = described.get(schema) ?? jsonSchemaOf(schema, "input") ?? {};
    described.set(schema, root);
    return coerce(data, shapeOf(root, root), root, checkboxes && ctx.method !== "PATCH");
  };
}

/** Text that does not convert is left as it is, for the schema to refuse in its own words. */
function coerce(value: unknown, shape: Shape, root: JsonSchema, checkboxes?: boolean): unknown {
  const types = shape.flatMap(typesOf);
  const takes = (type: string) => types.includes(type);
  const isText = typeof value === "string";
  if (!types.length || value === null || (isText && takes("string"))) return value;

  if (takes("array")) {
    return itemsOf(value, memberShape(shape, 0, root), root).map((item, at) =>
      coerce(item, memberShape(shape, at, root), root),
    );
  }
  if (isText) {
    if (!value) return takes("null") ? null : takes("object") ? {} : undefined;
    if ((takes("number") || takes("integer")) && isDecimal(value.trim())) {
      // Past 2^53 a number would be another than the one that was sent.
      return /^\s*[-+]?\d+\s*$/.test(value) && !Number.isSafeInteger(Number(value)) ? value : Number(value);
    }
    if (takes("boolean") && /^(true|false|on|off|1|0)$/i.test(value)) return /^(t|on|1)/i.test(value);
    return value;
  }
  if (!takes("object") || Array.isArray(value) || value instanceof Blob) return value;

  const unticked = (checkboxes ? shape : [])
    .flatMap((schema) => Object.entries(schema.properties ?? {}))
    .filter(([, field]) => isCheckbox(field, root))
    .map(([key]) => [key, false]);
  const sent = Object.entries(value as object)
    .map(([key, member]) => [key, coerce(member, memberShape(shape, key, root), root)])
    .filter(([, member]) => member !== undefined);
  return Object.fromEntries([...unticked, ...sent]);
}

/** A default does not count, or a box that starts ticked could never be unticked. */
function isCheckbox(field: JsonSchema, root: JsonSchema): boolean {
  const types = shapeOf(field, root).flatMap(typesOf);
  return !field.readOnly && types.includes("boolean") && types.every((type) => type === "boolean" || type === "null");
}

function itemsOf(value: unknown, item: Shape, root: JsonSchema): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value === "string") return value.trim() ? [value] : [];
  // In `<tags><tag>a</tag></tags>`, a lone name that the items do not declare stands for the items themselves.
  const [only, ...others] = Object.entries(value as object);
  const wraps = only && !others.length && item.some(({ type }) => type) && !memberShape(item, only[0], root).length;
  return wraps ? [only[1]].flat() : [value];
}

function typesOf(schema: JsonSchema): string | string[] {
  return schema.type ?? (schema.enum ?? ("const" in schema ? [schema.const] : [])).map((item) => typeof item);
}

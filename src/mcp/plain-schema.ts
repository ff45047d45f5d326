// Models' providers take only a part of JSON Schema, and refuse a whole list of tools for one keyword outside it.
// A listed schema may allow more than the route's own, never less, and the route still validates by its own.

import { toJson } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { isData } from "../values/plain-data.ts";
import { referenced } from "../values/pointer.ts";
import { listedNames } from "./names.ts";
import { rulesOf, typesOf } from "./plain-rules.ts";

/** A model whose JSON is longer stays a reference, since writing out each use could grow without bound. */
const LONGEST_WRITTEN_OUT = 2000;

/** The form of a schema that is listed. That of a result has no rules, which a row stored under older ones would fail. */
export function plainSchema(root: JsonSchema, use: "arguments" | "result"): JsonSchema {
  const $defs: Record<string, JsonSchema> = {};
  /** By reference: what stands in its place. */
  const models = new Map<string, JsonSchema>();
  const open = new Set<string>();
  const recursive = new Set<string>();

  function plain(given: unknown): JsonSchema {
    if (!isData(given)) return {};
    const schema = given as JsonSchema;
    const union = schema.anyOf ?? schema.oneOf;
    const forms = typesOf(schema).map((type) => ofType(schema, type));
    const parts = [
      ...(schema.$ref ? [modelAt(schema.$ref)] : []),
      ...(schema.allOf ?? []).map(plain),
      ...(union ? [oneOf(union.map(plain))] : []),
    ];
    // Beside a union or a reference, a type with no rule or member of its own adds nothing.
    const addsNothing = parts.length > 0 && forms.every((form) => toJson(form) === toJson({ type: form.type }));
    if (forms.length && !addsNothing) parts.unshift(oneOf(forms));
    const whole = parts.length > 1 ? { allOf: parts } : { ...parts[0] };
    const description = [schema.description, whole.description].filter(Boolean).join("\n") || undefined;
    return {
      ...whole,
      title: schema.title,
      description,
      default: "default" in schema ? schema.default : whole.default,
    };
  }

  function ofType(schema: JsonSchema, type: string): JsonSchema {
    const inside = type === "object" ? membersOf(schema) : type === "array" ? itemsOf(schema) : {};
    return { type, ...rulesOf(schema, type, use), ...inside };
  }

  function membersOf({ properties, required, additionalProperties, patternProperties }: JsonSchema): JsonSchema {
    const names = use === "arguments" ? listedNames(properties) : undefined;
    const listed = (name: string) => names?.get(name) ?? name;
    const others = patternProperties ? undefined : additionalProperties;
    return {
      properties:
        properties && Object.fromEntries(Object.entries(properties).map(([name, each]) => [listed(name), plain(each)])),
      // `fields` leaves members out of a result, and a 204 has none.
      required: names && required?.map(listed),
      additionalProperties: isData(others) ? plain(others) : others,
    };
  }

  function itemsOf({ items, prefixItems, maxItems }: JsonSchema): JsonSchema {
    if (!prefixItems) return { items: plain(items) };
    const isClosed = (items as unknown) === false || Number(maxItems) <= prefixItems.length;
    return { items: oneOf([...prefixItems, ...(isClosed ? [] : [items])].map(plain)) };
  }

  function modelAt(ref: string): JsonSchema {
    if (open.has(ref)) recursive.add(ref);
    const known = models.get(ref);
    if (known) return known;
    const name = `model${models.size + 1}`;
    const reference = { $ref: `#/$defs/${name}` };
    models.set(ref, reference);
    open.add(ref);
    const model = plain(referenced(ref, root));
    open.delete(ref);
    if (recursive.has(ref) || toJson(model).length > LONGEST_WRITTEN_OUT) $defs[name] = model;
    else models.set(ref, model);
    return models.get(ref) as JsonSchema;
  }

  const schema = plain(root);
  return Object.keys($defs).length ? { ...schema, $defs } : schema;
}

function oneOf(forms: JsonSchema[]): JsonSchema {
  const flat = forms.flatMap((form) => (form.anyOf && !form.description ? form.anyOf : [form]));
  const anyOf = [...new Map(flat.map((form) => [toJson(form), form])).values()];
  return anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {});
}

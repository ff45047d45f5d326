import type { StandardSchema } from "../core/contracts/schema.ts";
import { sentJsonSchemaOf } from "../schema/schemas.ts";
import { toJson } from "../values/json.ts";
import { type JsonSchema, shapeOf } from "../values/json-schema.ts";
import type { Registry } from "./registry.ts";

type Side = "input" | "output";

/** A schema as it stands in a document. One that cannot describe itself allows anything. */
export function schemaFor(
  schema: StandardSchema | undefined,
  side: Side,
  registry: Registry,
  version?: string,
): JsonSchema {
  const root = (schema && sentJsonSchemaOf(schema, side, version)) ?? {};
  return embed(toJson(root).includes('"$ref":"#"') ? { $ref: "#" } : root, root, side, registry);
}

/** The fields of a query's or a path's schema. Of a union, those are required that every alternative requires. */
export function fieldsOf(
  schema: StandardSchema | undefined,
  registry: Registry,
  version?: string,
): Map<string, { schema: JsonSchema; required: boolean }> {
  const root = (schema && sentJsonSchemaOf(schema, "input", version)) ?? {};
  const shape = shapeOf(root, root);
  const fields = new Map<string, JsonSchema[]>();
  for (const [name, field] of shape.flatMap(({ properties = {} }) => Object.entries(properties))) {
    fields.set(name, [...(fields.get(name) ?? []), embed(field, root, "input", registry)]);
  }
  return new Map(
    [...fields].map(([name, anyOf]) => {
      const required = shape[root.allOf ? "some" : "every"]((part) => part.required?.includes(name));
      return [name, { schema: anyOf.length > 1 ? { anyOf } : (anyOf[0] as JsonSchema), required }];
    }),
  );
}

export function refTo(name: string): JsonSchema {
  return { $ref: `#/components/schemas/${name}` };
}

/** Inside a document `#` means the document, so all that a schema refers to moves to the components. */
function embed(part: JsonSchema, root: JsonSchema, side: Side, registry: Registry): JsonSchema {
  const component = (name: string, target: JsonSchema, description = target.description) => {
    const wish = side === "input" ? `${name}Input` : name;
    return refTo(registry.name(wish, wish + fingerprint(target, root), () => inline({ ...target, description })));
  };
  const inline = ({ $schema, $id, $defs, definitions, $ref, ...own }: JsonSchema): JsonSchema => {
    // Linters take a `oneOf` that repeats its parent's null for a contradiction. Among constants the two mean the same.
    const { oneOf, ...others } = own;
    const copy = mapSubschemas(oneOf && own.enum?.includes(null) ? { ...others, anyOf: oneOf } : own, visit);
    const target = $ref && resolve($ref, root);
    if (!target) return $ref && $ref[0] !== "#" ? { $ref, ...copy } : copy;
    // Libraries number the definitions that have no name: `0`, `__schema0`.
    const name = /\/([a-z][^/]*)$/i.exec($ref)?.[1] ?? (target.title as string | undefined) ?? "Schema";
    return { ...component(name, target), ...copy };
  };
  const visit = (schema: JsonSchema): JsonSchema => {
    if (typeof schema !== "object") return schema;
    // Inputs stay in place: generators read a default in a component as a field that must be sent.
    const named = side === "output" && schema.properties && typeof schema.title === "string";
    if (!named) return inline(schema);
    // What a field says of the object that it holds is no part of that object.
    const { readOnly, writeOnly, description, ...object } = schema;
    const isNullable = Array.isArray(object.type) && object.type.includes("null");
    const ref = component(schema.title as string, { ...object, type: "object" }, description);
    const own = registry.entry(`${ref.$ref?.split("/").at(-1)}`) as JsonSchema | undefined;
    return {
      ...(isNullable ? { anyOf: [ref, { type: "null" }] } : ref),
      readOnly,
      writeOnly,
      description: own?.description === description ? undefined : description,
    };
  };
  return visit(part);
}

/** Equal for two schemas when they, and all that they refer to, are equal. */
function fingerprint({ $schema, description, ...schema }: JsonSchema, root: JsonSchema): string {
  const texts = new Set([toJson(Object.entries(schema).sort(([one], [other]) => (one < other ? -1 : 1)))]);
  for (const text of texts) {
    for (const [, ref = ""] of text.matchAll(/"\$ref":"([^"]*)"/g)) texts.add(toJson(resolve(ref, root) ?? null));
  }
  return [...texts].join();
}

function resolve(ref: string, root: JsonSchema): JsonSchema | undefined {
  const [start, ...steps] = ref.split("/");
  if (start !== "#") return undefined;
  const keys = steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  return keys.reduce<JsonSchema | undefined>((at, key) => at?.[key] as JsonSchema | undefined, root);
}

/** Other keywords, such as `default` and `enum`, hold data, which may well have a key named `$ref` or `title`. */
function mapSubschemas(schema: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (value && /^(properties|patternProperties|dependentSchemas)$/.test(keyword)) {
      const members = Object.entries(value as Record<string, JsonSchema>);
      return [keyword, Object.fromEntries(members.map(([name, member]) => [name, change(member)]))];
    }
    if (!/^(\w+Of|\w*[iI]tems|\w+Properties|propertyNames|contains|contentSchema|not|if|then|else)$/.test(keyword)) {
      return [keyword, value];
    }
    return [keyword, Array.isArray(value) ? value.map(change) : change(value as JsonSchema)];
  });
  return Object.fromEntries(entries);
}

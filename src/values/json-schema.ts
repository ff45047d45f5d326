/** The keywords that Restline reads. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  patternProperties?: Record<string, JsonSchema>;
  items?: JsonSchema;
  prefixItems?: JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  [keyword: string]: unknown;
}

/** All that a JSON Schema allows in one place of a value: its references followed and its unions laid side by side. */
export type Shape = JsonSchema[];

export function shapeOf(schema: JsonSchema | boolean | undefined, root: JsonSchema): Shape {
  if (!schema) return [];
  const { $ref, anyOf, oneOf, allOf, ...own } = schema as JsonSchema;
  const target = $ref
    ?.split("/")
    .slice(1)
    .reduce((at, key) => at?.[key] as JsonSchema, root);
  const parts = target ? [target] : (anyOf ?? oneOf ?? allOf);
  if (!parts) return [own];
  return [...(own.properties ? [own] : []), ...parts.flatMap((part) => shapeOf(part, root))];
}

/** The shape of one member of an object or array. It is empty for a key that no alternative declares. */
export function memberShape(shape: Shape, key: string | number, root: JsonSchema): Shape {
  return shape.flatMap(({ properties, additionalProperties, patternProperties, prefixItems, items }) => {
    if (typeof key === "number") return shapeOf(prefixItems?.[key] ?? items, root);
    if (properties && Object.hasOwn(properties, key)) return shapeOf(properties[key], root);
    return shapeOf(additionalProperties ?? !!patternProperties, root);
  });
}

/** The JSON types that a shape allows. There are none where it allows anything. */
export function typesOf(shape: Shape): string[] {
  return shape.flatMap(
    (schema) => schema.type ?? (schema.enum ?? ("const" in schema ? [schema.const] : [])).map((item) => typeof item),
  );
}

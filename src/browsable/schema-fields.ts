import type { Route } from "../core/contracts/route.ts";
import { jsonSchemaOf, type StandardSchema } from "../core/contracts/schema.ts";
import { withoutFields } from "../schema/guarded.ts";
import { type JsonSchema, memberShape, type Shape, shapeOf } from "../values/json-schema.ts";

/** One member of an object schema. */
export interface Field {
  name: string;
  /** The member's own keywords, then those of its alternatives. */
  shape: Shape;
  root: JsonSchema;
  required?: boolean;
}

/** A whole schema less some paths, as a field without a name. One that cannot describe itself allows nothing. */
export function wholeOf(schema: StandardSchema | undefined, without: readonly string[] = []): Field {
  const whole = schema && jsonSchemaOf(schema, "input");
  const root = whole && withoutFields(whole, without);
  return { name: "", shape: root ? shapeOf(root, root) : [], root: root ?? {}, required: true };
}

/** The writable members of a schema. One that cannot describe itself, or is no single object, has none. */
export function fieldsOf(schema: StandardSchema | undefined): Field[] {
  return membersOf(wholeOf(schema));
}

/** The schemas of a route's query parameters, by name. */
export function paramsOf(route: Route | undefined): Record<string, JsonSchema> {
  return (route?.query && jsonSchemaOf(route.query, "input")?.properties) ?? {};
}

export function membersOf({ shape, root }: Field): Field[] {
  const [object, other] = shape.filter(({ properties }) => properties);
  if (!object || other) return [];
  return Object.entries(object.properties ?? {})
    .filter(([, schema]) => !schema.readOnly)
    .map(([name, schema]) => {
      const { title, description, default: fallback } = schema;
      const shape = [{ title, description, default: fallback }, ...shapeOf(schema, root)];
      return { name, shape, root, required: !!object.required?.includes(name) };
    });
}

/** What a list holds. A tuple holds nothing that rows could stand for. */
export function itemOf({ name, shape, root }: Field): Field {
  return { name, shape: keyword({ shape }, "prefixItems") ? [] : memberShape(shape, 0, root), root };
}

export function typesOf({ shape }: Field): string[] {
  return shape.flatMap(({ type }) => type ?? []);
}

export function keyword({ shape }: Pick<Field, "shape">, name: string): unknown {
  return shape.find((schema) => schema[name] !== undefined)?.[name];
}

/** The values that a field is limited to, each with its label. */
export function choicesOf({ shape }: Field): { key: unknown; label: string }[] {
  return shape.flatMap((schema) => {
    if ("const" in schema)
      return schema.const === null ? [] : { key: schema.const, label: `${schema.title ?? schema.const}` };
    const values = schema.enum ?? (`${schema.type}`.includes("boolean") ? [true, false] : []);
    return values.filter((key) => key !== null).map((key) => ({ key, label: `${key}` }));
  });
}

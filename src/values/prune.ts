import type { JsonSchema } from "./json-schema.ts";
import { memberShape, type Shape } from "./json-schema.ts";

/** Copies a value without the keys that its JSON Schema does not declare, at any depth. */
export function prune(value: unknown, shape: Shape, root: JsonSchema): unknown {
  if (Array.isArray(value)) return value.map((item, at) => prune(item, memberShape(shape, at, root), root));
  // ArkType describes "any object" as one with no properties.
  const declaresKeys = (schema: JsonSchema) =>
    schema.additionalProperties || Object.keys(schema.properties ?? {}).length;
  if (!value || typeof value !== "object" || !shape.some(declaresKeys)) return value;
  const object = value as Record<string, unknown>;
  // In a union, a key that only another alternative declares is undeclared too.
  const fitting = shape.filter(
    ({ required = [], properties = {} }) =>
      required.every((key) => key in object) &&
      Object.entries(properties).every(
        ([key, field]) =>
          object[key] === undefined || (field.enum ?? [field.const ?? object[key]]).includes(object[key]),
      ),
  );
  return Object.fromEntries(
    Object.entries(object).flatMap(([key, member]) => {
      const declared = memberShape(fitting.length ? fitting : shape, key, root);
      return declared.length ? [[key, prune(member, declared, root)]] : [];
    }),
  );
}

/** Whether a value that passed this schema may still hold undeclared keys. */
export function isOpen(schema: unknown): boolean {
  if (!schema || typeof schema !== "object") return false;
  return ("properties" in schema && !("additionalProperties" in schema)) || Object.values(schema).some(isOpen);
}

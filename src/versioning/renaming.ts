import type { SchemaIssue } from "../core/contracts/schema.ts";
import type { JsonSchema } from "../http/json-schema.ts";

/** A change of field names between two versions, as it applies to data, to errors and to a JSON Schema. */
export interface Renaming {
  up(data: unknown): unknown;
  down(data: unknown): unknown;
  issues(issues: readonly SchemaIssue[]): SchemaIssue[];
  schema(schema: JsonSchema | undefined): JsonSchema | undefined;
}

/** `renamed` maps old names to new. It covers the fields of an object, or of each object in a list. */
export function renaming(renamed: Record<string, string>): Renaming {
  const newer = new Map(Object.entries(renamed));
  const older = new Map([...newer].map(([before, now]) => [now, before]));
  const schema = (described: JsonSchema | undefined): JsonSchema | undefined => {
    if (described?.items) return { ...described, items: schema(described.items) };
    if (!described?.properties) return described;
    const properties = rename(described.properties, older) as JsonSchema["properties"];
    return { ...described, properties, required: described.required?.map((key) => older.get(key) ?? key) ?? [] };
  };
  return {
    up: (data) => rename(data, newer),
    down: (data) => rename(data, older),
    schema,
    issues: (issues) =>
      [...issues].map(({ message, code, path = [] }) => {
        const keys = [...path].map((step) => (typeof step === "object" ? step.key : step));
        const field = keys.findIndex((key) => typeof key === "string");
        return { message, code, path: keys.map((key, at) => (at === field && older.get(key as string)) || key) };
      }),
  };
}

function rename(given: unknown, names: Map<string, string>): unknown {
  if (!names.size || given instanceof Blob) return given;
  // A copy has no `toJSON` of the original's class, and would show what that hides.
  const { toJSON } = Object(given);
  const data = typeof toJSON === "function" ? toJSON.call(given) : given;
  if (Array.isArray(data)) return data.map((item) => rename(item, names));
  if (!data || typeof data !== "object") return data;
  // The other version's name for a field means nothing in this one, and must not overwrite it.
  const taken = new Set(names.values());
  const entries = Object.entries(data).filter(([key]) => names.has(key) || !taken.has(key));
  return Object.fromEntries(entries.map(([key, value]) => [names.get(key) ?? key, value]));
}

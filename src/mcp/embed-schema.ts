import { toJson } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";

/** A copy of a schema that can stand inside `holder`. If it has references, they lead to its `name` in `$defs` there. */
export function embedSchema({ $schema, $id, ...schema }: JsonSchema, holder: JsonSchema, name: string): JsonSchema {
  const text = toJson(schema);
  const moved = text.replaceAll('"$ref":"#', () => `"$ref":"#/$defs/${name}`);
  if (moved !== text) holder.$defs = { ...(holder.$defs as object), [name]: JSON.parse(moved) };
  const { $defs, ...own } = JSON.parse(moved) as JsonSchema;
  return own;
}

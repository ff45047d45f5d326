import type { Route } from "../core/contracts/route.ts";
import { sentJsonSchemaOf } from "../schema/schemas.ts";
import { toJson } from "../values/json.ts";
import { type JsonSchema, shapeOf } from "../values/json-schema.ts";
import { embedSchema } from "./embed-schema.ts";

export interface Output {
  outputSchema?: JsonSchema;
  /** The result stands under `result`, since the older revisions take only an object. */
  isWrapped?: boolean;
}

/** A client refuses a result that does not fit its schema, when the work is done. So there is none unless it is sure. */
export function outputOf({ response, responses = {}, successEnvelope }: Route, version: string | undefined): Output {
  const isSure = response && !successEnvelope && Object.keys(responses).every((status) => +status >= 400);
  const described = isSure && sentJsonSchemaOf(response.representation ?? response, "output", version);
  if (!described) return {};
  const root = withNothingRequired(described);
  const outputSchema: JsonSchema = { type: "object" };
  if (shapeOf(root, root).every(({ type }) => type === "object")) return { outputSchema: { ...root, ...outputSchema } };
  outputSchema.properties = { result: embedSchema(root, outputSchema, "result") };
  return { outputSchema, isWrapped: true };
}

/** `fields` leaves members out, and a 204 has none. Alternatives may then overlap, which `oneOf` would refuse. */
function withNothingRequired(schema: JsonSchema): JsonSchema {
  return JSON.parse(toJson(schema).replaceAll('"oneOf":[', '"anyOf":['), (key, value) =>
    key === "required" && Array.isArray(value) ? undefined : value,
  );
}

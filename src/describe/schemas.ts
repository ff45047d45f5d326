import type { JsonSchemaOptions, StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import type { JsonSchema } from "../http/json-schema.ts";

/** The description of a schema's response side. */
export function responseJsonSchemaOf(schema: TwoWaySchema): JsonSchema | undefined {
  return jsonSchemaOf(schema.representation ?? schema, "output");
}

/** Makes one of Restline's own schemas, which have one description for both directions. */
export function schemaOf(
  describe: (options: JsonSchemaOptions) => JsonSchema,
  validate: StandardSchema["~standard"]["validate"],
): StandardSchema {
  return {
    "~standard": { version: 1, vendor: "restline", validate, jsonSchema: { input: describe, output: describe } },
  };
}

import type { Context } from "../core/contracts/context.ts";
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

/** The same schema, with another way to validate. */
export function withValidate<Schema extends StandardSchema>(
  schema: Schema,
  validate: StandardSchema["~standard"]["validate"],
): Schema {
  return { ...schema, "~standard": { ...schema["~standard"], validate } };
}

/** The request that a schema is validating for. Restline passes it to each one. */
export function contextIn(options: Parameters<StandardSchema["~standard"]["validate"]>[1]): Context {
  return options?.libraryOptions?.ctx as Context;
}

import type { Context } from "../core/contracts/context.ts";
import type { JsonSchemaOptions, StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import type { JsonSchema } from "../values/json-schema.ts";

/** The description of a schema's response side. */
export function responseJsonSchemaOf(schema: TwoWaySchema): JsonSchema | undefined {
  return sentJsonSchemaOf(schema.representation ?? schema, "output");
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

/** A schema's description for a reader. A date and a `bigint` have no JSON Schema, but JSON carries both as text. */
export function sentJsonSchemaOf(
  schema: StandardSchema,
  side: "input" | "output",
  version?: string,
): JsonSchema | undefined {
  const time = { type: "string", format: "date-time" };
  const asText: Record<string, JsonSchema> = { date: time, bigint: { type: "string", format: "int64" } };
  return jsonSchemaOf(schema, side, {
    // What a resource expands is shown as another does in that version.
    version,
    override: (zod: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: JsonSchema }) =>
      Object.assign(zod.jsonSchema, asText[zod.zodSchema._zod.def.type]),
    overrideSchema: (valibot: { valibotSchema: { type: string } }) => asText[valibot.valibotSchema.type],
    fallback: (ark: { code: string; base: unknown }) => (ark.code === "date" ? time : ark.base),
  });
}

import type { Context } from "../core/contracts/context.ts";
import type { JsonSchemaOptions, StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";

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

/** What Restline's own schemas tell each other in `libraryOptions`. */
export interface Validation {
  ctx?: Context;
  /** The values come from a format that has only text. */
  text?: boolean;
  /** A query: each parameter must be known and have a value. */
  strict?: boolean;
  /** A body: a resource reads it, and will look up its related items. */
  byResource?: boolean;
  /** A body: the action will judge its field permissions. */
  judgedLater?: boolean;
  /** A body: the action will run the validators of its objects and lists, once it has what the caller cannot send. */
  rulesLater?: boolean;
  /** A body or a response: this is an older version's own schema. Relations and permissions are the newest one's. */
  olderVersion?: boolean;
  /** A body: it goes up to the newest version without the checks of the older ones. */
  unchecked?: boolean;
  /** A body: what the adapters so far have made of one that names no value. It is null where an `up` has failed on that. */
  blank?: unknown;
  /** A query: it is given what the adapters have made of one, and gives what the newest version's schema is to read. */
  onArrival?(query: Data): Data;
  /** A response: these fields and no others. */
  only?: ReadonlySet<string>;
  /** A response: all fields, whatever their permissions. It is checked, and never sent. */
  unguarded?: boolean;
}

type ValidateOptions = Parameters<StandardSchema["~standard"]["validate"]>[1];

export function validationIn(options: ValidateOptions): Validation {
  return options?.libraryOptions ?? {};
}

/** The options for a call of `validate`: those that were given, and more. */
export function validating(more: Validation, given?: ValidateOptions): ValidateOptions {
  return { libraryOptions: { ...given?.libraryOptions, ...more } };
}

/** The same schema, which always validates with these options. */
export function withValidation<Schema extends StandardSchema>(schema: Schema, more: Validation): Schema {
  return withValidate(schema, (value, options) => schema["~standard"].validate(value, validating(more, options)));
}

/** The request that a schema is validating for. Restline passes it to each one. */
export function contextIn(options: ValidateOptions): Context {
  return validationIn(options).ctx as Context;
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

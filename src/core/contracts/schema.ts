import type { JsonSchema } from "../../values/json-schema.ts";
import type { MaybePromise } from "./maybe-promise.ts";

/** The part of Standard Schema 1.1 and Standard JSON Schema that Restline uses (https://standardschema.dev). */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    /** Restline passes `libraryOptions: { ctx, text }`. `text` is true for a path, a query, a form and XML. */
    readonly validate: (
      value: unknown,
      options?: { readonly libraryOptions?: Record<string, unknown> | undefined },
    ) => MaybePromise<SchemaResult<Output>>;
    readonly jsonSchema?: Record<Side, (options: JsonSchemaOptions) => Record<string, unknown>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
  /** Not in the standard, but most libraries give one. */
  readonly code?: unknown;
}

/** A schema that checks responses otherwise than requests, as a serializer does, keeps that side here. */
export interface TwoWaySchema extends StandardSchema {
  readonly representation?: StandardSchema;
}

export interface RouteSchemas {
  params?: StandardSchema;
  query?: StandardSchema;
  /** Its keys are in lower case. Its output is `ctx.requestHeaders`. */
  headers?: StandardSchema;
  body?: StandardSchema;
  response?: TwoWaySchema;
  /** The schema of a `reply()` with each of these statuses, in the place of `response`. */
  responses?: Record<number, TwoWaySchema>;
}

export type InputOf<Schema> = Schema extends StandardSchema
  ? NonNullable<Schema["~standard"]["types"]>["input"]
  : never;
export type OutputOf<Schema> = Schema extends StandardSchema
  ? NonNullable<Schema["~standard"]["types"]>["output"]
  : never;
export type RepresentationOf<Schema> = Schema extends { representation: infer Response } ? Response : Schema;

type Side = "input" | "output";

export interface JsonSchemaOptions {
  readonly target: string;
  readonly libraryOptions?: Record<string, unknown> | undefined;
}

/** A schema's description of itself, or `undefined` where it has none or fails to give one. */
export function jsonSchemaOf(schema: StandardSchema, side: Side, more?: object): JsonSchema | undefined {
  // Zod, ArkType and Valibot, in that order, would otherwise give up on a whole schema over one `Date` in it.
  const libraryOptions = {
    unrepresentable: "any",
    fallback: (at: { base: unknown }) => at.base,
    errorMode: "ignore",
    ...more,
  };
  try {
    return schema["~standard"].jsonSchema?.[side]({ target: "draft-2020-12", libraryOptions });
  } catch {
    return undefined;
  }
}

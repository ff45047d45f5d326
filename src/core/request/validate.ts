import { shapeOf } from "../../values/json-schema.ts";
import type { Data } from "../../values/plain-data.ts";
import { isData } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { isOpen, prune } from "../../values/prune.ts";
import type { Context } from "../contracts/context.ts";
import { type FieldError, misuse, refuse } from "../contracts/errors.ts";
import { after, type MaybePromise } from "../contracts/maybe-promise.ts";
import {
  jsonSchemaOf,
  type SchemaIssue,
  type SchemaResult,
  type StandardSchema,
  type TwoWaySchema,
} from "../contracts/schema.ts";
import { jsonIn } from "./field-names.ts";

export type Check = (value: unknown, ctx: Context) => MaybePromise<unknown>;

/** Validates one part of a request, and gives the schema's output or refuses with every failing field. */
export function checkInput(
  ctx: Context,
  part: "params" | "query" | "headers" | "body",
  schema: StandardSchema,
  value: unknown,
  text?: boolean,
): MaybePromise<unknown> {
  return after(validate(schema, value, ctx, text), (result) => {
    if (!result.issues) return result.value;
    if (!text || part === "params" || !isData(value)) return refuseInput(ctx, part, result.issues);
    return retryConverted(schema, value, ctx, result.issues).then((retried) =>
      retried.issues ? refuseInput(ctx, part, retried.issues) : retried.value,
    );
  });
}

function refuseInput(ctx: Context, part: string, issues: readonly SchemaIssue[]): never {
  const errors = fieldErrors(issues.slice(0, ctx.policies.limits.fields));
  refuse(part === "body" ? 422 : 400, `invalid_${part}`, `Invalid ${part}: ${inShort(errors)}`, { errors });
}

/** Makes the function that cuts a result down to what a `response` schema declares. */
export function responseCheck(twoWay: TwoWaySchema): Check {
  const schema = twoWay.representation ?? twoWay;
  let cut: ((value: unknown) => unknown) | undefined;
  const cutDown = (result: SchemaResult<unknown>) => {
    if (result.issues) misuse(`The result does not fit its response schema: ${inShort(fieldErrors(result.issues))}`);
    if (!cut) {
      const root = jsonSchemaOf(schema, "output");
      const shape = root && isOpen(root) && shapeOf(root, root);
      cut = shape ? (data) => prune(data, shape, root) : (data) => data;
    }
    return cut(result.value);
  };
  return (value, ctx) => after(validateResult(schema, value, ctx), cutDown);
}

/** A Zod codec that decodes a body is given its decoded form back, and encodes it. */
export function validateResult(
  schema: StandardSchema,
  value: unknown,
  ctx: Context,
): MaybePromise<SchemaResult<unknown>> {
  const { encodeAsync } = schema as { encodeAsync?(value: unknown): Promise<unknown> };
  if (!encodeAsync) return validate(schema, value, ctx);
  return after(validate(schema, value, ctx), (result) =>
    result.issues
      ? encodeAsync.call(schema, value).then(
          (value) => ({ value }),
          () => result,
        )
      : result,
  );
}

export function validate(
  schema: StandardSchema,
  value: unknown,
  ctx: Context,
  text?: boolean,
): MaybePromise<SchemaResult<unknown>> {
  return schema["~standard"].validate(value, { libraryOptions: { ctx, text } });
}

/**
 * `?tag=5` may be a text, a list of one, a number or a list of one number. Only the schema knows, so it is asked again
 * with the fields that it refuses read in each of those ways.
 */
async function retryConverted(schema: StandardSchema, sent: Data, ctx: Context, first: readonly SchemaIssue[]) {
  const fieldOf = (issue: SchemaIssue) => keysOf(issue)[0] as string;
  const asList = (value: unknown) => [value].flat();
  const asJson = (value: unknown) =>
    // So many digits would be rounded.
    typeof value === "string" && !/^-?\d{16}/.test(value) ? jsonIn(value, ctx.policies.limits.depth) : value;
  let value = sent;
  let refused = first.map(fieldOf);
  for (const read of [asList, asJson, (value: unknown) => asList(value).map(asJson)]) {
    value = Object.fromEntries(
      Object.entries(value).map(([key, own]) => [key, refused.includes(key) ? read(sent[key]) : own]),
    );
    const result = await validate(schema, value, ctx, true);
    if (!result.issues) return result;
    refused = result.issues.map(fieldOf);
    if (!first.some((issue) => refused.includes(fieldOf(issue)))) return result;
  }
  return { issues: first.filter((issue) => refused.includes(fieldOf(issue))) };
}

function fieldErrors(issues: readonly SchemaIssue[]): FieldError[] {
  // Spread first: ArkType's lists are subclasses of Array, which `map` would keep.
  return [...issues].map((issue) => ({
    pointer: keysOf(issue).map(pointerTo).join(""),
    code: typeof issue.code === "string" ? issue.code : undefined,
    detail: issue.message,
  }));
}

export function keysOf({ path = [] }: SchemaIssue): string[] {
  return [...path].map((step) => String(typeof step === "object" ? step.key : step));
}

function inShort([first, ...rest]: FieldError[]): string {
  const place = first?.pointer ? `${first.pointer}: ` : "";
  const others = rest.length ? ` (and ${rest.length} more)` : "";
  return `${place}${first?.detail}${others}`;
}

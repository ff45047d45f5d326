import { shapeOf } from "../../http/json-schema.ts";
import { pointerTo } from "../../http/pointer.ts";
import { isOpen, prune } from "../../http/prune.ts";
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

export type Check = (value: unknown, ctx: Context) => MaybePromise<unknown>;

/** Validates one part of a request, and gives the schema's output or refuses with every failing field. */
export function checkInput(
  ctx: Context,
  part: "params" | "query" | "body",
  schema: StandardSchema,
  value: unknown,
  text?: boolean,
): MaybePromise<unknown> {
  let validated = validate(schema, value, ctx, text);
  if (text && part !== "params") {
    validated = after(validated, (first) => (first.issues ? retryAsLists(schema, value, ctx, first.issues) : first));
  }
  return after(validated, (result) => {
    if (!result.issues) return result.value;
    const errors = fieldErrors(result.issues.slice(0, ctx.policies.limits.fields));
    return refuse(part === "body" ? 422 : 400, `invalid_${part}`, `Invalid ${part}: ${inShort(errors)}`, { errors });
  });
}

/** Makes the function that cuts a result down to what a `response` schema declares. */
export function responseCheck(twoWay: TwoWaySchema): Check {
  const schema = twoWay.representation ?? twoWay;
  let cut: ((value: unknown) => unknown) | undefined;
  return (value, ctx) =>
    after(validate(schema, value, ctx), (result) => {
      if (result.issues) misuse(`The result does not fit its response schema: ${inShort(fieldErrors(result.issues))}`);
      if (!cut) {
        const root = jsonSchemaOf(schema, "output");
        const shape = root && isOpen(root) && shapeOf(root, root);
        cut = shape ? (data) => prune(data, shape, root) : (data) => data;
      }
      return cut(result.value);
    });
}

export function validate(
  schema: StandardSchema,
  value: unknown,
  ctx: Context,
  text?: boolean,
): MaybePromise<SchemaResult<unknown>> {
  return schema["~standard"].validate(value, { libraryOptions: { ctx, text } });
}

/** `?tag=a` may be a list of one. Only the schema knows, so it is asked again with its refused fields as lists. */
async function retryAsLists(schema: StandardSchema, value: unknown, ctx: Context, first: readonly SchemaIssue[]) {
  if (typeof value !== "object") return { issues: first };
  const fieldOf = (issue: SchemaIssue) => keysOf(issue)[0];
  const refused = new Set(first.map(fieldOf));
  const fields = Object.entries(value ?? {}).map(([key, sent]) => [key, refused.has(key) ? [sent].flat() : sent]);
  const second = await validate(schema, Object.fromEntries(fields), ctx, true);
  if (!second.issues) return second;
  const still = new Set(second.issues.map(fieldOf));
  const issues = first.filter((issue) => still.has(fieldOf(issue)));
  return issues.length ? { issues } : second;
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

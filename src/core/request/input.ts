import type { JsonSchema } from "../../values/json-schema.ts";
import type { Context } from "../contracts/context.ts";
import { refuse } from "../contracts/errors.ts";
import type { MaybePromise } from "../contracts/maybe-promise.ts";
import { after, attempt } from "../contracts/maybe-promise.ts";
import type { StandardSchema } from "../contracts/schema.ts";
import { jsonSchemaOf } from "../contracts/schema.ts";
import type { Step } from "./endpoint.ts";
import type { Exchange } from "./exchange.ts";
import { readNames } from "./field-names.ts";
import { checkInput, validate } from "./validate.ts";

/** The step that validates the path's parameters, the query or the request's headers, which are all text. */
export function validateText(part: "params" | "query" | "requestHeaders", schema: StandardSchema): Step {
  const { readsNames } = schema as ReadsNames;
  let root: JsonSchema | undefined;
  return (ctx) => {
    root ??= jsonSchemaOf(schema, "input") ?? {};
    const sent = ctx[part] ?? Object.fromEntries(ctx.request.headers);
    const named = readsNames ? sent : readNames(sent, root, ctx.policies.limits.depth);
    return after(checkInput(ctx, part === "requestHeaders" ? "headers" : part, schema, named, !readsNames), (value) => {
      // The route's handler is typed by this schema's output.
      ctx[part] = value as never;
    });
  };
}

/** A schema that is given its fields as they were sent. */
export interface ReadsNames {
  readsNames?: boolean;
}

/** The steps that parse the body and validate it. */
export function validateBody(schema: StandardSchema): Step[] {
  const check = (data: unknown, ctx: Exchange) => {
    const { usedParser: parser } = ctx;
    const sent = parser?.convert?.(data, schema, ctx) ?? data;
    return after(checkInput(ctx, "body", schema, sent, !!parser?.convert), noteBody, ctx);
  };
  const checkMissing = (mayBeMissing: boolean, ctx: Exchange) =>
    mayBeMissing ? check(undefined, ctx) : refuse(400, "missing_body", "This route needs a body.");
  return [
    (ctx) => ctx.data(),
    (ctx, data) => (data === undefined ? after(isOptional(schema, ctx), checkMissing, ctx) : check(data, ctx)),
  ];
}

function noteBody(body: unknown, ctx: Exchange): void {
  ctx.body = body;
}

/** A schema that takes anything at all, even a function, still asks for a body. */
export function isOptional(schema: StandardSchema, ctx?: Context): MaybePromise<boolean> {
  const takes = (value: unknown) => after(validate(schema, value, ctx as Context), ({ issues }) => !issues);
  return attempt(
    () => after(takes(undefined), (passed) => passed && after(takes(takes), (any) => !any)),
    () => false,
  );
}

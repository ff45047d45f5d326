import { refuse } from "../contracts/errors.ts";
import { after } from "../contracts/maybe-promise.ts";
import type { StandardSchema } from "../contracts/schema.ts";
import type { Step } from "./endpoint.ts";
import { checkInput } from "./validate.ts";

export function validateText(part: "params" | "query", schema: StandardSchema): Step {
  return (ctx) =>
    after(checkInput(ctx, part, schema, ctx[part], true), (value) => {
      // The route's handler is typed by this schema's output.
      ctx[part] = value as never;
    });
}

export function validateBody(schema: StandardSchema): Step {
  return async (ctx) => {
    const data = await ctx.data();
    if (data === undefined) refuse(400, "missing_body", "This route needs a body.");
    const { parser } = ctx;
    ctx.body = await checkInput(ctx, "body", schema, parser?.convert?.(data, schema, ctx) ?? data, !!parser?.convert);
  };
}

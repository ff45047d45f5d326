import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import type { Parser } from "../../core/contracts/policies.ts";
import { refuseSize } from "../../core/door.ts";
import { WHOLE_JSON } from "../../http/encode-request.ts";
import { partsOf } from "../multipart.ts";

const MULTIPART = "multipart/form-data";

/**
 * Reads a form that holds one file as `csv` would read that file, whatever type the browser gave it.
 * A form that spells out a list in its fields is left to the route's own parser of forms.
 */
export function uploadParser(csv: Parser): Parser {
  const passedOn = new WeakMap<Context, Parser>();
  return {
    mediaTypes: [MULTIPART],
    upload: true,
    explain: csv.explain,
    convert: (data, schema, ctx) => passedOn.get(ctx)?.convert?.(data, schema, ctx) ?? data,
    parse(bytes, mediaType, ctx) {
      const parts = [...partsOf(bytes, mediaType, ctx)].filter(({ content }) => content.length);
      const forms = ctx.policies.parsers.find(({ mediaTypes }) => mediaTypes.includes(MULTIPART));
      if (forms && parts.some(({ name }) => name === WHOLE_JSON || /^\[?\d/.test(name))) {
        passedOn.set(ctx, forms);
        return forms.parse(bytes, mediaType, ctx);
      }
      const [file, other] = parts;
      if (!file) refuse(400, "missing_body", "The form holds no file, or an empty one.");
      if (other) {
        const names = parts.slice(0, 5).map(({ name }) => `"${name.slice(0, 40)}"`);
        refuse(400, "malformed_body", `Upload one file and nothing else. The form has ${names.join(", ")}.`);
      }
      // All of it becomes data in memory, as a JSON body does.
      if (file.content.length > ctx.policies.limits.body) refuseSize(ctx, ctx.policies.limits.body);
      return csv.parse(file.content, file.mediaType, ctx);
    },
  };
}

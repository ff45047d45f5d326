import { refuse } from "../../core/contracts/errors.ts";
import type { Parser } from "../../core/contracts/policies.ts";
import { refuseSize } from "../../core/door.ts";
import { partsOf } from "../multipart.ts";

/** Reads a form that holds one file as `csv` would read that file, whatever type the browser gave it. */
export function uploadParser(csv: Parser): Parser {
  return {
    mediaTypes: ["multipart/form-data"],
    upload: true,
    explain: csv.explain,
    convert: csv.convert,
    parse(bytes, mediaType, ctx) {
      const parts = [...partsOf(bytes, mediaType, ctx)].filter(({ content }) => content.length);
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

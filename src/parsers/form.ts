import { refuse } from "../core/contracts/errors.ts";
import type { Parser } from "../core/contracts/policies.ts";
import { decodeText, parseUrlEncoded } from "../core/door.ts";
import { textConverter } from "./convert.ts";
import { decodeEscapes } from "./escapes.ts";

/**
 * Parses `application/x-www-form-urlencoded` into fields. A name that is repeated gives a list.
 *
 * @example
 * createApi({ parsers: [jsonParser(), formParser()] });
 */
export function formParser(): Parser {
  return {
    mediaTypes: ["application/x-www-form-urlencoded"],
    convert: textConverter("form"),
    parse(bytes, { params }, ctx) {
      const charset = params.get("charset");
      // A form escapes its line ends, so a bare one at the end was added by an editor.
      const text = decodeText(bytes, charset).trimEnd();
      // This is the type that curl sends unless it is told another.
      if (/^\s*[{[<]/.test(text)) {
        const type = text.trimStart()[0] === "<" ? "application/xml" : "application/json";
        refuse(400, "malformed_body", `The body is not a form, though it was sent as one. Set Content-Type: ${type}.`);
      }
      return parseUrlEncoded(text, ctx.policies.limits.fields, (part) => decodeEscapes(part, charset));
    },
  };
}

import { nestsDeeper, toJson } from "../../values/json.ts";
import { memoize } from "../../values/memoize.ts";
import { refuse } from "../contracts/errors.ts";
import type { Parser, Renderer } from "../contracts/policies.ts";
import { decodeText, refuseDepth, refuseEncoding, strictDecoder } from "./decode.ts";

/**
 * Parses `application/json` and every `+json` type. It is the default parser.
 *
 * @example
 * createApi({ parsers: [jsonParser(), formParser()] });
 */
export function jsonParser(): Parser {
  const decoderFor = memoize(strictDecoder);
  return {
    mediaTypes: ["application/json"],
    parse(bytes, { params }, ctx) {
      const text = decodeText(bytes, params.get("charset"), decoderFor);
      const { depth } = ctx.policies.limits;
      if (nestsDeeper(text, depth)) refuseDepth(depth);
      try {
        return JSON.parse(text);
      } catch (error) {
        // This is how UTF-16 and UTF-32 read when nothing declares them.
        if (text.includes("\0")) refuseEncoding("UTF-8 text");
        refuse(400, "malformed_body", `The body is not valid JSON: ${(error as Error).message}`);
      }
    },
  };
}

/**
 * Renders `application/json`. It is the default renderer.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), csvRenderer()] });
 */
export function jsonRenderer(): Renderer {
  return { format: "json", mediaType: "application/json", render: toJson };
}

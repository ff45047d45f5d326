import { refuse } from "../core/contracts/errors.ts";
import type { Parser } from "../core/contracts/policies.ts";
import { decodeText } from "../core/door.ts";
import { textConverter } from "./convert.ts";
import { readXml } from "./xml-reader.ts";

/**
 * Parses XML that holds data: elements and attributes become keys, and `<item>`s or repeated names become lists.
 * A DTD is refused, so no entity is ever expanded.
 *
 * @example
 * createApi({ parsers: [jsonParser(), xmlParser()] });
 */
export function xmlParser(): Parser {
  return {
    mediaTypes: ["application/xml", "text/xml"],
    convert: textConverter("xml"),
    parse(bytes, { params }, ctx) {
      // RFC 7303 §3.2: the byte-order mark, then the charset parameter, then the document's own declaration.
      const start = String.fromCharCode(...bytes.subarray(0, 200));
      const declared = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1];
      const unmarked = start.startsWith("<\0") ? "utf-16le" : start.startsWith("\0<") ? "utf-16be" : undefined;
      const charset = params.get("charset") ?? unmarked ?? declared;
      if (declared && /^utf-?16/i.test(charset ?? "")) {
        refuse(400, "invalid_encoding", `The body is declared as ${charset}, but is not. Declare its real encoding.`);
      }
      return readXml(decodeText(bytes, charset), ctx.policies.limits.depth);
    },
  };
}

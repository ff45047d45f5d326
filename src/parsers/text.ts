import type { Parser } from "../core/contracts/policies.ts";
import { decodeText } from "../core/door.ts";

/**
 * Gives a `text/plain` body, or one of other `mediaTypes`, as a string.
 *
 * @example
 * api.put("/notes/:id", { parsers: [textParser({ mediaTypes: ["text/markdown"] })] }, saveNote);
 */
export function textParser({ mediaTypes = ["text/plain"] }: { mediaTypes?: readonly string[] } = {}): Parser {
  return { mediaTypes, parse: (bytes, { params }) => decodeText(bytes, params.get("charset")) };
}

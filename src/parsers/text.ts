import type { Parser } from "../core/contracts/policies.ts";
import { decodeText, warnOfUnknownOptions } from "../core/door.ts";

/**
 * Gives a `text/plain` body, or one of other `mediaTypes`, as a string.
 *
 * @example
 * api.put("/notes/:id", { parsers: [textParser({ mediaTypes: ["text/markdown"] })] }, saveNote);
 */
export function textParser(options: { mediaTypes?: readonly string[] } = {}): Parser {
  warnOfUnknownOptions("textParser", options, ["mediaTypes"]);
  const { mediaTypes = ["text/plain"] } = options;
  return { mediaTypes, parse: (bytes, { params }) => decodeText(bytes, params.get("charset")) };
}

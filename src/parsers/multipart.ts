import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import type { Parser } from "../core/contracts/policies.ts";
import { checkFieldCount, decodeAs, decodeText, strictDecoder } from "../core/door.ts";
import { WHOLE_JSON } from "../http/encode-request.ts";
import { toFields } from "../http/fields.ts";
import { type MediaType, parseMediaType, syntaxOf } from "../http/media-type.ts";
import { memoize } from "../values/memoize.ts";
import { textConverter } from "./convert.ts";
import { dispositionParams, fileNameOf } from "./disposition.ts";
import type { JsonPart } from "./json-parts.ts";
import { noteJsonParts } from "./json-parts.ts";

type Bytes = Uint8Array<ArrayBuffer>;

interface Part {
  name: string;
  fileName: string | undefined;
  mediaType: MediaType;
  content: Bytes;
}

const CR = 13;
const LF = 10;
const DASH = 45;
const MOST_HEADER_BYTES = 8192;

/**
 * Parses `multipart/form-data` (RFC 7578) into strings and `File`s. A file input that was left empty is absent.
 *
 * @example
 * api.post("/photos", { parsers: [multipartParser()], body: PhotoInput }, savePhoto);
 */
export function multipartParser(): Parser {
  // `Request.formData()` differs between runtimes, has no limit on parts, and turns bad bytes into U+FFFD.
  return {
    mediaTypes: ["multipart/form-data"],
    upload: true,
    convert: textConverter("form"),
    parse(bytes, whole, ctx) {
      const { params } = whole;
      const { body } = ctx.policies.limits;
      const pairs: [string, string | File][] = [];
      const decoderFor = memoize(strictDecoder);
      const jsonParts: JsonPart[] = [];
      let textSize = 0;
      for (const { name, fileName, mediaType, content } of partsOf(bytes, whole, ctx)) {
        const { type, params: own } = mediaType;
        if (name === WHOLE_JSON || syntaxOf(type) === "application/json") {
          jsonParts.push({ name, isFile: fileName !== undefined, bytes: content, mediaType });
        }
        if (name === WHOLE_JSON) continue;
        if (fileName === undefined) {
          textSize += content.length;
          if (textSize > body)
            refuse(413, "content_too_large", `Send at most ${body} bytes in fields other than files.`);
          pairs.push([name, decodeText(content, own.get("charset") ?? params.get("charset"), decoderFor)]);
        } else if (fileName || content.length) {
          pairs.push([name, new File([content], fileName || "upload", { type: type || "application/octet-stream" })]);
        }
      }
      const read = toFields(pairs);
      noteJsonParts(read, jsonParts);
      return read;
    },
  };
}

export function* partsOf(bytes: Bytes, { params }: MediaType, ctx: Context): Generator<Part> {
  const boundary = params.get("boundary") || malformed("its Content-Type has no boundary. Let the client set it");
  const decoderFor = memoize(strictDecoder);
  let count = 0;
  for (const part of splitParts(bytes, boundary)) {
    checkFieldCount(++count, ctx.policies.limits.fields);
    yield readPart(part, decoderFor);
  }
}

/** The bytes between delimiters. The first delimiter's line end, CRLF or a bare LF, is taken for all of them. */
function* splitParts(bytes: Bytes, boundary: string): Generator<Bytes> {
  const delimiter = new TextEncoder().encode(`--${boundary}`);
  let start: number | undefined;
  let lineEnd = 0;
  for (let line = 0; line >= 0; line = bytes.indexOf(LF, line) + 1 || -1) {
    if (bytes[line] !== DASH || !delimiter.every((byte, at) => bytes[line + at] === byte)) continue;
    let after = line + delimiter.length;
    const isLast = bytes[after] === DASH && bytes[after + 1] === DASH;
    if (isLast) after += 2;
    while (bytes[after] === 32 || bytes[after] === 9) after++;
    if (bytes[after] !== CR && bytes[after] !== LF && after < bytes.length) continue;
    if (start !== undefined) yield bytes.subarray(start, line - lineEnd);
    if (isLast) return;
    lineEnd ||= bytes[after] === CR ? 2 : 1;
    start = after + lineEnd;
  }
  malformed(`it does not end with the boundary "${boundary.slice(0, 70)}"`);
}

function readPart(part: Bytes, decoderFor: typeof strictDecoder): Part {
  let end = 0;
  do end = part.indexOf(LF, end) + 1;
  while (end && end <= MOST_HEADER_BYTES && end < part.length && part[end] !== LF && part[end] !== CR);
  if (!end || end > MOST_HEADER_BYTES) malformed(`a part's headers do not end within ${MOST_HEADER_BYTES} bytes`);

  const head = decodeAs(part.subarray(0, end), "utf-8", decoderFor);
  const header = (name: string) => new RegExp(`^${name}:(.*)`, "im").exec(head)?.[1]?.trim() ?? "";
  if (!/^(7bit|8bit|binary)?$/i.test(header("content-transfer-encoding"))) {
    malformed("a part has a Content-Transfer-Encoding. Send its bytes as they are");
  }
  const params = dispositionParams(header("content-disposition"));
  // These three are all that a browser escapes in a name.
  for (const key of ["name", "filename"]) {
    const value = params.get(key);
    if (value) params.set(key, value.replace(/%(22|0D|0A)/g, decodeURIComponent));
  }
  return {
    name: params.get("name") ?? malformed("a part has no name in its Content-Disposition"),
    fileName: fileNameOf(params),
    mediaType: parseMediaType(header("content-type")),
    content: part.subarray(end + (part[end] === CR ? 2 : 1)),
  };
}

function malformed(reason: string): never {
  refuse(400, "malformed_body", `The body is not valid multipart: ${reason}.`);
}

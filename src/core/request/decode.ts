import { addField, type Fields } from "../../http/fields.ts";
import { placeOf } from "../../http/url.ts";
import { refuse } from "../contracts/errors.ts";

/** Decodes a body by its byte-order mark, else its declared charset, else as UTF-8. It never makes up a character. */
export function decodeText(
  bytes: Uint8Array,
  charset = "utf-8",
  decoderFor: typeof strictDecoder = strictDecoder,
): string {
  const marked = markedEncoding(bytes);
  return marked ? decodeAs(bytes, marked, decoderFor).slice(1) : decodeAs(bytes, charset, decoderFor);
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}

export function decodeAs(bytes: Uint8Array, encoding: string, decoderFor: typeof strictDecoder): string {
  const decoder = decoderFor(encoding);
  try {
    return decoder.decode(bytes);
  } catch {
    refuseEncoding(encoding);
  }
}

/** Making one is slow on Workers, so whoever decodes often memoizes this. */
export function strictDecoder(encoding: string): { decode(bytes: Uint8Array): string } {
  if (encoding === "utf-8") return strictUtf8();
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  } catch {
    refuse(415, "unsupported_charset", `The charset "${encoding}" is not supported. Send UTF-8.`);
  }
}

/** Deno decodes four times as fast where it may replace bad bytes, so only a text with a replacement is read strictly. */
function strictUtf8(): { decode(bytes: Uint8Array): string } {
  const lenient = new TextDecoder("utf-8", { ignoreBOM: true });
  return {
    decode(bytes) {
      const text = lenient.decode(bytes);
      return text.includes("\ufffd") ? new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes) : text;
    },
  };
}

export function refuseEncoding(encoding: string): never {
  refuse(400, "invalid_encoding", `The body is not valid ${encoding}. Send UTF-8, or declare its charset.`);
}

export function decodeComponent(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    refuse(400, "invalid_encoding", `"${text.slice(0, 40)}" is not valid percent-encoded UTF-8.`);
  }
}

/** Reads `a=1&b=2`. Unlike `URLSearchParams`, it refuses escapes that do not decode. */
export function parseUrlEncoded(text: string, most: number, decode: (part: string) => string = decodeEscapes): Fields {
  const fields: Fields = Object.create(null);
  const isEscaped = /[%+]/.test(text);
  let equals = -1;
  for (let count = 1, start = 0; start <= text.length; count++) {
    checkFieldCount(count, most);
    const end = placeOf(text, "&", start);
    // It may belong to a later pair, and is then not looked for again.
    if (equals < start) equals = placeOf(text, "=", start);
    const name = text.slice(start, Math.min(equals, end));
    const value = text.slice(equals + 1, end);
    if (isEscaped && end > start)
      addField(fields, decode(name.replaceAll("+", " ")), decode(value.replaceAll("+", " ")));
    else if (end > start) addField(fields, name, value);
    start = end + 1;
  }
  return fields;
}

function decodeEscapes(part: string): string {
  return part.replace(/(?:%[\da-f]{2})+/gi, decodeComponent);
}

export function checkFieldCount(count: number, most: number): void {
  if (count > most) refuse(400, "too_many_fields", `Send at most ${most} fields.`);
}

export function refuseDepth(most: number): never {
  refuse(400, "too_deep", `Nest the body at most ${most} levels deep.`);
}

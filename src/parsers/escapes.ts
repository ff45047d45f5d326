import { decodeAs, refuseEncoding, strictDecoder } from "../core/door.ts";
import { memoize } from "../values/memoize.ts";

/** Decodes the percent escapes of a text whose bytes are in `charset`. */
export function decodeEscapes(text: string, charset = "utf-8"): string {
  if (!text.includes("%")) return text;
  // An escape's bytes are never UTF-16, whatever the body around it is.
  if (/^utf-?(8|16)/i.test(charset)) return text.replace(/(?:%[\da-f]{2})+/gi, decodeUtf8);
  const decoderFor = memoize(strictDecoder);
  // In Shift_JIS and GBK, a character's second byte may stand unescaped, so all the ASCII around escapes is decoded too.
  return text.replace(/[ -~]+/g, (run) => {
    const binary = run.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    const bytes = new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
    return decodeAs(bytes, charset, decoderFor);
  });
}

function decodeUtf8(escapes: string): string {
  try {
    return decodeURIComponent(escapes);
  } catch {
    refuseEncoding("utf-8");
  }
}

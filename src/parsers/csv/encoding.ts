import { refuse } from "../../core/contracts/errors.ts";
import { decodeText } from "../../core/door.ts";

/** How the workbooks of Excel, old and new, and of LibreOffice begin. */
const WORKBOOK_STARTS = ["PK\x03\x04", "\xd0\xcf\x11\xe0"];

/** What text in Windows-1252 does not hold, and text in another encoding does when it is read as that. */
const FOREIGN = [
  // Controls, and signs that are letters in Central Europe or on a Mac.
  /[\x80-\x9f¤¦¨¬¯¸ƒˆ˜‡]|\p{L}[£¥§±¶¼½¾¿×÷†‰‹›‘‚„…•]\p{Ll}|\p{L}[¹³]\p{L}|\p{Ll}{2}[¹³]/u,
  // A capital inside a word: a Mac's accents, or UTF-8 among other bytes.
  /\p{Ll}[À-ÞŠŒŽŸ]|[ÂÃ][\xa0-\xbf]/u,
  // Whole words beyond ASCII: Cyrillic, Greek, Chinese and their like.
  /[^\0-\x7f]{5}|(?<![a-z])[^\0-\x7f]{3,}(?![a-z])/i,
];

/**
 * The text of a file that may say nothing of its encoding. Bytes that are not UTF-8 are in the `legacy` encoding, or
 * else in Windows-1252, as Excel saves them in the Americas and Western Europe, if they read as such text.
 */
export function textOfFile(bytes: Uint8Array, charset: string | undefined, legacy: string | undefined): string {
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  if (WORKBOOK_STARTS.includes(start)) {
    refuse(415, "unsupported_media_type", "This is a workbook or an archive. Save the sheet as CSV, and send that.");
  }
  if (start === "\xff\xfe\0\0" || start === "\0\0\xfe\xff") {
    refuse(415, "unsupported_charset", 'The charset "utf-32" is not supported. Send UTF-8.');
  }
  const unmarked = /^[^\0]\0[^\0]\0/.test(start) ? "utf-16le" : /^\0[^\0]\0/.test(start) ? "utf-16be" : undefined;
  const known = charset ?? unmarked;
  const isMarked = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(start);
  const text = known || isMarked ? decodeText(bytes, known) : (asUtf8(bytes) ?? asLegacy(bytes, legacy));
  // Some editors add a second mark, and DOS ended a file with Ctrl-Z.
  return text.slice(text[0] === "\uFEFF" ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
}

function asUtf8(bytes: Uint8Array): string | undefined {
  try {
    return decodeText(bytes);
  } catch {
    return undefined;
  }
}

function asLegacy(bytes: Uint8Array, legacy: string | undefined): string {
  const text = decodeText(bytes, legacy ?? "windows-1252");
  const at = legacy ? undefined : FOREIGN.map((sign) => text.search(sign)).find((found) => found >= 0);
  if (at === undefined) return text;
  const line = text.slice(0, at + 1).split(/\r\n?|\n/).length;
  const detail = `Line ${line} is neither UTF-8 nor Windows-1252. Save the file as "CSV UTF-8", or declare its charset.`;
  return refuse(400, "invalid_encoding", detail, { extensions: { line } });
}

// With the `u` flag a pair is one character, so this finds only a half that stands alone.
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Whether `text` can be written as UTF-8: it holds no half of a surrogate pair. */
export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

/** `text` with U+FFFD in the place of each half of a surrogate pair. */
export function toWellFormed(text: string): string {
  return isWellFormed(text) ? text : text.replace(new RegExp(LONE_SURROGATE, "gu"), "\uFFFD");
}

// What a writer and a reader of CSV must agree on, so that an export loads again as it was.

/** Text that a spreadsheet would run, and such text behind apostrophes, which could not be told from a guarded one. */
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

/** Puts an apostrophe before text that a spreadsheet would run as a formula. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text;
}

/** Text without what editors add unseen: spaces around it, and accents as characters of their own. */
export function tidy(text: string): string {
  return /[^\0-\u02ff]/.test(text) ? text.trim().normalize() : text.trim();
}

/** Semicolons and tabs count, since some spreadsheets split on them. Text that is not tidy is kept by its quotes. */
export function needsQuotes(text: string): boolean {
  return /[",;\t\r\n]/.test(text) || tidy(text) !== text;
}

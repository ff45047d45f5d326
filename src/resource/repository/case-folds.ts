/** Each pair is one more nested call in SQL, and SQLite before 3.46 parses only about twenty. */
const MOST_PAIRS = 16;

/**
 * How to search for `term` in any letter case. SQLite's `lower` knows only A to Z, so the other letters of the term
 * are listed in `pairs`, to be replaced one by one. `fold` does to a text what `lower` and those replacements do.
 */
export function caseFolds(term: string): { pairs: Map<string, string>; fold(text: string): string } {
  const pairs = new Map<string, string>();
  for (const letter of new Set(term.match(/\P{ASCII}/gu))) {
    const upper = letter.toUpperCase();
    const lower = ([...upper].length > 1 ? letter : upper).toLowerCase();
    // Greek has a second small sigma, for the end of a word.
    for (const form of [letter, upper, lower === "σ" ? "ς" : letter]) {
      if (form !== lower && /^\P{ASCII}$/u.test(form) && pairs.size < MOST_PAIRS) pairs.set(form, lower);
    }
  }
  const fold = (text: string) =>
    text.replace(/[A-Z]+|\P{ASCII}/gu, (found) => (found < "\x80" ? found.toLowerCase() : (pairs.get(found) ?? found)));
  return { pairs, fold };
}

/** What `fold` does, in SQL. `lowered` is the text after `lower`, and `char` the function for a code point. */
export function foldedSql(lowered: string, term: string, char: string): string {
  const points = (text: string) => [...text].map((letter) => `${char}(${letter.codePointAt(0)})`).join("||");
  let sql = lowered;
  for (const [from, to] of caseFolds(term).pairs) sql = `replace(${sql},${points(from)},${points(to)})`;
  return sql;
}

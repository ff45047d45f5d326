/** Markup that is safe to put into a page as it is. */
export class Html {
  declare readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }
}

/**
 * A template tag that escapes every value but the results of other `html` templates. Lists are joined, and `null`,
 * `undefined` and `false` give nothing. Put values in text or in quoted attributes, never in a script or a style.
 *
 * @example
 * html`<ul>${books.map((book) => html`<li title="${book.author}">${book.title}</li>`)}</ul>`;
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  return new Html(strings.reduce((text, next, at) => text + markupOf(values[at - 1]) + next));
}

function markupOf(value: unknown): string {
  if (value instanceof Html) return value.text;
  if (Array.isArray(value)) return value.map(markupOf).join("");
  if (value === null || value === undefined || value === false) return "";
  const names: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;", "'": "&#39;" };
  return String(value).replace(/[<>&"']/g, (char) => names[char] as string);
}

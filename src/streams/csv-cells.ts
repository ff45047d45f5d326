import { guardFormula, needsQuotes } from "../values/csv.ts";
import { asJsonData, toJson } from "../values/json.ts";

/** What the schema says of a column's texts, where they need care to be read back as they were. */
export interface TextRules {
  /** They are numbers, so a minus starts no formula. */
  numeric?: boolean;
  /** The column holds any JSON, so the text `5` must not look like the number. */
  untyped?: boolean;
  /** A cell with nothing in it is null or missing, so an empty text is written in quotes. */
  quotesEmpty?: boolean;
}

/** Most text: it starts with a letter or a digit, ends in no space, and holds nothing to quote. */
const PLAIN = /^\w(?:[ !#-+\--:<-~]*[!#-+\--:<-~])?$/;

export function cellOf(value: unknown, rules: TextRules): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "string") return textCell(value, rules);
  if (typeof value === "number") return Number.isFinite(value) ? `${value}` : "";
  if (typeof value === "boolean" || typeof value === "bigint") return `${value}`;
  const data = asJsonData(value);
  return data && typeof data === "object" ? quoted(toJson(data)) : cellOf(data, rules);
}

export function headingOf(name: string): string {
  return quoted(guardFormula(name));
}

function textCell(text: string, { numeric, untyped, quotesEmpty }: TextRules): string {
  if (untyped && isJson(text)) return quoted(toJson(text));
  if (PLAIN.test(text) || (numeric && /^-\d+(\.\d+)?$/.test(text))) return text;
  return text === "" && quotesEmpty ? '""' : quoted(guardFormula(text));
}

function quoted(text: string): string {
  return needsQuotes(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function isJson(text: string): boolean {
  if (!/^\s*([-\d"[{]|true|false|null)/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

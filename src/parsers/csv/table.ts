import { refuse } from "../../core/contracts/errors.ts";
import { needsQuotes, tidy, unguardFormula } from "../../values/csv.ts";
import type { Fields } from "./fields.ts";
import { type CsvRecord, isFilled, recordsOf, refuseLine } from "./records.ts";

export const SEPARATORS = [",", ";", "\t", "|"] as const;

/** The rows of titles and notes that may stand above a header. */
const MOST_ROWS_ABOVE = 30;

export interface Table {
  separator: string;
  headerLine: number;
  headings: string[];
  /** A cell with nothing in it is `undefined`. */
  rows: { line: number; cells: (string | undefined)[] }[];
}

/** Finds the table in a file: its separator, its header, and the rows below that. */
export function tableOf(file: string, fields: Fields, given: string | undefined, mostCells: number): Table {
  // Excel's own way to name the separator. Its line stays, so that the others keep their numbers.
  const [hint = "", named] = /^"?sep=([,;\t|])"?(?=[\r\n])/i.exec(file) ?? [];
  const text = file.slice(hint.length);
  const stated = named ?? given;
  const starts = (stated ? [stated] : SEPARATORS).map((each) => startOf(text, each, fields, mostCells));
  const { separator, above, header } = starts.reduce((best, each) => (each.score > best.score ? each : best));
  if (!header) refuse(400, "missing_body", "The file is empty. Send a header and at least one row.");
  if (header.flaw) refuseLine(header.line, header.flaw);
  const headings = header.cells.map(headingOf);
  checkAbove(above, header);

  // Where every cell has quotes they say nothing. Elsewhere they keep a text exactly as it is.
  const quotesAreExact = header.cells.every((cell, at) => !header.quoted[at] || needsQuotes(tidy(cell)));
  const width = headings.findLastIndex(Boolean) + 1;
  const rows: Table["rows"] = [];
  for (const { line, cells, quoted, flaw } of recordsOf(text, separator, mostCells)) {
    if (line <= header.line) continue;
    if (flaw) refuseLine(line, flaw);
    if (width > 1 && !cells.some(isFilled)) continue;
    if (cells.length < width || cells.slice(headings.length).some(isFilled)) {
      const advice =
        cells.length < width ? "Keep the separators of empty cells." : "Quote a cell that holds a separator.";
      refuseLine(line, `The header has ${width} cells, and this row ${cells.length}. ${advice}`);
    }
    if (headings.every((heading, at) => heading === (cells[at] ?? ""))) refuseLine(line, "The header comes again.");
    if (rows.length >= fields.mostRows) {
      const detail = `Send at most ${fields.mostRows} rows in one file. Line ${line} is one more.`;
      refuse(422, "invalid_body", detail, { errors: [{ pointer: "", code: "too_many_items", detail, line }] });
    }
    const textOf = (cell: string, at: number) => (quotesAreExact && quoted[at] ? cell : tidy(cell) || undefined);
    rows.push({ line, cells: cells.map(textOf) });
  }
  return { separator, headerLine: header.line, headings, rows };
}

/** The header is the first of the rows that name the most fields. With none to go by, it is the first of the widest. */
function startOf(text: string, separator: string, fields: Fields, mostCells: number) {
  const records: CsvRecord[] = [];
  for (const record of recordsOf(text, separator, mostCells)) {
    if (records.push(record) > MOST_ROWS_ABOVE) break;
  }
  const known = records.map(({ cells }) => new Set(cells.map(headingOf).filter(fields.declared)).size);
  // A title is one cell, and a header without a schema is the first row with more.
  const widths = records.map(({ cells }) => cells.filter(isFilled).length);
  const most = Math.max(0, ...known);
  const isTitled = widths[0] === 1 && widths[1] !== undefined && (records[1] as CsvRecord).line > 2;
  const at = most ? known.indexOf(most) : Number(isTitled && (widths[1] as number) > 1);
  const header = records[at];
  const evenRows = records.filter(({ cells, flaw }) => !flaw && cells.length === header?.cells.length).length;
  // Known names count most, then a header that is split at all, then rows as wide as it, then its width.
  const score = ((most * 2 + Number((widths[at] ?? 0) > 1)) * 100 + evenRows) * mostCells + (widths[at] ?? 0);
  return { separator, above: records.slice(0, at), header, score };
}

/** A sort can carry the header down among the rows, and those above it must not be lost as if they were a title. */
function checkAbove(above: readonly CsvRecord[], header: CsvRecord): void {
  const width = header.cells.filter(isFilled).length;
  const last = above.at(-1);
  if (last?.line === header.line - 1 && last.cells.filter(isFilled).length > width / 2) {
    refuseLine(last.line, `This row stands above the header. Move it below, or put an empty row between the two.`);
  }
}

function headingOf(cell: string): string {
  return unguardFormula(tidy(cell));
}

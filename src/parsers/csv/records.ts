import { refuse } from "../../core/contracts/errors.ts";

/** One row of a file. A line break in quotes makes it longer than one line. */
export interface CsvRecord {
  /** Where it starts, counted from 1. */
  line: number;
  cells: string[];
  /** For each cell, whether it stood in quotes. */
  quoted: boolean[];
  /** Why it cannot be read. Such a record is the last. */
  flaw?: string;
}

/** Reads RFC 4180 with any line ends, and with spaces around a quoted cell. Rows with nothing in them are left out. */
export function* recordsOf(text: string, separator: string, mostCells: number): Generator<CsvRecord> {
  const spaces = separator === "\t" ? / */y : /[ \t]*/y;
  const afterSpaces = (from: number) => {
    spaces.lastIndex = from;
    spaces.test(text);
    return spaces.lastIndex;
  };
  const endsCell = (at: number) =>
    at >= text.length || text[at] === separator || text[at] === "\n" || text[at] === "\r";

  for (let at = 0, line = 1; at < text.length; line++) {
    const record: CsvRecord = { line, cells: [], quoted: [] };
    do {
      const start = afterSpaces(at);
      const isQuoted = text[start] === '"';
      let cell: string;
      if (isQuoted) {
        const end = closingQuote(text, start);
        at = end < 0 ? end : afterSpaces(end + 1);
        if (end < 0 || !endsCell(at)) {
          const flaw =
            end < 0 ? "A quote is never closed." : 'Text follows a closing quote. Write a quote in a cell as "".';
          return yield { ...record, line, flaw };
        }
        cell = text.slice(start + 1, end).replaceAll('""', '"');
        line += cell.match(/\r\n?|\n/g)?.length ?? 0;
      } else {
        at = start;
        while (!endsCell(at)) at++;
        cell = text.slice(start, at);
      }
      // Excel pads rows with empty cells, up to the last column that was ever formatted.
      if (record.cells.length < mostCells) {
        record.cells.push(cell);
        record.quoted.push(isQuoted);
      } else if (cell) return yield { ...record, flaw: `A row may have at most ${mostCells} cells.` };
    } while (text[at++] === separator);
    if (text[at - 1] === "\r" && text[at] === "\n") at++;
    // A lone "" is how a table of one column writes an empty cell.
    if (record.cells.some(isFilled) || (record.cells.length === 1 && record.quoted[0])) yield record;
  }
}

export function isFilled(cell: string): boolean {
  return /\S/.test(cell);
}

export function refuseLine(line: number, reason: string): never {
  refuse(400, "malformed_body", `The body is not valid CSV. Line ${line}: ${reason}`, { extensions: { line } });
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

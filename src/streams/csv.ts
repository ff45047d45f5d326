import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import { filterItem, warnOfUnknownOptions } from "../core/door.ts";
import { toWellFormed } from "../values/unicode.ts";
import { cellOf, headingOf } from "./csv-cells.ts";
import { type Column, columnFinder, mayHaveAnyField, undeclaredColumns } from "./csv-columns.ts";
import { type Framing, streamItems } from "./item-stream.ts";

// Keys can be users' data. Without these bounds a table could grow with the square of its data.
const MAX_CELLS_PER_VALUE = 20;
const MAX_SPARSE_CELLS = 1_000_000;

/**
 * Renders `text/csv` (RFC 4180): a row for each item of a list, a page or an async iterable, and a column for each
 * field of its schema, with nested objects as `address.city`. `bom` adds the byte-order mark by which Excel knows UTF-8.
 *
 * Without a schema the columns are the keys of the rows. An object whose column name is over 100 characters is then one
 * cell, and a table of over a million cells, under 5% of them filled, is a 406.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), csvRenderer()] });
 */
export function csvRenderer(options: { bom?: boolean } = {}): Renderer {
  warnOfUnknownOptions("csvRenderer", options, ["bom"]);
  const { bom = false } = options;
  const mark = bom ? "\uFEFF" : "";
  const declaredColumns = columnFinder();
  return {
    format: "csv",
    mediaType: "text/csv",
    envelope: false,
    async render(data, ctx, { status }) {
      const list = ctx.route?.list && status < 300 ? ctx.route.list.rows(data) : data;
      const rows = Array.isArray(list) ? list : [list];
      const columns = columnsFor(rows, await declaredColumns(ctx, status, false));
      const lines = columns.length ? rows.map((row) => lineOf(row, columns)) : [];
      return mark + toWellFormed(headerOf(columns) + lines.join(""));
    },
    async stream(items, ctx, head) {
      const declared = await declaredColumns(ctx, head.status, true);
      const known =
        "inPages" in items && mayHaveAnyField(ctx) ? await rowsWithEachColumn(items, declared, ctx) : undefined;
      return streamItems(items, ctx, head, tableFraming(declared, mark, known));
    },
  };
}

function columnsFor(rows: readonly unknown[], declared: readonly Column[]): Column[] {
  const { columns: others, values } = undeclaredColumns(rows, declared);
  demandDense(rows.length * others.length, values);
  return [...declared, ...others];
}

function demandDense(cells: number, values: number): void {
  if (cells > Math.max(MAX_SPARSE_CELLS, values * MAX_CELLS_PER_VALUE)) {
    refuse(406, "not_acceptable", "These rows share too few keys to make a table. Ask for another format.");
  }
}

/** The header goes out first. Where no schema gives it, all pages are read for it, and the rows that add to it are kept. */
async function rowsWithEachColumn(
  pages: AsyncIterable<unknown>,
  declared: readonly Column[],
  ctx: Context,
): Promise<unknown[]> {
  const [names, kept] = [new Set<string>(), [] as unknown[]];
  const total = { rows: 0, values: 0 };
  for await (const page of pages) {
    for (const row of (await filterItem(ctx, page)) as unknown[]) {
      const { columns, values } = undeclaredColumns([row], declared);
      if (columns.some(({ name }) => !names.has(name))) kept.push(row);
      for (const { name } of columns) names.add(name);
      total.rows++;
      total.values += values;
    }
    demandDense(total.rows * names.size, total.values);
  }
  return kept;
}

/** A table has no place for a problem, so a failure breaks its stream. `known` are rows that have all its columns. */
function tableFraming(declared: readonly Column[], mark: string, known?: readonly unknown[]): Framing {
  let columns: readonly Column[] | undefined;
  let wholeKeys = new Set<string | undefined>();
  let firstPage: readonly unknown[] | undefined;
  return {
    preview(rows) {
      if (!columns) firstPage = known ?? rows;
    },
    item(row) {
      if (!columns) {
        columns = columnsFor(firstPage ?? [row], declared);
        firstPage = undefined;
        wholeKeys = new Set(declared.map(({ path }) => path[0]));
        return mark + headerOf(columns) + lineOf(row, columns);
      }
      const isDeclared = declared.length > 0 && Object.keys(row ?? {}).every((key) => wholeKeys.has(key));
      const [late] = isDeclared ? [] : undeclaredColumns([row], declared).columns.filter(isMissingIn(columns, row));
      if (late)
        throw new Error(`A row has "${late.name}", and the header has gone without it. Declare it in "response".`);
      return lineOf(row, columns);
    },
    closing: () => (columns ? "" : mark + headerOf(declared)),
  };
}

function isMissingIn(columns: readonly Column[], row: unknown): (column: Column) => boolean {
  return (column) => !columns.some(({ name }) => name === column.name) && cellOf(column.valueIn(row), column) !== "";
}

function headerOf(columns: readonly Column[]): string {
  return columns.length ? `${columns.map(({ name }) => headingOf(name)).join(",") || '""'}\r\n` : "";
}

function lineOf(row: unknown, columns: readonly Column[]): string {
  let line = "";
  let separator = "";
  for (const column of columns) {
    line += separator + cellOf(column.valueIn(row), column);
    separator = ",";
  }
  // A line with nothing on it would be skipped by most readers.
  return `${line || '""'}\r\n`;
}

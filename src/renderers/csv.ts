import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import { responseJsonSchemaOf } from "../schema/schemas.ts";
import { asJsonData } from "../values/json.ts";
import type { Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf } from "../values/json-schema.ts";
import { toWellFormed } from "../values/unicode.ts";

// Keys can be users' data. Without these bounds a table could grow with the square of its data.
const MAX_CELLS_PER_VALUE = 20;
const MAX_SPARSE_CELLS = 1_000_000;
const MAX_PREFIX_LENGTH = 100;

/**
 * Renders `text/csv` (RFC 4180): a row for each item of a list or page, and a column for each key, with nested
 * objects as `address.city`. `bom` adds the byte-order mark by which Excel knows UTF-8.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), csvRenderer()] });
 */
export function csvRenderer({ bom = false }: { bom?: boolean } = {}): Renderer {
  return {
    format: "csv",
    mediaType: "text/csv",
    envelope: false,
    render(data, ctx, { status }) {
      const { route } = ctx;
      const list = route?.list && status < 300 ? route.list.rows(data) : data;
      const rows = (Array.isArray(list) ? list : [list]).map((row) => new Map(cellsOf(row, "")));
      const columns = rows.length ? [...new Set(rows.flatMap((row) => [...row.keys()]))] : declaredColumns(ctx);
      const values = rows.reduce((sum, row) => sum + row.size, 0);
      if (rows.length * columns.length > Math.max(MAX_SPARSE_CELLS, values * MAX_CELLS_PER_VALUE)) {
        refuse(406, "not_acceptable", "These rows share too few keys to make a table. Ask for another format.");
      }
      const lines = [columns, ...rows.map((row) => columns.map((column) => row.get(column)))];
      // A line with nothing on it would be skipped by most readers.
      const text = columns.length ? lines.map((line) => `${line.map(field).join(",") || '""'}\r\n`).join("") : "";
      return (bom ? "\uFEFF" : "") + toWellFormed(text);
    },
  };
}

/** The header of a table with no rows. */
function declaredColumns({ route, query }: Context): string[] {
  const schema = route?.list?.item ?? route?.response;
  const root = (schema && responseJsonSchemaOf(schema)) ?? {};
  const columnsIn = (shape: Shape, prefix: string): string[] =>
    shape
      .flatMap(({ properties = {} }) => Object.keys(properties))
      .flatMap((name) => {
        const inner =
          prefix.length > MAX_PREFIX_LENGTH / 4 ? [] : columnsIn(memberShape(shape, name, root), `${prefix}${name}.`);
        return inner.length ? inner : [prefix + name];
      });
  const whole = shapeOf(root, root);
  const columns = [...new Set(columnsIn(route?.list?.item ? whole : memberShape(whole, 0, root), ""))];
  const chosen = route?.list && Array.isArray(query.fields) ? query.fields : undefined;
  return columns.filter((column) => chosen?.includes(column.split(".")[0] as string) ?? true);
}

function cellsOf(value: unknown, column: string): [string, unknown][] {
  const isLeaf = !value || typeof value !== "object" || Array.isArray(value) || "toJSON" in value;
  if (isLeaf || column.length > MAX_PREFIX_LENGTH) {
    return [[column || "value", typeof value === "bigint" ? value : asJsonData(value)]];
  }
  return Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .flatMap(([key, member]) => cellsOf(member, column ? `${column}.${key}` : key));
}

function field(value: unknown): string {
  if (value === null || value === undefined) return "";
  let text = typeof value === "object" ? JSON.stringify(value) : `${value}`;
  // A spreadsheet would run these as formulas. Numbers are not text, so -5 stays a number.
  if (typeof value === "string" && /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/.test(text)) text = `'${text}`;
  // Semicolons and tabs are quoted too, since some spreadsheets split on them.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { Parser } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { checkOptionNames, strictDecoder } from "../../core/door.ts";
import { clockOf, type DateOrder } from "./dates.ts";
import { textOfFile } from "./encoding.ts";
import { type Fields, fieldsOf } from "./fields.ts";
import { itemsOf, sourcesOf } from "./items.ts";
import type { DecimalMark } from "./numbers.ts";
import { type Places, withPlaces } from "./places.ts";
import { SEPARATORS, tableOf } from "./table.ts";
import { uploadParser } from "./upload.ts";

export interface CsvOptions {
  /** Default: whichever fits the header. */
  separator?: "," | ";" | "\t" | "|";
  /** Settles `1,234`. Default: what the rest of the column shows. */
  decimalMark?: DecimalMark;
  /** Settles `03/04/2026`. Default: what the rest of the column shows. */
  dateOrder?: DateOrder;
  /** The zone of times that have no offset, such as `Europe/Oslo`. Default: they are refused. */
  timeZone?: string;
  /** The encoding of files that declare none and are not UTF-8. Default: Windows-1252, where the text reads as that. */
  encoding?: string;
  /** Columns to pass over. Any other that the schema lacks is refused. */
  ignoreColumns?: readonly string[];
}

const OPTION_NAMES = ["separator", "decimalMark", "dateOrder", "timeZone", "encoding", "ignoreColumns"];

/** Windows labels a `.csv` file as Excel's own, and older programs have their own names for the type. */
const MEDIA_TYPES = [
  "text/csv",
  "text/tab-separated-values",
  "application/vnd.ms-excel",
  "application/csv",
  "text/x-csv",
  "text/comma-separated-values",
];

/**
 * Parses a spreadsheet, sent as the body or as an uploaded file, into a list of objects with the types that the route's
 * schema asks for. It reads files as people save them, refuses what is ambiguous, and names a line and column in errors.
 *
 * - It also takes `text/tab-separated-values`, Windows' `application/vnd.ms-excel`, and Excel's `sep=` line.
 * - Spaces around a cell are removed and accents are composed (NFC). A cell in quotes is kept exactly, unless the
 *   header has quotes that it does not need.
 * - A list is JSON or a single item, and an object is columns such as `address.city`.
 * - It refuses a row of the wrong length, a last row that totals the others, a two-digit year, a currency sign, and a
 *   long number that a spreadsheet has rounded to `1.23457E+11`.
 * - A route for one item takes a file of one row. Without a `body` schema, `ctx.data()` gives rows of text.
 *
 * @example
 * api.post("/books/import", { parsers: [csvParser()], body: z.array(Book) }, (ctx) => saveAll(ctx.body));
 */
export function csvParser(options: CsvOptions = {}): Parser {
  checkOptions(options);
  const { separator, decimalMark, dateOrder, timeZone, encoding, ignoreColumns = [] } = options;
  const described = new WeakMap<Route, Map<string | undefined, Fields>>();
  const places = new WeakMap<Context, Places>();

  function fieldsFor({ route, version }: Context): Fields {
    const byVersion = (route && described.get(route)) ?? new Map<string | undefined, Fields>();
    const fields = byVersion.get(version) ?? fieldsOf(route, version, ignoreColumns);
    if (route) described.set(route, byVersion.set(version, fields));
    return fields;
  }

  const parser: Parser = {
    mediaTypes: MEDIA_TYPES,
    // The values have their types already. With this, a schema that describes none is told that they came as text.
    convert: (data) => data,
    parse(bytes, { params }, ctx) {
      const { depth, fields: most } = ctx.policies.limits;
      const fields = fieldsFor(ctx);
      const { isSingle } = fields;
      const table = tableOf(textOfFile(bytes, params.get("charset"), encoding), fields, separator, most);
      if (isSingle && table.rows.length !== 1) {
        refuse(422, "invalid_body", `This route takes one item, and the file has ${table.rows.length} rows.`);
      }
      const sources = sourcesOf(table, fields);
      places.set(ctx, { lines: table.rows.map(({ line }) => line), sources, isSingle });
      const clock = timeZone ? clockOf(timeZone) : undefined;
      const items = itemsOf(table, sources, fields, { decimalMark, dateOrder, clock, depth }, most);
      return isSingle ? items[0] : items;
    },
    explain(problem, ctx) {
      const known = places.get(ctx);
      return known ? withPlaces(problem, known) : problem;
    },
    takeOver: (type, ctx) => (type === "multipart/form-data" && fieldsFor(ctx).isList ? upload : undefined),
  };
  const upload = uploadParser(parser);
  return parser;
}

function checkOptions(options: CsvOptions): void {
  checkOptionNames(options, OPTION_NAMES);
  const choices = { separator: SEPARATORS, decimalMark: [".", ","], dateOrder: ["dmy", "mdy"] };
  for (const [name, offered] of Object.entries<readonly unknown[]>(choices)) {
    const value = options[name as keyof CsvOptions];
    if (value !== undefined && !offered.includes(value)) misuse(`Set "${name}" to one of ${JSON.stringify(offered)}.`);
  }
  if (!Array.isArray(options.ignoreColumns ?? [])) misuse('Set "ignoreColumns" to a list of names.');
  // Each throws for a name that the runtime does not know.
  if (options.timeZone !== undefined) clockOf(options.timeZone);
  if (options.encoding !== undefined) strictDecoder(options.encoding);
}

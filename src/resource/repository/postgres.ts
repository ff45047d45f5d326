import type { SqlValue } from "../../storage/sql.ts";
import { toJson } from "../../values/json.ts";
import { comparable } from "../../values/plain-data.ts";
import { caseFolds, foldedSql } from "./case-folds.ts";
import type { Bind, TableColumn } from "./column-types/rules.ts";
import type { Dialect, Given } from "./dialect.ts";
import { describeFromCatalog } from "./postgres-catalog.ts";
import { findInLabelOrder } from "./postgres-enums.ts";
import { qualified, quote } from "./postgres-types.ts";
import type { AnyRow, Comparison } from "./repository.ts";
import { isPosition } from "./repository.ts";
import { NOT_KEPT } from "./sql-checks.ts";
import type { Table } from "./sql-table.ts";
import { exactly } from "./times.ts";

export const POSTGRES: Dialect = {
  isInteractive: true,
  unlimited: "ALL",
  unplanned: (placeholder) => placeholder,
  quote,
  selected: (name, column) => column.rules.postgres.selected?.(name, column) ?? `${name}::text`,
  read: (stored, column) => column.rules.postgres.read(stored as string, column),
  param: (value) => value as SqlValue,
  compare,
  isNull: (name, { rules }) => rules.postgres.isNull?.(name) ?? `${name} IS NULL`,
  order(name, column, { descending, as }, mayBeNull) {
    const operand = column.rules.postgres.ordered?.(name, column, as) ?? name;
    const nulls = descending ? " NULLS LAST" : " NULLS FIRST";
    return operand + (descending ? " DESC" : "") + (mayBeNull ? nulls : "");
  },
  given,
  listOf: (results, order) => `json_agg(ARRAY[${results}] ORDER BY ${order})::text`,
  demandingRow(insert) {
    const check = `SELECT (CASE WHEN count(*) > 0 THEN '1' ELSE '${NOT_KEPT}' END)::int AS passed FROM restline_new`;
    return `WITH restline_new AS (${insert}) SELECT restline_new.* FROM (${check}) AS checked LEFT JOIN restline_new ON TRUE WHERE checked.passed = 1`;
  },
  describe: describeFromCatalog,
  findInOrder: findInLabelOrder,
};

/** As the name of a type, each of these means the built-in one, and not the row of a table that has it too. */
const BUILT_IN =
  /^(bit|bool|box|bytea|char|cidr|circle|date|inet|internal|interval|jsonb?|jsonpath|line|lseg|money|name|numeric|oid|path|point|polygon|record|text|tid|time(stamp)?(tz)?|trigger|unknown|uuid|varchar|void|xml|cid|xid|any|\w*range|(int|float)\d)$/;

/** The table's own row type turns JSON into the type of each column, whatever that is. */
function given(table: Table, columns: readonly TableColumn[], rows: readonly AnyRow[], bind: Bind): Given {
  const named = rows.map((row) => Object.fromEntries(columns.map((column) => [column.name, written(column, row)])));
  const filled = `jsonb_populate_recordset(${emptyRowOf(table)}, ${bind(toJson(named))}::text::jsonb)`;
  const own = columns.map(({ name }, at) => `${quote(name)} AS given_${at}`);
  return { from: `(SELECT ${own} FROM ${filled}) AS given`, at: (column) => `given.given_${columns.indexOf(column)}` };
}

function written(column: TableColumn, row: AnyRow): unknown {
  const value = row[column.field] ?? null;
  return value === null ? null : (column.rules.postgres.written?.(value, column) ?? value);
}

/** A row of nulls. Given null in its place, Postgres would check the domain of each column that a write leaves out. */
function emptyRowOf(table: Table): string {
  const type = qualified(table);
  if (!table.schema && BUILT_IN.test(table.name)) return `(SELECT restline_row FROM ${type} AS restline_row LIMIT 0)`;
  return `ROW((NULL::${type}).*)::${type}`;
}

function compare(name: string, column: TableColumn, comparison: Comparison, bind: Bind): string {
  const { op, value, as = value instanceof Date ? "time" : undefined } = comparison;
  const { isValue, isText, postgres } = column.rules;
  if (postgres.comparison) return postgres.comparison(name, column, comparison, bind);
  const texts = (op === "in" ? (value as unknown[]) : [value])
    .filter(isValue)
    .map((each) => `${comparable(exactly(each))}`)
    .filter((text) => !text.includes("\0"));
  if (op === "contains") return isText && texts[0] !== undefined ? containing(name, texts[0], bind) : "FALSE";
  const test = { op, as, texts: texts.filter(postgres.isLiteral ?? (() => true)), isPosition: isPosition(comparison) };
  return (test.texts.length ? postgres.compare?.(name, column, test, bind) : undefined) ?? "FALSE";
}

function containing(name: string, term: string, bind: Bind): string {
  const folded = foldedSql(`lower(${name}::text COLLATE "C")`, term, "chr");
  return `strpos(${folded}, ${bind(caseFolds(term).fold(term))}::text) > 0`;
}

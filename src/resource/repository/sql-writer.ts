import type { Condition } from "../../core/contracts/condition.ts";
import { SqlText } from "../../schema/columns.ts";
import type { SqlValue, Statement, StoredRow } from "../../storage/sql.ts";
import { isDecimal } from "../../values/decimal.ts";
import type { Bind, TableColumn } from "./column-types/rules.ts";
import type { Dialect } from "./dialect.ts";
import type { Engine, JoinedQuery } from "./engine.ts";
import { COUNTED, Count, engineOf, Subquery } from "./engine.ts";
import { checkValue } from "./query-rows.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";
import { countColumn, countComparison, countSql } from "./sql-count.ts";
import type { Table } from "./sql-table.ts";

/** A table in one statement, under its own name or an alias. */
export interface Source {
  table: Table;
  name: string;
  joined?: JoinedQuery["joined"];
}

export interface SqlEngine extends Engine {
  table: Table;
}

export function tableBehind(repository: object): Table {
  return (engineOf<SqlEngine>(repository) as SqlEngine).table;
}

/** Writes the parts of one statement, and gathers their values. */
export class SqlWriter {
  readonly dialect: Dialect;
  readonly #values: SqlValue[] = [];
  #aliases = 0;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  readonly bind: Bind = (value) => {
    this.#values.push(value);
    return "?";
  };

  statement(sql: string): Statement {
    return { sql, values: this.#values };
  }

  source(table: Table, joined?: Source["joined"]): Source {
    const { quote } = this.dialect;
    return { table, name: table.schema ? `${quote(table.schema)}.${quote(table.name)}` : quote(table.name), joined };
  }

  /** A table may be related to itself, so each subquery has a name of its own. */
  aliased(repository: object): Source & { from: string } {
    const { table, name } = this.source(tableBehind(repository));
    const alias = `related_${++this.#aliases}`;
    return { table, name: alias, from: `${name} AS ${alias}` };
  }

  /** With its table, so that a column named `value` or `type` is not taken for one of json_each. */
  column({ name }: Source, column: TableColumn): string {
    return `${name}.${this.dialect.quote(column.name)}`;
  }

  /** The list of results: every column, and each joined field. */
  results(source: Source): string {
    const { quote, selected } = this.dialect;
    const { table, name, joined } = source;
    let results = table.texts.get(name);
    if (!results) {
      results = table.columns
        .map((each) => `${selected(this.column(source, each), each)} AS ${quote(each.name)}`)
        .join(", ");
      table.texts.set(name, results);
    }
    for (const field in joined) results += `, ${this.#field(source, field, selected)} AS ${quote(field)}`;
    return results;
  }

  order(source: Source, orders: readonly Order[]): string {
    const terms = orders.map((order) => {
      const column = columnIn(source, order.field);
      const mayBeNull = !!source.joined?.[order.field] || (column.nullable !== false && !column.isKey);
      return this.dialect.order(this.#field(source, order.field), column, order, mayBeNull);
    });
    return terms.join();
  }

  where(source: Source, condition: Condition): string {
    if (typeof condition === "boolean") return condition ? "TRUE" : "FALSE";
    // A comparison with null is neither true nor false in SQL, and NOT would leave it so.
    if ("not" in condition) return `(${this.where(source, condition.not)}) IS NOT TRUE`;
    if ("field" in condition) return this.#comparison(source, condition);
    const isAll = "and" in condition;
    const neutral = isAll ? "TRUE" : "FALSE";
    const parts: string[] = [];
    for (const part of isAll ? condition.and : condition.or) {
      const sql = this.where(source, part);
      if (sql !== neutral) parts.push(sql);
    }
    return parts.length ? joinByHalves(parts, isAll ? "AND" : "OR") : neutral;
  }

  #comparison(source: Source, comparison: Comparison): string {
    checkValue(comparison);
    const { field, op, value } = comparison;
    const join = source.joined?.[field];
    if (join && !(join instanceof Count)) return this.where(source, onJoined(join, comparison));
    if (value instanceof Count) return this.where({ ...source, joined: { [COUNTED]: value } }, value.how.test ?? true);
    if (join) return countComparison(() => this.#field(source, field), comparison);
    const column = source.table.column(field);
    const name = this.column(source, column);
    if (value instanceof Subquery) {
      const inner = this.aliased(value.repository);
      return `${name} IN (SELECT ${this.#field(inner, value.field)} FROM ${inner.from} WHERE ${this.where(inner, value.where)})`;
    }
    const isNull = () => this.dialect.isNull(name, column);
    // In the first form an index can serve it, as a cursor needs.
    if (op === "ne" && value === null && isNull() === `${name} IS NULL`) return `${name} IS NOT NULL`;
    if (op === "eq" && value instanceof SqlText) return `${name} = ${value.sql}`;
    if (op === "ne") return this.where(source, { not: { ...comparison, op: "eq" } });
    if (value === null) return op === "eq" ? isNull() : "FALSE";
    const sql = this.dialect.compare(name, column, forColumn(column, comparison), this.bind);
    return op === "in" && (value as unknown[]).includes(null) ? `(${sql} OR ${isNull()})` : sql;
  }

  /** A column, or the subquery that gives a joined field. */
  #field(source: Source, field: string, wrap = (name: string, _: TableColumn) => name): string {
    const join = source.joined?.[field];
    const column = columnIn(source, field);
    if (!join) return wrap(this.column(source, column), column);
    if (join instanceof Count) return countSql(this, source, join);
    const inner = this.aliased(join.repository);
    const isOwn = `${this.#field(inner, join.key)} = ${this.#field(source, join.from)}`;
    return `(SELECT ${this.#field(inner, join.field, wrap)} FROM ${inner.from} WHERE ${isOwn} AND ${this.where(inner, join.where)})`;
  }
}

export function readRows(
  dialect: Dialect,
  source: Pick<Source, "table" | "joined">,
  stored: readonly StoredRow[] = [],
): AnyRow[] {
  return stored.map((row) => readRow(dialect, source, row));
}

/** The fields of the key alone, which can be read where a whole row cannot. */
export function readKey(dialect: Dialect, table: Table, stored: StoredRow): AnyRow {
  return readRow(dialect, { table: { ...table, columns: table.keys.map(table.column) } }, stored);
}

export function readRow(dialect: Dialect, source: Pick<Source, "table" | "joined">, stored: StoredRow): AnyRow {
  const row: AnyRow = {};
  for (const column of source.table.columns) row[column.field] = readValue(dialect, column, stored[column.name]);
  for (const field in source.joined) row[field] = readValue(dialect, columnIn(source, field), stored[field]);
  return row;
}

export function readValue(dialect: Dialect, column: TableColumn, stored: unknown): unknown {
  return stored === null || stored === undefined ? null : dialect.read(stored, column);
}

function columnIn({ table, joined }: Pick<Source, "table" | "joined">, field: string): TableColumn {
  const join = joined?.[field];
  if (join instanceof Count) return countColumn(field);
  return join ? tableBehind(join.repository).column(join.field) : table.column(field);
}

/** A comparison of a joined field, as one of the rows that it is taken from. It is null where there is no such row. */
function onJoined(join: NonNullable<Source["joined"]>[string], comparison: Comparison): Condition {
  const isNull = comparison.value === null && comparison.op === "eq";
  const inner: Comparison = { ...comparison, field: join.field, op: isNull ? "ne" : comparison.op };
  const among: Condition = {
    field: join.from,
    op: "in",
    value: new Subquery(join.repository, join.key, { and: [join.where, inner] }),
  };
  return isNull ? { not: among } : among;
}

/** A field that is shown as a decimal has text for its values, also where its column holds numbers. */
function forColumn({ rules }: TableColumn, comparison: Comparison): Comparison {
  if (comparison.as !== "decimal" || rules.isText) return comparison;
  const asNumber = (value: unknown) => {
    if (typeof value !== "string" || !isDecimal(value)) return value;
    return /^-?\d+$/.test(value) ? BigInt(value) : Number(value);
  };
  const { value } = comparison;
  return { ...comparison, value: Array.isArray(value) ? value.map(asNumber) : asNumber(value) };
}

/** D1 allows an expression only 100 levels. */
function joinByHalves(parts: string[], word: string): string {
  if (parts.length === 1) return parts[0] as string;
  const half = Math.floor(parts.length / 2);
  return `(${joinByHalves(parts.slice(0, half), word)} ${word} ${joinByHalves(parts.slice(half), word)})`;
}

import type { Condition } from "../../core/contracts/condition.ts";
import type { Column } from "../../schema/columns.ts";
import type { SqlValue, Statement, StoredRow } from "../../storage/sql.ts";
import type { Bind, Dialect } from "./dialect.ts";
import type { Engine, JoinedQuery } from "./engine.ts";
import { engineOf, Subquery } from "./engine.ts";
import { checkValue } from "./query-rows.ts";
import type { AnyRow, Comparison, Order } from "./repository.ts";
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
    const names = table.schema ? [table.schema, table.name] : [table.name];
    return { table, name: names.map(this.dialect.quote).join("."), joined };
  }

  /** The list of results: every column, and each joined field. */
  results(source: Source): string {
    const { table, name, joined = {} } = source;
    const own = table.columns.map((column) => `${this.#selected(name, column)} AS ${this.dialect.quote(column.name)}`);
    const others = Object.keys(joined).map(
      (field) =>
        `${this.#field(source, field, (...given) => this.dialect.selected(...given))} AS ${this.dialect.quote(field)}`,
    );
    return [...own, ...others].join(", ");
  }

  order(source: Source, order: Order): string {
    const column = columnIn(source, order.field);
    const mayBeNull =
      !!source.joined?.[order.field] || (column.nullable !== false && !source.table.keys.includes(column.field));
    return this.dialect.order(this.#field(source, order.field), column, order, mayBeNull);
  }

  where(source: Source, condition: Condition): string {
    if (typeof condition === "boolean") return condition ? "TRUE" : "FALSE";
    // A comparison with null is neither true nor false in SQL, and NOT would leave it so.
    if ("not" in condition) return `(${this.where(source, condition.not)}) IS NOT TRUE`;
    if ("field" in condition) return this.#comparison(source, condition);
    const isAll = "and" in condition;
    const neutral = isAll ? "TRUE" : "FALSE";
    const parts = (isAll ? condition.and : condition.or)
      .map((part) => this.where(source, part))
      .filter((part) => part !== neutral);
    return parts.length ? joinByHalves(parts, isAll ? "AND" : "OR") : neutral;
  }

  #comparison(source: Source, comparison: Comparison): string {
    checkValue(comparison);
    const { field, op, value } = comparison;
    const join = source.joined?.[field];
    if (join) {
      // A joined field is null where there is no such row.
      const among = (where: Condition): Condition => ({
        field: join.from,
        op: "in",
        value: new Subquery(join.repository, join.key, { and: [join.where, where] }),
      });
      const isNull = value === null && op === "eq";
      const own = among({ ...comparison, field: join.field, op: isNull ? "ne" : op });
      return this.where(source, isNull ? { not: own } : own);
    }
    const column = source.table.column(field);
    // With its table, so that a column named `value` or `type` is not taken for one of json_each.
    const name = this.#field(source, field);
    if (value instanceof Subquery) {
      const inner = this.#aliased(value.repository);
      return `${name} IN (SELECT ${this.#field(inner, value.field)} FROM ${inner.from} WHERE ${this.where(inner, value.where)})`;
    }
    // In this form an index can serve it, as a cursor needs.
    if (op === "ne" && value === null && column.type !== "json") return `${name} IS NOT NULL`;
    if (op === "ne") return this.where(source, { not: { ...comparison, op: "eq" } });
    if (value === null) return op === "eq" ? this.dialect.isNull(name, column) : "FALSE";
    const sql = this.dialect.compare(name, column, comparison, this.bind);
    return op === "in" && (value as unknown[]).includes(null)
      ? `(${sql} OR ${this.dialect.isNull(name, column)})`
      : sql;
  }

  #selected(table: string, column: Column): string {
    return this.dialect.selected(`${table}.${this.dialect.quote(column.name)}`, column);
  }

  /** A column, or the subquery that gives a joined field. */
  #field(source: Source, field: string, wrap = (name: string, _: Column) => name): string {
    const join = source.joined?.[field];
    const column = columnIn(source, field);
    if (!join) return wrap(`${source.name}.${this.dialect.quote(column.name)}`, column);
    const inner = this.#aliased(join.repository);
    const isOwn = `${this.#field(inner, join.key)} = ${this.#field(source, join.from)}`;
    return `(SELECT ${this.#field(inner, join.field, wrap)} FROM ${inner.from} WHERE ${isOwn} AND ${this.where(inner, join.where)})`;
  }

  /** A table may be related to itself, so each subquery has a name of its own. */
  #aliased(repository: object): Source & { from: string } {
    const { table, name } = this.source(tableBehind(repository));
    const alias = `related_${++this.#aliases}`;
    return { table, name: alias, from: `${name} AS ${alias}` };
  }
}

export function readRow(dialect: Dialect, source: Pick<Source, "table" | "joined">, stored: StoredRow): AnyRow {
  const row: AnyRow = {};
  for (const column of source.table.columns) row[column.field] = dialect.read(column, stored[column.name] ?? null);
  for (const field in source.joined) row[field] = dialect.read(columnIn(source, field), stored[field] ?? null);
  return row;
}

function columnIn({ table, joined }: Pick<Source, "table" | "joined">, field: string): Column {
  const join = joined?.[field];
  return join ? tableBehind(join.repository).column(join.field) : table.column(field);
}

/** D1 allows an expression only 100 levels. */
function joinByHalves(parts: string[], word: string): string {
  if (parts.length === 1) return parts[0] as string;
  const half = Math.floor(parts.length / 2);
  return `(${joinByHalves(parts.slice(0, half), word)} ${word} ${joinByHalves(parts.slice(half), word)})`;
}

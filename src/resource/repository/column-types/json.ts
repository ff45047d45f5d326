import { misuse } from "../../../core/contracts/errors.ts";
import { toJson } from "../../../values/json.ts";
import type { Comparison } from "../repository.ts";
import { arrayComparison, arrayRefusal, arrayRounding, arraySelected, readItems } from "./arrays.ts";
import { significantDigits } from "./decimal.ts";
import type { Bind, TableColumn, TypeRules } from "./rules.ts";

/** Any JSON value. In Postgres that covers arrays, whose column then has an `item`. */
export const JSON_VALUE: TypeRules = {
  shownAs: "any",
  holds: ["string", "integer", "number", "boolean", "array", "object"],
  drizzle: /(Jsonb?|Array)$/,
  isValue: () => true,
  refusal: (value, { item }) => item && arrayRefusal(value, item),
  rounding: (value: unknown, { item }: TableColumn) => item && arrayRounding(value, item),
  sqlite: {
    selected: (name) => name,
    read: (stored, { field }) => (typeof stored === "string" ? parseExactly(stored, field) : stored),
    written: toJson,
    comparison: compareInSqlite,
    isNull: (name) => `ifnull(${name}, 'null') = 'null'`,
    isSame: (name, written) => `ifnull(json(${name}), 'null') = ifnull(json(${written}), 'null')`,
  },
  postgres: {
    selected: (name, { item }) => `to_json(${item ? arraySelected(name, item) : name})::text`,
    read: (text, { field, item }) => (item ? readItems(JSON.parse(text), item) : parseExactly(text, field)),
    comparison: compareInPostgres,
    isNull: (name) => `coalesce(to_jsonb(${name}), 'null') = 'null'`,
  },
};

/** A rounded number would be sent as if it were the stored one, and the next write would store it. */
function parseExactly(json: string, field: string): unknown {
  const literals = /\d{16}/.test(json) ? (json.match(/"(?:[^"\\]|\\.)*"|[-+.\deE]+/g) ?? []) : [];
  const rounded = literals.find(
    (literal) => /^-?\d{16,}$/.test(literal) && significantDigits(`${Number(literal)}`) !== significantDigits(literal),
  );
  if (rounded) {
    misuse(`The JSON in "${field}" holds ${rounded}, which a number cannot hold exactly. Store it as a string.`);
  }
  return JSON.parse(json);
}

function compareInSqlite(name: string, _: TableColumn, { op, value }: Comparison, bind: Bind): string {
  if (op !== "eq" && op !== "contains") return "FALSE";
  const text = toJson(value);
  if (op === "contains") return `(${bind(text)} ->> '$') IN (SELECT atom FROM json_each(${name}))`;
  // Most often the text is the same, which spares the trees: each of their nodes holds its whole path.
  const isSameText = `${name} = ${bind(text)}`;
  // The same data has many spellings, so the two trees are compared: in equal ones every node comes twice.
  const nodes = "SELECT fullkey, atom, iif(type = 'real', 'integer', type) AS kind FROM json_tree";
  const lone = `SELECT 1 FROM (${nodes}(${name}) UNION ALL ${nodes}(${bind(text)})) GROUP BY fullkey, atom, kind HAVING count(*) = 1`;
  return `CASE WHEN ${isSameText} THEN 1 ELSE NOT EXISTS (${lone}) END`;
}

function compareInPostgres(
  name: string,
  { item, sqlType }: TableColumn,
  { op, value }: Comparison,
  bind: Bind,
): string {
  if (op !== "eq" && op !== "contains") return "FALSE";
  const [sign, whole] = op === "eq" ? ["=", value] : ["@>", [value]];
  const asArray = item && arrayComparison(name, item, sign, whole, bind);
  return asArray ?? `${sqlType === "jsonb" ? name : `to_jsonb(${name})`} ${sign} ${bind(toJson(whole))}::text::jsonb`;
}

import { parseInt64 } from "../../../values/int64.ts";
import { EXACT_DIGITS, plainDigits, significantDigits, tooManyPlaces } from "./decimal.ts";
import { isNumber, spareNumber } from "./integers.ts";
import { compareAs } from "./postgres-test.ts";
import type { Bind, TableColumn, Test, TypeRules } from "./rules.ts";

/** No float of 32 bits needs more digits than this to be told from the next. */
const SINGLE_DIGITS = 9;

export const REAL: TypeRules = {
  shownAs: "number",
  holds: ["integer", "number"],
  drizzle: /(Real|DoublePrecision|NumericNumber)$/,
  isValue: isNumber,
  rounding(given: number | bigint, column: TableColumn) {
    const value = Number(given);
    if (column.sqlType !== "real") return tooManyPlaces(plainDigits(value), column);
    return asSingle(value) === value ? undefined : "Has more digits than are kept. Send at most 6.";
  },
  spare: (at, column) => (column.sqlType === "real" ? -(2 ** 20) - at : spareNumber(at, column)),
  sqlite: { read: (stored) => (typeof stored === "string" && parseInt64(stored) ? Number(stored) : stored) },
  postgres: { read: Number, compare, ordered: operand },
};

/** The column itself, where its own order is that of the numbers that are read from it. */
function operand(name: string, column: TableColumn): string {
  if (column.sqlType === "real" || isShortNumeric(column)) return name;
  return column.sqlType ? `${name}::float8` : `${name}::text::float8`;
}

/** 0.1 in 32 bits is not 0.1 in 64, so a value that such a column could have shown is compared in 32. */
function compare(name: string, column: TableColumn, test: Test, bind: Bind): string {
  const isSingle = column.sqlType === "real" && test.texts.every(mayBeSingle);
  const type = isSingle ? "float4" : isShortNumeric(column) ? "numeric" : "float8";
  return compareAs(operand(name, column), type, test, bind);
}

function isShortNumeric({ sqlType, digits = Infinity }: TableColumn): boolean {
  return sqlType === "numeric" && digits <= EXACT_DIGITS;
}

function mayBeSingle(text: string): boolean {
  const single = Math.fround(Number(text));
  const isInRange = Number.isFinite(single) && (single !== 0 || Number(text) === 0);
  return isInRange && significantDigits(text).length <= SINGLE_DIGITS;
}

/** What Postgres gives back from a `real`: the fewest digits that name the same 32 bits. */
function asSingle(value: number): number {
  const single = Math.fround(value);
  for (let digits = 1; digits < SINGLE_DIGITS; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return Number(single.toPrecision(SINGLE_DIGITS));
}

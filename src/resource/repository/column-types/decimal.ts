import { isDecimal } from "../../../values/decimal.ts";
import { parseInt64 } from "../../../values/int64.ts";
import { compareNumbers, spareNumber } from "./integers.ts";
import type { Refusal, TableColumn, TypeRules } from "./rules.ts";

/** A float of 64 bits holds any number of this many digits. */
export const EXACT_DIGITS = 15;

export const DECIMAL: TypeRules = {
  shownAs: "decimal",
  holds: ["string"],
  drizzle: /(Numeric|BigIntString)$/,
  isValue: (value) => typeof value === "string",
  isText: true,
  refusal,
  spare: (at, column) => `${spareNumber(at, column)}`,
  sqlite: { read: (stored) => (typeof stored === "number" ? plainDigits(stored) : `${stored}`), isNumericText: true },
  postgres: { read: (text) => text, isLiteral: isDecimal, compare: compareNumbers },
};

/** Postgres rounds to the column's scale, and SQLite makes a float of what goes into a `NUMERIC` column. */
function refusal(value: unknown, column: TableColumn): Refusal | undefined {
  if (typeof value !== "string") return undefined;
  const message = tooManyPlaces(value, column);
  if (message) return ["places", message];
  const isRounded =
    column.sqlType === "NUMERIC" && significantDigits(value).length > EXACT_DIGITS && parseInt64(value) === undefined;
  return isRounded ? ["digits", `Must have at most ${EXACT_DIGITS} digits.`] : undefined;
}

export function tooManyPlaces(text: string, { places }: TableColumn): string | undefined {
  const isRounded = places !== undefined && /[1-9]/.test(/\.(\d+)$/.exec(text)?.[1]?.slice(places) ?? "");
  return isRounded ? `Must have at most ${places} digits after the point.` : undefined;
}

/** The digits of a number's text, without the zeros at either end. */
export function significantDigits(text: string): string {
  const digits = text.replace(/e.*|\D/gi, "").replace(/^0+/, "");
  return digits.slice(0, [...digits].findLastIndex((digit) => digit !== "0") + 1);
}

/** A number's text with no exponent. */
export function plainDigits(value: number): string {
  const [, sign, first = "", rest = "", exponent] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(`${value}`) ?? [];
  if (!exponent) return `${value}`;
  const power = Number(exponent);
  return sign + (power > 0 ? first + rest.padEnd(power, "0") : `0.${"0".repeat(-power - 1)}${first}${rest}`);
}

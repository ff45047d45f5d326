import { parseInt64 } from "../../../values/int64.ts";
import { compareAs } from "./postgres-test.ts";
import type { Bind, Refusal, TableColumn, Test, TypeRules } from "./rules.ts";

const LARGEST_SMALLINT = 32_767;
/** Past any usual value, and within 32 bits. */
const FIRST_SPARE = 1_000_000_000;

export const INTEGER: TypeRules = {
  shownAs: "integer",
  holds: ["integer", "number"],
  drizzle: /(Integer|SmallInt|Serial|53)$/,
  isValue: isNumber,
  refusal,
  spare: spareNumber,
  sqlite: { read: (stored) => (typeof stored === "string" ? readLarge(stored) : stored) },
  postgres: {
    read: (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : readLarge(text)),
    compare: compareNumbers,
  },
};

export const BIGINT: TypeRules = {
  shownAs: "int64",
  holds: ["string", "integer"],
  drizzle: /(64|NumericBigInt)$/,
  isValue: isNumber,
  refusal,
  spare: spareNumber,
  sqlite: { read: readBigint },
  postgres: { read: readBigint, compare: compareNumbers },
};

export function isNumber(value: unknown): boolean {
  return typeof value === "bigint" || Number.isFinite(value);
}

export function spareNumber(at: number, { sqlType, digits, places = 0 }: TableColumn): number {
  if (sqlType === "smallint") return LARGEST_SMALLINT - at;
  return digits && digits - places < `${FIRST_SPARE}`.length ? 10 ** (digits - places) - 1 - at : FIRST_SPARE + at;
}

/** Compared with a `numeric`, a column of whole numbers loses its index. */
export function compareNumbers(name: string, _: TableColumn, test: Test, bind: Bind): string {
  const areWhole = test.texts.every((text) => parseInt64(text) !== undefined);
  return compareAs(name, areWhole ? "bigint" : "numeric", test, bind);
}

function refusal(value: unknown): Refusal | undefined {
  const isInexact =
    typeof value === "bigint"
      ? parseInt64(`${value}`) === undefined
      : typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isInexact ? ["range", "The number is too large to be kept exactly."] : undefined;
}

/** Digits past 2^53 are a `bigint`. Any other text is left for the field to complain of. */
function readLarge(text: string): unknown {
  return Number.isSafeInteger(Number(text)) ? text : (parseInt64(text) ?? text);
}

function readBigint(stored: unknown): unknown {
  return /^-?\d+$/.test(`${stored}`) ? BigInt(`${stored}`) : stored;
}

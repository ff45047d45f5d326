// Numbers as spreadsheets write them. `1,234` is two numbers, so each mark is tried, and the column decides.

export type DecimalMark = "." | ",";

/** Groups are of three digits, or of two before the last, as in India. */
const FORMS = {
  ".": /^(\d*|[1-9]\d{0,2}(?:([, '’])\d{3})(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i,
  ",": /^(\d*|[1-9]\d{0,2}(?:([. '’])\d{3})(?:\2\d{3})*)(?:,(\d*))?(?:e([-+]?\d{1,3}))?$/i,
};

/** A spreadsheet shows a whole number of this many digits as `1.23457E+11`, and saves it so. */
const ROUNDED_FROM_DIGITS = 12;
const LONGEST_NUMBER = 400;

/** The number in plain digits, as `-1234.5`, if the cell is one under this mark. */
export function readNumber(cell: string, mark: DecimalMark): string | undefined {
  if (/^-?\d+$/.test(cell)) return cell;
  if (cell.length > LONGEST_NUMBER) return undefined;
  // Full-width forms and no-break spaces only. A raised digit is no digit.
  const text = cell
    .trim()
    .replace(/[\uff01-\uff5e\s]/g, (char) => char.normalize("NFKC"))
    .replace(/[−–]/, "-");
  const negative = /^-(.+)$|^(.+)-$|^\((.+)\)$/.exec(text)?.slice(1).find(Boolean);
  const [, grouped = "", , fraction = "", exponent] = FORMS[mark].exec(negative ?? text.replace(/^\+/, "")) ?? [];
  const whole = grouped.replace(/\D/g, "");
  if (!whole && !fraction) return undefined;
  const digits = exponent ? shifted(whole, fraction, Number(exponent)) : (whole || "0") + (fraction && `.${fraction}`);
  return negative ? `-${digits}` : digits;
}

/** Whether the cell is a long number that has lost its last digits. */
export function isRounded(cell: string, digits: string): boolean {
  const kept = /^(.*)e[-+]?\d+$/i.exec(cell)?.[1]?.replace(/\D/g, "").length;
  const length = digits.replace(/^-|\..*/g, "").length;
  return kept !== undefined && length >= ROUNDED_FROM_DIGITS && kept < length;
}

function shifted(whole: string, fraction: string, exponent: number): string {
  const point = whole.length + exponent;
  const digits = "0".repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, "0");
  const at = Math.max(point, 1);
  const after = digits.slice(at).replace(/0+$/, "");
  return digits.slice(0, at).replace(/^0+(?=\d)/, "") + (after && `.${after}`);
}

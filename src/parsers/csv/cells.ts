// From the texts of one column to values of its field's type. What is no such value is left for the schema to refuse.

import { jsonIn } from "../../core/door.ts";
import { isNumberAsText } from "../../schema/table-columns.ts";
import { unguardFormula } from "../../values/csv.ts";
import type { JsonSchema, Shape } from "../../values/json-schema.ts";
import { memberShape, typesOf } from "../../values/json-schema.ts";
import { type DateOrder, instantsOf, type Moment, readMoment } from "./dates.ts";
import { type DecimalMark, isRounded, readNumber } from "./numbers.ts";

/** A cell that could be read in more than one way, with what to do about it. */
export class Doubt {
  readonly detail: string;
  constructor(detail: string) {
    this.detail = detail;
  }
}

/** What is known of a file, beyond the column at hand. */
export interface Habits {
  decimalMark?: DecimalMark;
  dateOrder?: DateOrder;
  clock?: Intl.DateTimeFormat;
  /** The marks that the file's columns of numbers show. */
  marksSeen: ReadonlySet<DecimalMark>;
  separator: string;
  depth: number;
}

type Reader = (cell: string) => unknown;

const MARKS = [".", ","] as const;
const ORDERS = ["dmy", "mdy"] as const;
// Excel writes a boolean in its own language.
const TRUE = /^(true|t|yes|y|on|1|wahr|vrai|verdadero|verdadeiro|vero|waar)$/i;
const FALSE = /^(false|f|no|n|off|0|falsch|faux|falso|onwaar)$/i;

export function readerOf(shape: Shape, root: JsonSchema, cells: readonly string[], habits: Habits): Reader {
  const types = typesOf(shape);
  const format = shape.find((each) => each.format)?.format;
  const asJson = (cell: string) => jsonIn(unguardFormula(cell), habits.depth);
  if (!types.length) return asJson;
  if (isNumeric(shape)) return numberReader(shape, cells, habits);
  if (format === "date" || format === "date-time" || format === "time-local") return timeReader(format, cells, habits);
  if (types.includes("string")) return textReader(shape);
  if (types.includes("boolean"))
    return (cell) => TRUE.test(cell.trim()) || (FALSE.test(cell.trim()) ? false : asJson(cell));
  if (!types.includes("array")) return asJson;
  const readItem = readerOf(memberShape(shape, 0, root), root, [], habits);
  return (cell) => {
    const list = asJson(cell);
    if (Array.isArray(list)) return list;
    const item = /^\[|[,;|\n]/.test(cell) ? undefined : readItem(cell);
    return item === undefined || item instanceof Doubt ? new Doubt('Write a list as JSON: ["a","b"].') : [item];
  };
}

export function isNumeric(shape: Shape): boolean {
  const types = typesOf(shape).filter((type) => type !== "null");
  return isNumberAsText(shape) || (types.length > 0 && types.every((type) => type === "number" || type === "integer"));
}

/** The marks that some cell of a column can only be read with. */
export function marksIn(cells: readonly string[]): DecimalMark[] {
  return evidenceIn(cells, MARKS, readNumber);
}

function numberReader(shape: Shape, cells: readonly string[], { decimalMark, marksSeen, separator }: Habits): Reader {
  const types = typesOf(shape);
  const isWhole = !types.includes("number") && !shape.some(({ format }) => format === "decimal");
  const own = decimalMark ? [decimalMark] : marksIn(cells);
  // Whole numbers can never show their mark, so the other columns speak for them. Between commas, a point is a point.
  const implied = isWhole ? [...marksSeen] : separator === "," && !marksSeen.has(",") ? (["."] as const) : [];
  const marks = own.length ? own : implied.length ? implied : MARKS;
  return (sent) => {
    const cell = unguardFormula(sent);
    const [digits, other] = new Set(marks.flatMap((mark) => readNumber(cell, mark) ?? []));
    if (digits === undefined) return cell;
    if (other)
      return new Doubt(
        `"${cell}" could be ${digits} or ${other}. Write it without thousands separators, or with another number of decimals.`,
      );
    if (!types.includes("number") && isRounded(cell, digits)) {
      return new Doubt(`"${cell}" has lost digits in a spreadsheet. Format the column as text, and enter them again.`);
    }
    const exact = isWhole ? digits.replace(/\.0*$/, "") : digits;
    if (types.includes("string")) return exact;
    // Past 2^53 a number would be another than the one that was sent.
    return /^-?\d+$/.test(cell) && !isHeldExactly(cell) ? cell : Number(exact);
  };
}

function isHeldExactly(digits: string): boolean {
  return Number.isSafeInteger(Number(digits)) || `${Number(digits)}` === digits;
}

function timeReader(format: string, cells: readonly string[], { dateOrder, clock }: Habits): Reader {
  const own = dateOrder ? [dateOrder] : evidenceIn(cells, ORDERS, readMoment);
  const orders = own.length ? own : ORDERS;
  return (cell) => {
    const [moment, other] = orders.flatMap((order) => readMoment(cell, order) ?? []);
    if (!moment) return cell;
    if (other && other.day !== moment.day) {
      return new Doubt(`"${cell}" could be ${moment.day} or ${other.day}. Write it as one of those.`);
    }
    if (format === "time-local") return moment.day || moment.offset ? cell : moment.time;
    if (format === "date") return /[1-9]/.test(moment.time ?? "") || !moment.day ? cell : moment.day;
    return moment.day ? instantOf(cell, moment, clock) : cell;
  };
}

function instantOf(cell: string, { day, time = "00:00:00", offset }: Moment, clock: Habits["clock"]): unknown {
  const local = `${day}T${time}`;
  if (offset) return local + (offset === "+00:00" ? "Z" : offset);
  if (!clock) return new Doubt(`"${cell}" names no time zone. Add its offset, as in ${local}Z or ${local}+01:00.`);
  const [instant, other] = instantsOf(local, clock);
  return instant && !other
    ? instant
    : new Doubt(`The clocks showed "${cell}" ${other ? "twice" : "never"}. Add its offset.`);
}

/** A choice may be written in another case, unless that leaves two. */
function textReader(shape: Shape): Reader {
  const isChoice = shape.every((each) => each.enum || "const" in each || each.type === "null");
  const choices = isChoice ? shape.flatMap((each) => each.enum ?? each.const ?? []) : [];
  if (!choices.length) return unguardFormula;
  return (sent) => {
    const cell = unguardFormula(sent);
    const alike = choices.filter((choice) => `${choice}`.toLowerCase() === cell.toLowerCase());
    return alike.length === 1 && alike[0] !== null ? alike[0] : cell;
  };
}

/** Of two ways to read a column, each that is the only way for one of its cells. */
function evidenceIn<Way>(
  cells: readonly string[],
  ways: readonly Way[],
  read: (cell: string, way: Way) => unknown,
): Way[] {
  const found = new Set<Way>();
  for (const cell of cells) {
    const fitting = ways.filter((way) => read(cell, way) !== undefined);
    if (fitting.length === 1) found.add(fitting[0] as Way);
  }
  return [...found];
}

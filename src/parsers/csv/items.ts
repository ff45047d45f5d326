import { type FieldError, refuse } from "../../core/contracts/errors.ts";
import type { TableColumn } from "../../schema/table-columns.ts";
import { typesOf } from "../../values/json-schema.ts";
import { nearestName } from "../../values/nearest.ts";
import { type Data, setAt, valueAt } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { Doubt, type Habits, isNumeric, marksIn, readerOf } from "./cells.ts";
import type { Fields, InputColumn } from "./fields.ts";
import { refuseLine } from "./records.ts";
import type { Table } from "./table.ts";

/** A column of the file that fills a field. */
export interface Source {
  at: number;
  heading: string;
  field: InputColumn;
}

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal|somme):?$/i;

/** Pairs each heading with its field. A column that would be dropped, or that fills a field twice, is refused. */
export function sourcesOf({ headings, headerLine: line, rows }: Table, fields: Fields): Source[] {
  const sources: Source[] = [];
  const errors: FieldError[] = [];
  const complain = (column: string, code: string, reason: string) =>
    errors.push({ pointer: "", code, detail: `Line ${line}, column "${column}": ${reason}`, line, column });
  for (const [at, heading] of headings.entries()) {
    const field = heading ? (fields.declared(heading) ?? fields.other(heading)) : undefined;
    if (field === "ignored") continue;
    const twin = field && sources.find((other) => overlap(other.field.path, field.path));
    if (twin) complain(heading, "duplicate_column", `It fills the same field as "${twin.heading}". Remove one.`);
    else if (field) sources.push({ at, heading, field });
    else if (heading) complain(heading.slice(0, 100), "unknown_column", adviceOn(heading, fields));
    else {
      const row = rows.find(({ cells }) => cells[at]);
      if (row) refuseLine(row.line, `Cell ${at + 1} has a value, and its column has no name in the header.`);
    }
  }
  if (errors.length) refuseBody(errors);
  return sources;
}

/** An item for each row, with values of the fields' types. */
export function itemsOf(
  { rows, separator }: Table,
  sources: readonly Source[],
  fields: Fields,
  given: Omit<Habits, "marksSeen" | "separator">,
  mostErrors: number,
): Data[] {
  const cellsAt = (at: number) => rows.flatMap(({ cells }) => cells[at] || []);
  const numeric = sources.filter(({ field }) => isNumeric(field.shape));
  const habits = { ...given, separator, marksSeen: new Set(numeric.flatMap(({ at }) => marksIn(cellsAt(at)))) };
  const readers = sources.map(({ at, field }) => {
    const read = readerOf(field.shape, fields.root, cellsAt(at), habits);
    const readItem = readerOf([], fields.root, [], habits);
    return field.isExpandable ? (cell: string) => (cell.startsWith('{"') ? readItem : read)(cell) : read;
  });
  const nested = fields.columns.filter(({ members }) => members);
  const doubts: FieldError[] = [];

  const items = rows.map(({ cells }, index) => {
    const item: Data = {};
    for (const [source, { at, field }] of sources.entries()) {
      const cell = cells[at];
      const isText = cell === "" && (typesOf(field.shape).includes("string") || !typesOf(field.shape).length);
      const value = cell ? readers[source]?.(cell) : isText ? "" : emptyValueOf(field);
      if (value instanceof Doubt && doubts.length < mostErrors) {
        const pointer = (fields.isSingle ? "" : `/${index}`) + field.path.map(pointerTo).join("");
        doubts.push({ pointer, code: "ambiguous", detail: value.detail });
      }
      if (value !== undefined) setAt(item, field.path, value);
    }
    for (const column of nested) foldEmpty(item, column, sources, cells);
    return item;
  });
  if (doubts.length) refuseBody(doubts);
  if (endsInTotal(items, rows, numeric)) refuseLine(rows.at(-1)?.line ?? 0, "This row sums up the others. Remove it.");
  return items;
}

function emptyValueOf({ shape, required }: TableColumn): unknown {
  const types = typesOf(shape);
  if (types.includes("null") || (required && !types.length)) return null;
  return required && types.includes("string") ? "" : undefined;
}

/** An object whose cells are all empty is itself empty, where it may be null or missing. */
function foldEmpty(item: Data, column: TableColumn, sources: readonly Source[], cells: readonly unknown[]): void {
  const own = sources.filter(({ field }) => field !== column && overlap(field.path, column.path));
  if (!column.members || !own.length || own.some(({ field }) => field.path.length < column.path.length)) return;
  const isNullable = typesOf(column.shape).includes("null");
  if ((isNullable || !column.required) && own.every(({ at }) => cells[at] === undefined)) {
    if (isNullable) setAt(item, column.path, null);
    else delete (valueAt(item, column.path.slice(0, -1)) as Data | undefined)?.[column.path.at(-1) as string];
    return;
  }
  if (valueAt(item, column.path) === undefined) setAt(item, column.path, {});
  for (const member of column.members) foldEmpty(item, member, sources, cells);
}

/** Whether the last row is labelled as a total and holds one. Either alone could be a customer like any other. */
function endsInTotal(items: readonly Data[], rows: Table["rows"], numeric: readonly Source[]): boolean {
  if (items.length < 3 || !rows.at(-1)?.cells.some((cell) => TOTAL.test(cell ?? ""))) return false;
  return numeric.some(({ field }) => {
    const values = items.map((item) => Number(valueAt(item, field.path) ?? 0));
    const last = values.pop() as number;
    return last !== 0 && Math.abs(values.reduce((sum, value) => sum + value) - last) < 0.01;
  });
}

function adviceOn(heading: string, { columns }: Fields): string {
  if (!columns.length) return "No schema here says which object this column belongs to. Send the items as JSON.";
  const leavesOf = (column: TableColumn): string[] => column.members?.flatMap(leavesOf) ?? [column.name];
  const names = columns.flatMap((column) => (column.isExpandable ? column.name : leavesOf(column)));
  const nearest = nearestName(heading, names);
  return `There is no such field. ${nearest ? `Did you mean "${nearest}"?` : `Remove the column, or name it one of: ${names.join(", ")}.`}`;
}

function overlap(one: readonly string[], other: readonly string[]): boolean {
  return one.every((key, at) => at >= other.length || key === other[at]);
}

function refuseBody(errors: FieldError[]): never {
  const others = errors.length > 1 ? ` (and ${errors.length - 1} more)` : "";
  refuse(422, "invalid_body", `Invalid body: ${errors[0]?.detail}${others}`, { errors });
}

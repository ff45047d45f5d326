import { HttpError, refuse } from "../../core/contracts/errors.ts";
import { causeOf, sqlStateOf } from "../../storage/sql-causes.ts";
import { refuseBarred, refuseDuplicate, refuseValue } from "./conflict.ts";
import type { Table } from "./sql-table.ts";

const BEHIND = "restline.databaseError";

/** A table that a statement writes. A breach in it is laid to `field`, if that is given. */
interface Written {
  table: Table;
  field?: string;
  /** It is no table of the item, so a breach in it is laid to no field. */
  isFurther?: boolean;
}

/** What an error says of where a rule was broken. */
interface Place {
  table?: string;
  columns: string[];
}

/**
 * Throws a 4xx if the request is the cause of the database's error.
 * `verb` is the statement's first word.
 */
export function refuseByCause(error: unknown, tables: readonly Written[], verb: string): void {
  try {
    if (!(error instanceof HttpError)) refuseBreach(error, tables, verb);
  } catch (refusal) {
    // Not as its `cause`, with which `onError` would be told of it.
    throw Object.defineProperty(refusal, BEHIND, { value: error });
  }
}

/** The database's own error, if this is a refusal that was made of one. */
export function errorBehind(refusal: HttpError): unknown {
  return Reflect.get(refusal, BEHIND);
}

function refuseBreach(error: unknown, tables: readonly Written[], verb: string): void {
  const cause = causeOf(error);
  const [field] = fieldsIn(error, tables);
  if (cause === "long") refuse(400, "query_too_long", "Search for fewer or shorter words.");
  if (cause === "large") refuse(413, "content_too_large", "The item is larger than the database holds. Send less.");
  if (cause === "value") refuse(verb === "SELECT" ? 400 : 422, "constraint_failed", "A value does not fit its column.");
  if (cause === "check") refuse(422, "constraint_failed", "The values break a rule of the database.");
  // In an insert it is more likely a column that the app forgot to fill, of which `onError` should hear.
  if (cause === "null" && field && verb === "UPDATE") refuseValue(field, "null", "Must have a value.");
  if (cause === "duplicate") refuseDuplicate(fieldsIn(error, tables));
  if (cause === "overlap") refuse(409, "overlap_conflict", "The item overlaps with another.");
  if (cause === "barred") refuseBarred();
  if (cause !== "reference") return;
  const detail =
    verb === "DELETE"
      ? "Other items refer to this one. Remove them first."
      : "The item refers to one that does not exist, or others refer to it as it was.";
  refuse(409, "reference_conflict", detail);
}

function fieldsIn(error: unknown, tables: readonly Written[]): string[] {
  const { table, columns } = placeOf(error);
  const written =
    tables.find((each) => each.table.name === table) ?? tables.find((each) => each.isFurther) ?? tables[0];
  if (written?.isFurther) return [];
  if (written?.field) return [written.field];
  return written?.table.columns.filter(({ name }) => columns.includes(name)).map(({ field }) => field) ?? [];
}

export function placeOf(error: unknown): Place {
  if (sqlStateOf(error)) {
    // Each client has its own names for these.
    const { detail = "", table, table_name, column, column_name } = error as Record<string, string | undefined>;
    const listed = /\((.*?)\)=/.exec(detail)?.[1]?.replaceAll('"', "") ?? column_name ?? column;
    return { table: table ?? table_name, columns: listed?.split(", ") ?? [] };
  }
  const subject = /constraint failed: ([^:]*)/.exec(`${error}`)?.[1] ?? "";
  return {
    table: subject.split(".")[0],
    columns: subject.split(", ").map((name) => name.slice(name.indexOf(".") + 1)),
  };
}

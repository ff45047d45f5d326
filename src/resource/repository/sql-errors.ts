import { refuse } from "../../core/contracts/errors.ts";
import { refuseDuplicate, refuseValue } from "./conflict.ts";
import type { Table } from "./sql-table.ts";

/** Throws a 4xx if the request is the cause of SQLite's `message` for this statement. */
export function refuseByCause(message: string, table: Table, sql: string): void {
  if (message.includes("statement too long")) refuse(400, "query_too_long", "Search for fewer or shorter words.");
  if (message.includes("string or blob too big")) {
    refuse(413, "content_too_large", "The item is larger than the database holds. Send less.");
  }
  const [, kind, subject = ""] =
    /(UNIQUE|FOREIGN KEY|CHECK|NOT NULL) constraint failed(?:: ([^:]*))?/.exec(message) ?? [];
  const names = subject.split(", ").map((name) => name.slice(name.indexOf(".") + 1));
  const fields = table.columns.filter(({ name }) => names.includes(name)).map(({ field }) => field);
  if (kind === "UNIQUE") refuseDuplicate(fields);
  if (kind === "CHECK") refuse(422, "constraint_failed", "The values break a rule of the database.");
  // In an insert it is more likely a column that the app forgot to fill, of which `onError` should hear.
  if (kind === "NOT NULL" && fields[0] && sql.startsWith("UPDATE"))
    refuseValue(fields[0], "null", "Must have a value.");
  if (kind !== "FOREIGN KEY") return;
  const detail = sql.startsWith("DELETE")
    ? "Other items refer to this one. Remove them first."
    : "The item refers to one that does not exist, or others refer to it as it was.";
  refuse(409, "reference_conflict", detail);
}

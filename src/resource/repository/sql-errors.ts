import { refuse } from "../../core/contracts/errors.ts";
import { sqlStateOf } from "../../storage/sql-failures.ts";
import { refuseDuplicate, refuseValue } from "./conflict.ts";
import type { Table } from "./sql-table.ts";

type Breach = "UNIQUE" | "FOREIGN KEY" | "CHECK" | "NOT NULL";

const BREACHES: Record<string, Breach> = {
  23505: "UNIQUE",
  23503: "FOREIGN KEY",
  23001: "FOREIGN KEY",
  23514: "CHECK",
  23502: "NOT NULL",
};

/** A table that a statement writes. A breach in it is laid to `field`, if that is given. */
interface Written {
  table: Table;
  field?: string;
}

/** Throws a 4xx if the request is the cause of the database's error. `verb` is the statement's first word. */
export function refuseByCause(error: unknown, tables: readonly Written[], verb: string): void {
  const message = `${error}`;
  if (message.includes("statement too long")) refuse(400, "query_too_long", "Search for fewer or shorter words.");
  if (message.includes("string or blob too big") || sqlStateOf(error) === "54000") {
    refuse(413, "content_too_large", "The item is larger than the database holds. Send less.");
  }
  if (sqlStateOf(error).startsWith("22")) {
    refuse(verb === "SELECT" ? 400 : 422, "constraint_failed", "A value does not fit its column.");
  }
  const { breach, table, names } = breachIn(error);
  const written = tables.find((each) => each.table.name === table) ?? tables[0];
  const own = written?.table.columns.filter(({ name }) => names.includes(name)).map(({ field }) => field) ?? [];
  const fields = written?.field ? [written.field] : own;
  if (breach === "UNIQUE") refuseDuplicate(fields);
  if (breach === "CHECK") refuse(422, "constraint_failed", "The values break a rule of the database.");
  // In an insert it is more likely a column that the app forgot to fill, of which `onError` should hear.
  if (breach === "NOT NULL" && fields[0] && verb === "UPDATE") refuseValue(fields[0], "null", "Must have a value.");
  if (breach !== "FOREIGN KEY") return;
  const detail =
    verb === "DELETE"
      ? "Other items refer to this one. Remove them first."
      : "The item refers to one that does not exist, or others refer to it as it was.";
  refuse(409, "reference_conflict", detail);
}

function breachIn(error: unknown): { breach?: Breach; table?: string; names: string[] } {
  const state = sqlStateOf(error);
  if (state) {
    // Each client has its own names for these.
    const { detail = "", table, table_name, column, column_name } = error as Record<string, string | undefined>;
    const listed = /\((.*?)\)=/.exec(detail)?.[1]?.replaceAll('"', "") ?? column_name ?? column;
    return { breach: BREACHES[state], table: table ?? table_name, names: `${listed}`.split(", ") };
  }
  const [, breach, subject = ""] =
    /(UNIQUE|FOREIGN KEY|CHECK|NOT NULL) constraint failed(?:: ([^:]*))?/.exec(`${error}`) ?? [];
  const names = subject.split(", ").map((name) => name.slice(name.indexOf(".") + 1));
  return { breach: breach as Breach | undefined, table: subject.split(".")[0], names };
}

import { sqlStateOf } from "../../storage/sql-causes.ts";
import { valuesToWrite } from "./columns.ts";
import { keyIn } from "./keys.ts";
import type { AnyRow } from "./repository.ts";
import { refuseNotKept } from "./sql-checks.ts";
import type { Session } from "./sql-session.ts";
import { runStatement } from "./sql-session.ts";
import { deleteSql, insertSql } from "./sql-statements.ts";
import { writeSteps } from "./sql-transaction.ts";
import { readKey, readRow, tableBehind } from "./sql-writer.ts";

const FEATURE_NOT_SUPPORTED = "0A000";

/** Inserts one row in one statement, and leaves none behind if it fails. */
export async function insertRow(session: Session, repository: object, given: AnyRow): Promise<AnyRow> {
  const { dialect } = session;
  const table = tableBehind(repository);
  const values = valuesToWrite(table.columns, given, "onInsert");
  const inserted = await runStatement(session, table, "INSERT", (writer) => {
    const { sql } = insertSql(writer, table, [values]);
    return writer.statement(dialect.demandingRow?.(sql) ?? sql);
  }).catch((error) => (sqlStateOf(error) === FEATURE_NOT_SUPPORTED ? undefined : Promise.reject(error)));
  // Postgres takes no insert inside another statement on a table that has rules.
  if (!inserted)
    return (await writeSteps(session, [{ kind: "insert", repository, rows: [values] }]))?.[0]?.[0] as AnyRow;

  const stored = inserted[0] ?? refuseNotKept();
  try {
    return readRow(dialect, { table }, stored);
  } catch (error) {
    const where = keyIn(table, [readKey(dialect, table, stored)]);
    await runStatement(session, table, "DELETE", (writer) => deleteSql(writer, table, where));
    throw error;
  }
}

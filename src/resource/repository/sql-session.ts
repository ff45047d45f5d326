import type { Condition } from "../../core/contracts/condition.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { Driver, Statement, StoredRow } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import type { Dialect } from "./dialect.ts";
import type { JoinedQuery } from "./engine.ts";
import { Subquery } from "./engine.ts";
import { POSTGRES } from "./postgres.ts";
import { mapComparisons } from "./repository.ts";
import { NOT_KEPT, refuseNotKept } from "./sql-checks.ts";
import { refuseByCause } from "./sql-errors.ts";
import type { Table } from "./sql-table.ts";
import { SqlWriter, tableBehind } from "./sql-writer.ts";
import { SQLITE } from "./sqlite.ts";

/** One request's database, and the way to speak to it. */
export interface Session {
  driver: Driver;
  dialect: Dialect;
}

export type Verb = "SELECT" | "INSERT" | "UPDATE" | "DELETE";

/** A query or a step, as far as it names tables. */
export type Asking = Pick<JoinedQuery, "where" | "joined" | "children"> & { repository?: object };

const DIALECTS: Record<Driver["dialect"], Dialect> = { sqlite: SQLITE, postgres: POSTGRES };

/** Where the dialect goes by what a database says of its columns, it first asks that of each table that is named. */
export function openSession(driver: Driver, table: Table, asking: readonly Asking[]): MaybePromise<Session> {
  const dialect = DIALECTS[driver.dialect];
  const { describe } = dialect;
  if (!describe) return { driver, dialect };
  const tables = new Set([table, ...asking.flatMap(tablesIn)]);
  return Promise.all([...tables].map((each) => describe(driver, each))).then(() => ({ driver, dialect }));
}

/** Runs one statement on `table`. An error that the request has caused becomes a 4xx. */
export async function runStatement(
  { driver, dialect }: Session,
  table: Table,
  verb: Verb,
  write: (writer: SqlWriter) => Statement,
): Promise<StoredRow[]> {
  const statement = write(new SqlWriter(dialect));
  try {
    return await runSql(driver, statement);
  } catch (error) {
    if (`${error}`.includes(NOT_KEPT)) refuseNotKept();
    refuseByCause(error, [{ table }], verb);
    throw error;
  }
}

function tablesIn({ repository, where = true, joined = {}, children = [] }: Asking): Table[] {
  const others = [...subqueriesIn(where), ...Object.values(joined), ...children];
  return [...(repository ? [tableBehind(repository)] : []), ...others.flatMap(tablesIn)];
}

function subqueriesIn(where: Condition): Subquery[] {
  const found: Subquery[] = [];
  mapComparisons(where, (each) => {
    if (each.value instanceof Subquery) found.push(each.value);
    return each;
  });
  return found;
}

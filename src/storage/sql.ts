export type SqlValue = string | number | bigint | null | Uint8Array;

/** A D1 database, a `bun:sqlite` `Database` or a `node:sqlite` `DatabaseSync`. */
export interface SqlDatabase {
  prepare(sql: string): object;
}

interface Statement {
  bind?(...values: SqlValue[]): { all(): Promise<{ results: unknown[] }> };
  all(...values: SqlValue[]): unknown[];
}

/** Runs one statement with `?` placeholders, and gives the rows that it selects or returns. */
export async function runSql<Row>(db: SqlDatabase, sql: string, values: readonly SqlValue[] = []): Promise<Row[]> {
  const statement = db.prepare(sql) as Statement;
  return (statement.bind ? (await statement.bind(...values).all()).results : statement.all(...values)) as Row[];
}

/** The same on a table of Restline's own: when it is missing, the statements of `schema` make it first. */
export async function runSqlWithSchema<Row>(
  db: SqlDatabase,
  schema: readonly string[],
  sql: string,
  values: readonly SqlValue[],
): Promise<Row[]> {
  return runSql<Row>(db, sql, values).catch(async (error) => {
    if (!/no such table/.test(`${error}`)) throw error;
    for (const statement of schema) await runSql(db, statement);
    return runSql<Row>(db, sql, values);
  });
}

import { DatabaseSync } from "node:sqlite";
import { createClient } from "@libsql/client";
import BetterSqlite from "better-sqlite3";
import { describe, test } from "vitest";
import { furtherCases, furtherTables } from "./further-cases.ts";

describe.for([
  ["node:sqlite", () => new DatabaseSync(":memory:")],
  ["better-sqlite3", () => new BetterSqlite(":memory:")],
  ["libSQL", () => createClient({ url: ":memory:" })],
])("on %s", ([, open]) => {
  test.for(Object.entries(furtherCases))("%s", async ([, check]) => {
    const database = open();
    await (database.exec ?? database.executeMultiple).call(database, furtherTables().join(";"));
    await check(database);
  });
});

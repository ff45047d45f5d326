import Sqlite from "better-sqlite3";
import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/better-sqlite3";
import * as mysql from "drizzle-orm/mysql-core";
import * as sqlite from "drizzle-orm/sqlite-core";
import * as postgres from "drizzle-orm-1/pg-core";
import { describe, expect, test } from "vitest";
import { createApi } from "../../src/index.ts";
import { resource, sqlRepository } from "../../src/resource/index.ts";
import { columnFields, serializer } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";
import { expectLogged } from "../support/console.ts";
import { postgresPath } from "../support/postgres.ts";
import { postgresPool } from "../support/postgres-pool.ts";

function served(repository, fields: string[], options = {}) {
  const api = createApi();
  resource(api, "/things", {
    name: "things",
    repository,
    serializer: serializer(columnFields(repository, fields)),
    ...options,
  });
  return testClient(api);
}

test.for(["camelCase", "snake_case"] as const)("%s gives the names that Drizzle gives", async (casing) => {
  const fields = [
    "paid_at",
    "zooId",
    "Title",
    "HTMLBody",
    "userURL",
    "areaM2",
    "line_2_b",
    "a1B2",
    "owner's name",
    "_x",
  ];
  const table = sqlite.sqliteTable("things", {
    id: sqlite.integer().primaryKey(),
    ...Object.fromEntries(fields.map((field) => [field, sqlite.text()])),
    ownName: sqlite.text("Own_name"),
  });
  const client = new Sqlite(":memory:");
  const db = drizzle({ client, casing });
  const names = /^select (.*) from/.exec(db.select().from(table).toSQL().sql)?.[1];
  client.exec(`CREATE TABLE things (${names})`);
  // SQLite ignores the case of a name, and Postgres does not.
  const written: string[] = [];
  const database = {
    prepare(sql: string) {
      written.push(sql);
      return client.prepare(sql);
    },
  };
  const row = { id: 1, ...Object.fromEntries(fields.map((field) => [field, field])), ownName: "own" };
  await sqlRepository({ database, table, casing }).insert(row);
  expect(db.select().from(table).all()).toEqual([row]);
  expect(written[0]).toContain(`(${names?.replaceAll('", "', "`,`").replaceAll('"', "`")})`);
});

test("a table that is declared for MySQL is served, with a warning", async () => {
  const database = new Sqlite(":memory:");
  database.exec(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, name TEXT, open INTEGER, size REAL, made TEXT, more TEXT)",
  );
  const table = mysql.mysqlTable("things", {
    id: mysql.serial().primaryKey(),
    name: mysql.varchar({ length: 9 }),
    open: mysql.boolean(),
    size: mysql.double(),
    made: mysql.timestamp(),
    more: mysql.json(),
  });
  expectLogged('the MySqlVarChar "name" as text');
  const body = { name: "a", open: true, size: 1.5, made: "2026-03-01T08:00:00.000Z", more: [1] };
  const client = served(sqlRepository({ database, table }), ["id", ...Object.keys(body)]);
  expect((await client.post("/things", { body })).status).toBe(201);
  expect((await client.get("/things/1")).body).toEqual({ id: 1, ...body });
});

test("a table may refer to one that is declared after its repository", () => {
  const table = sqlite.sqliteTable("things", { id: sqlite.integer().primaryKey(), zoo: sqlite.integer() }, (own) => [
    sqlite.foreignKey({ columns: [own.zoo], foreignColumns: [zoos.id] }),
  ]);
  expect(sqlRepository({ database: new Sqlite(":memory:"), table }).key).toBe("id");
  const zoos = sqlite.sqliteTable("zoos", { id: sqlite.integer().primaryKey() });
});

test("a column of whole seconds says what to send in the place of milliseconds", async () => {
  const database = new Sqlite(":memory:");
  database.exec("CREATE TABLE things (id INTEGER PRIMARY KEY, due INTEGER)");
  const table = sqlite.sqliteTable("things", {
    id: sqlite.integer().primaryKey(),
    due: sqlite.integer({ mode: "timestamp" }),
  });
  const client = served(sqlRepository({ database, table }), ["id", "due"]);
  const { status, body } = await client.post("/things", { body: { due: "2026-03-01T08:00:00.123Z" } });
  expect(status).toBe(422);
  expect(body.errors).toMatchObject([
    {
      pointer: "/due",
      detail: expect.stringMatching(/^Must be in whole seconds, such as 2026-03-01T08:00:00Z\. .*"timestamp_ms"/),
    },
  ]);
  for (const due of ["2026-03-01T08:00:00Z", "2026-03-01T08:00:00.000Z"])
    expect((await client.post("/things", { body: { due } })).body.due).toBe("2026-03-01T08:00:00.000Z");
});

test.for(["1772352000", "'2026-03-01 08:00:00'", "'2026-03-01 08:00:00.123'"])(
  "what such a column holds as %s can be sent back",
  async (stored) => {
    const database = new Sqlite(":memory:");
    database.exec(`CREATE TABLE things (id INTEGER PRIMARY KEY, name TEXT, due INTEGER, at INTEGER);
    INSERT INTO things VALUES (1, 'a', ${stored}, NULL)`);
    const time = () => sqlite.integer({ mode: "timestamp" });
    expectLogged("writes text into a column of numbers");
    const due = time().default(sql`CURRENT_TIMESTAMP`);
    const table = sqlite.sqliteTable("things", {
      id: sqlite.integer().primaryKey(),
      name: sqlite.text(),
      due,
      at: time(),
    });
    const client = served(sqlRepository({ database, table }), ["id", "name", "due", "at"], { modifiedField: "at" });
    for (const name of ["a", "b", "c"]) {
      const { body: shown } = await client.get("/things/1");
      const { status, body } = await client.put("/things/1", { body: { ...shown, name } });
      expect([status, body]).toMatchObject([200, { name, due: shown.due }]);
    }
    expect((await client.patch("/things/1", { body: { due: "2026-03-01T08:00:00.456Z" } })).status).toBe(422);
  },
);

describe.skipIf(!postgresPath)("on Postgres", () => {
  const pool = postgresPool();

  test("a table with a bytea is served, with a warning, and keeps its bytes", async () => {
    await pool().query(
      `CREATE TABLE things (id serial PRIMARY KEY, name text, bytes bytea DEFAULT '\\x01ff', parts bytea[] DEFAULT ARRAY['a'::bytea])`,
    );
    const table = postgres.pgTable("things", {
      id: postgres.serial().primaryKey(),
      name: postgres.text(),
      bytes: postgres.bytea(),
      parts: postgres.bytea().array(),
    });
    expectLogged('the PgBytea "bytes" as text');
    const repository = sqlRepository({ database: pool(), table });
    const client = served(repository, ["id", "name"]);
    expect((await client.post("/things", { body: { name: "a" } })).status).toBe(201);
    expect((await client.patch("/things/1", { body: { name: "b" } })).body).toEqual({ id: 1, name: "b" });
    expect(await repository.find({})).toEqual([{ id: 1, name: "b", bytes: "\\x01ff", parts: ["\\x61"] }]);
    expect((await client.delete("/things/1")).status).toBe(204);
  });
});

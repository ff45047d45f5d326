import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { createClient } from "@libsql/client";
import BetterSqlite from "better-sqlite3";
import { drizzle as onBetterSqlite } from "drizzle-orm/better-sqlite3";
import { drizzle as onLibsql } from "drizzle-orm/libsql";
import { sqlRepository } from "restline/resource";
import { afterAll, describe, expect, test } from "vitest";
import { contract, petColumns, petTable } from "../resource/contract.ts";
import { exactness } from "../resource/exactness.ts";
import { shop, shopTables } from "../resource/related-world.ts";
import { relationCases } from "../resource/relation-cases.ts";
import { notesApi, sqliteNotes } from "./notes-api.ts";

const folder = mkdtempSync(join(tmpdir(), "restline-sqlite-"));
afterAll(() => rmSync(folder, { recursive: true }));
const newFile = () => join(folder, crypto.randomUUID());

function betterSqlite(wrap = (client) => client) {
  const client = new BetterSqlite(":memory:");
  const run = async (sql) => (client.prepare(sql).reader ? client.prepare(sql).all() : client.exec(sql));
  return { database: wrap(client), run };
}

function libsql(wrap = (client) => client) {
  const client = createClient({ url: ":memory:" });
  return { database: wrap(client), run: async (sql) => (await client.execute(sql)).rows };
}

describe.for([
  ["better-sqlite3", betterSqlite, onBetterSqlite],
  ["@libsql/client", libsql, onLibsql],
])("through %s", ([, open, drizzle]) => {
  test.for(Object.entries(contract))("a repository %s", async ([, check]) => {
    const { database, run } = open();
    await run(petTable);
    await check(sqlRepository({ database, table: "pets", columns: petColumns }));
  });

  test.for(Object.entries(exactness))("%s", ([, check]) => check(open()));

  relationCases(async (options) => {
    const { database, run } = open();
    for (const sql of shopTables) await run(sql);
    return shop(database, options);
  });

  test("a Drizzle database serves as its client does", async () => {
    const { database, run } = open(drizzle);
    for (const sql of sqliteNotes) await run(sql);
    const { body } = await notesApi(database).send("POST", "/books", { title: "a", lines: [{ words: "b" }] });
    expect(body).toEqual({ id: 1, title: "a", lines: [{ id: 1, words: "b" }] });
  });
});

describe.for([
  ["node:sqlite", (file) => new DatabaseSync(file)],
  ["better-sqlite3", (file) => new BetterSqlite(file, { timeout: 0 })],
])("when a file of %s", ([, open]) => {
  const BOOK = { title: "a", lines: [{ words: "b".repeat(50_000) }] };
  function setUp() {
    const file = newFile();
    const [database, other] = [open(file), open(file)];
    database.exec(sqliteNotes.join(";"));
    return { database, other, ...notesApi(database) };
  }

  test("is locked at the commit, the write is a 503 that leaves no transaction open", async () => {
    const { send, other } = setUp();
    other.exec("BEGIN; SELECT * FROM notes");
    expect((await send("POST", "/books", BOOK, "key")).status).toBe(503);
    other.exec("COMMIT");
    expect((await send("POST", "/books", BOOK, "key")).status).toBe(201);
    expect(other.prepare("SELECT id FROM notes").all()).toHaveLength(1);
  });

  test("is full, it is a 503 with that cause, and the retry runs", async () => {
    const { send, database, errors, notes } = setUp();
    database.exec("PRAGMA max_page_count = 4");
    expect([(await send("POST", "/books", BOOK, "key")).status, errors[0].message]).toEqual([
      503,
      "database or disk is full",
    ]);
    database.exec("PRAGMA max_page_count = 1000");
    expect([(await send("POST", "/books", BOOK, "key")).status, await notes.count(true)]).toEqual([201, 1]);
  });
});

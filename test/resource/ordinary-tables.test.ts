// Tables on D1 that were not made for Restline.

import { env } from "cloudflare:workers";
import { sql } from "drizzle-orm";
import * as drizzle from "drizzle-orm/sqlite-core";
import { createApi } from "restline";
import { cursorPagination, memoryRepository, resource, sqlRepository } from "restline/resource";
import { columnFields, dateTime, decimal, integer, owned, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { beforeEach, expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";

const id = integer({ readOnly: true });
const PARTS =
  "CREATE TABLE parts (id INTEGER PRIMARY KEY, thing NOT NULL, rank INTEGER NOT NULL, UNIQUE (thing, rank))";

beforeEach(() => run("DROP TABLE IF EXISTS parts", "DROP TABLE IF EXISTS things"));

async function run(...statements: string[]): Promise<void> {
  await env.DB.batch(statements.map((each) => env.DB.prepare(each)));
}

function rowsOf(table: string, columns, database = env.DB) {
  return sqlRepository({ database, table, columns: { id: "integer", ...columns } });
}

function partsIn(repository) {
  return owned(serializer({ id, rank: integer() }), { repository, from: "thing" });
}

function served(repository, fields, options = {}) {
  const api = createApi({ onError: () => {} });
  resource(api, "/things", { name: "things", repository, serializer: serializer(fields), ...options });
  return testClient(api);
}

const ranked = (...ranks: number[]) => ({ parts: ranks.map((rank) => ({ rank })) });
const ranksOf = ({ parts }) => parts.map(({ rank }) => rank);

test.for(["", "WITHOUT ROWID"])("a parent whose key has a default gets all its owned rows %s", async (kind) => {
  await run(`CREATE TABLE things (id TEXT PRIMARY KEY DEFAULT (hex(randomblob(8)))) ${kind}`, PARTS);
  const parts = rowsOf("parts", { thing: "text", rank: "integer" });
  const fields = { id: string({ readOnly: true }), parts: partsIn(parts) };
  const client = served(rowsOf("things", { id: "text" }), fields, { bulkCreate: true });
  const { body } = await client.post("/things", { body: ranked(1, 2, 3) });
  expect(ranksOf(body)).toEqual([1, 2, 3]);
  expect((await client.get(`/things/${body.id}`)).body).toEqual(body);
  const many = await client.post("/things/bulk", { body: [ranked(4, 5), ranked(), ranked(6)] });
  expect((many.body.results ?? many.body).map(ranksOf)).toEqual([[4, 5], [], [6]]);
  expect(await parts.count(true)).toBe(6);
});

test("owned rows of the item's own table go under it, in however many statements", async () => {
  await run("CREATE TABLE things (id INTEGER PRIMARY KEY, thing INTEGER, rank INTEGER NOT NULL DEFAULT 0)");
  const repository = rowsOf("things", { thing: "integer", rank: { type: "integer", nullable: false } });
  const parts = owned(serializer({ id, rank: integer({ optional: true }) }), { repository, from: "thing" });
  const { body } = await served(repository, { id, parts }).post("/things", { body: { parts: [{ rank: 1 }, {}] } });
  expect(ranksOf(body)).toEqual([1, 0]);
});

test("an insert that a trigger ignores is refused, and its owned rows go to no other item", async () => {
  await run(
    "CREATE TABLE things (id INTEGER PRIMARY KEY)",
    PARTS,
    "INSERT INTO things VALUES (1)",
    "CREATE TRIGGER ignored BEFORE INSERT ON things BEGIN SELECT RAISE(IGNORE); END",
  );
  const parts = rowsOf("parts", { thing: "integer", rank: "integer" });
  const client = served(rowsOf("things", {}), { id, parts: partsIn(parts) });
  for (const body of [ranked(), ranked(1)]) expect((await client.post("/things", { body })).status).toBe(422);
  expect(await parts.count(true)).toBe(0);
});

test("two owned rows swap an integer under a unique index", async () => {
  await run("CREATE TABLE things (id INTEGER PRIMARY KEY)", PARTS);
  const client = served(rowsOf("things", {}), {
    id,
    parts: partsIn(rowsOf("parts", { thing: "integer", rank: "integer" })),
  });
  await client.post("/things", { body: ranked(1, 2) });
  const body = {
    parts: [
      { id: 1, rank: 2 },
      { id: 2, rank: 1 },
    ],
  };
  expect((await client.put("/things/1", { body })).body).toEqual({ id: 1, ...body });
});

test.for(["D1", "memory"])("on %s an item and its owned rows are read as of one moment", async (store) => {
  await run("CREATE TABLE things (id INTEGER PRIMARY KEY, rank INTEGER)", PARTS);
  const [things, parts] =
    store === "D1"
      ? [rowsOf("things", { rank: "integer" }), rowsOf("parts", { thing: "integer", rank: "integer" })]
      : [memoryRepository(), memoryRepository()];
  let meanwhile: (() => unknown) | undefined;
  const allowsObject = async () => {
    const write = meanwhile;
    meanwhile = undefined;
    await write?.();
    return true;
  };
  const client = served(things, { id, rank: integer(), parts: partsIn(parts) }, { permissions: [{ allowsObject }] });
  await client.post("/things", { body: { rank: 0, ...ranked(0) } });
  for (const [rank, path] of ["/things/1", "/things"].entries()) {
    meanwhile = () => client.put("/things/1", { body: { rank: rank + 1, ...ranked(rank + 1) } });
    const { body } = await client.get(path);
    const item = body.results?.[0] ?? body;
    expect([item.rank, ranksOf(item)]).toEqual([rank, [rank]]);
  }
});

test("an integer time that defaults to CURRENT_TIMESTAMP is read, changed and paged, with a warning", async () => {
  expectLogged("Use (unixepoch())");
  await run(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, name TEXT, made INTEGER NOT NULL DEFAULT CURRENT_TIMESTAMP)",
    "INSERT INTO things (made) VALUES ('2020-01-02 03:04:05'), (1600000000), ('2021-01-01 00:00:00')",
  );
  const table = drizzle.sqliteTable("things", {
    id: drizzle.integer().primaryKey(),
    name: drizzle.text(),
    made: drizzle.integer({ mode: "timestamp" }).notNull().default(sql`CURRENT_TIMESTAMP`),
  });
  const repository = sqlRepository({ database: env.DB, table });
  const offers = { ordering: ["made"], pagination: cursorPagination({ size: 1 }) };
  const client = served(repository, columnFields(repository, ["id", "name", "made"]), offers);
  expect((await client.patch("/things/1", { body: { name: "a" } })).body.made).toBe("2020-01-02T03:04:05.000Z");
  expect((await client.post("/things", { body: {} })).status).toBe(201);
  expect(await env.DB.prepare("SELECT typeof(made) AS type FROM things WHERE id = 4").first("type")).toBe("integer");
  const ids = [];
  for (let next = "/things?ordering=made"; next && ids.length < 9; ) {
    const { body } = await client.get(next);
    ids.push(body.results[0].id);
    next = body.next;
  }
  expect(ids).toEqual([1, 2, 3, 4]);
});

test("a generated column is read-only, and a serializer that writes it is warned of", async () => {
  await run("CREATE TABLE things (id INTEGER PRIMARY KEY, twice INTEGER GENERATED ALWAYS AS (id * 2))");
  const table = drizzle.sqliteTable("things", {
    id: drizzle.integer().primaryKey(),
    twice: drizzle.integer().generatedAlwaysAs(sql`id * 2`),
  });
  const repository = sqlRepository({ database: env.DB, table });
  const body = { twice: 7 };
  expect((await served(repository, columnFields(repository, ["id", "twice"])).post("/things", { body })).body).toEqual({
    id: 1,
    twice: 2,
  });
  expectLogged('the field "twice" is generated by the database');
  expect((await served(repository, { id, twice: integer() }).post("/things", { body })).status).toBe(422);
});

test("a decimal in a column of numbers is filtered by its value", async () => {
  await run(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, price REAL)",
    "INSERT INTO things (price) VALUES (2.5), (10)",
  );
  const client = served(rowsOf("things", { price: "real" }), { id, price: decimal() }, { filters: ["price"] });
  expect((await client.get("/things?price__gt=2.50")).body.results).toEqual([{ id: 2, price: "10.00" }]);
  expect((await client.get("/things?price__in=2.5,3")).body.results).toEqual([{ id: 1, price: "2.50" }]);
});

test("a bulk delete of large rows that a hook has read binds no value past D1's 2,000,000 bytes", async () => {
  await run(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, note TEXT)",
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 800) INSERT INTO things SELECT i, replace(hex(zeroblob(500)), '0', '€') FROM n",
  );
  let largest = 0;
  const measured = {
    batch: (statements) => env.DB.batch(statements),
    prepare: (text) => ({
      bind(...values) {
        largest = Math.max(largest, ...values.map((value) => new TextEncoder().encode(`${value}`).length));
        return env.DB.prepare(text).bind(...values);
      },
    }),
  };
  const repository = rowsOf("things", { note: "text" }, measured);
  const offers = { bulkDelete: true, filters: ["id"], beforeDelete: (row) => row.note };
  expect((await served(repository, { id, note: string() }, offers).delete("/things?id__gt=0")).status).toBe(204);
  expect(await repository.count(true)).toBe(0);
  expect(largest).toBeGreaterThan(1_000_000);
  expect(largest).toBeLessThan(2_000_000);
});

test("a client's time that its column would cut is refused, and the app's own is not", async () => {
  await run(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, due INTEGER, made INTEGER)",
    "CREATE TABLE parts (id INTEGER PRIMARY KEY, thing INTEGER, due INTEGER)",
  );
  const common = () => ({ id: drizzle.integer().primaryKey(), due: drizzle.integer({ mode: "timestamp" }) });
  const [things, parts] = [
    drizzle.sqliteTable("things", { ...common(), made: drizzle.integer({ mode: "timestamp" }) }),
    drizzle.sqliteTable("parts", { ...common(), thing: drizzle.integer() }),
  ].map((table) => sqlRepository({ database: env.DB, table }));
  const [whole, fine] = ["2026-03-01T10:00:00.000Z", "2026-03-01T10:00:00.750Z"];
  const due = dateTime({ optional: true });
  const fields = {
    id,
    due,
    made: dateTime({ default: fine }),
    parts: owned(serializer({ id, due }), { repository: parts, from: "thing" }),
  };
  const client = served(things, fields, { bulkCreate: true });
  const kept = (await client.post("/things", { body: { due: whole, parts: [] } })).body;
  expect(kept).toEqual({ id: 1, due: whole, made: whole, parts: [] });
  const refused = [
    await client.post("/things", { body: { due: fine, parts: [] } }),
    await client.patch("/things/1", { body: { due: fine } }),
    await client.put("/things/1", { body: { parts: [{ due: whole }, { due: fine }] } }),
    await client.post("/things/bulk", { body: [{ parts: [] }, { made: fine, parts: [] }] }),
  ];
  expect(refused.map(({ body }) => body.errors?.[0].pointer)).toEqual(["/due", "/due", "/parts/1/due", "/1/made"]);
  expect((await client.get("/things")).body.results).toEqual([kept]);
});

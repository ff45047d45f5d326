import { env } from "cloudflare:workers";
import { integer as pgInteger, pgTable } from "drizzle-orm/pg-core";
import { integer as int, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { createApi } from "restline";
import { cursorPagination, memoryRepository, resource, sqlRepository } from "restline/resource";
import { columnFields, integer, owned, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { afterEach, describe, expect, test, vi } from "vitest";

const seatTable = sqliteTable(
  "seats",
  { hall: int().notNull(), seat: int().notNull(), guest: text().notNull() },
  (own) => [primaryKey({ columns: [own.hall, own.seat] })],
);
const SEATS = [1, 2].flatMap((hall) => [1, 2, 3].map((seat) => ({ hall, seat, guest: `g${hall}${seat}` })));
const Seat = serializer({ hall: integer({ readOnly: true }), seat: integer(), guest: string() });

async function create(table: string, definition: string) {
  await env.DB.exec(`DROP TABLE IF EXISTS ${table}\nCREATE TABLE ${table} ${definition}`);
}

async function filled(repository) {
  await create("seats", "(hall INTEGER NOT NULL, seat INTEGER NOT NULL, guest TEXT NOT NULL)");
  for (const row of SEATS) await repository.insert(row);
  return repository;
}

function served(path: string, options) {
  const api = createApi({ onError: () => {} });
  resource(api, path, { name: "seats", serializer: Seat, filters: ["guest"], ...options });
  return testClient(api);
}

const columns = { hall: "integer", seat: "integer", guest: "text" } as const;
const guests = async (rows) => (await rows.find({ orderBy: [{ field: "guest" }] })).map(({ guest }) => guest).join();
const warnings = () => vi.spyOn(console, "warn").mockImplementation(() => {});
afterEach(() => vi.restoreAllMocks());

describe.for([
  ["a Drizzle table", () => sqlRepository({ database: env.DB, table: seatTable })],
  ["columns", () => sqlRepository({ database: env.DB, table: "seats", key: ["hall", "seat"], columns })],
  ["memory", () => memoryRepository({ table: seatTable })],
] as const)("the key (hall, seat) of %s", ([, make]) => {
  test("is named by both parameters of a path", async () => {
    const repository = await filled(make());
    const client = served("/halls/:hall/seats", { repository, lookup: "seat" });
    expect((await client.get("/halls/2/seats/1")).body).toEqual({ hall: 2, seat: 1, guest: "g21" });
    expect((await client.get("/halls/2/seats")).body.count).toBe(3);
    expect((await client.get("/halls/x/seats")).status).toBe(404);
    expect((await client.patch("/halls/2/seats/2", { body: { guest: "new" } })).status).toBe(200);
    expect((await client.delete("/halls/1/seats/2")).status).toBe(204);
    const made = await client.post("/halls/3/seats", { body: { seat: 1, guest: "z" } });
    expect(made.headers.get("location")).toMatch(/\/halls\/3\/seats\/1$/);
    expect(await guests(repository)).toBe("g11,g13,g21,g23,new,z");
  });

  test("takes a part from the path of its group", async () => {
    const api = createApi();
    resource(api.group("/halls/:hall"), "/seats", {
      name: "seats",
      repository: await filled(make()),
      serializer: Seat,
    });
    expect((await testClient(api).get("/halls/2/seats/3")).body.guest).toBe("g23");
  });

  test("deletes by a filter just the rows that fit it", async () => {
    const repository = await filled(make());
    const client = served("/seats", { repository, only: ["list"], bulkDelete: true });
    expect((await client.delete("/seats?guest__in=g12,g21")).status).toBe(204);
    expect(await guests(repository)).toBe("g11,g13,g22,g23");
  });

  test("is paged by both fields, and a cursor that holds one still opens", async () => {
    const repository = await filled(make());
    const client = served("/seats", { repository, only: ["list"], pagination: cursorPagination({ size: 2 }) });
    const seen = [];
    for (let next = "/seats"; next; ) {
      const { body } = await client.get(next);
      seen.push(...body.results);
      next = body.next;
    }
    expect(seen).toEqual(SEATS);
    const cursor = btoa('[1,"hall",false,1]').replaceAll("=", "");
    expect((await client.get(`/seats?cursor=${cursor}`)).body.results).toEqual(SEATS.slice(3, 5));
  });

  test("is warned of where the path has half of it, which then writes to no row", async () => {
    const warn = warnings();
    const repository = await filled(make());
    const client = served("/seats", { repository });
    expect(warn.mock.calls.join()).toContain("cannot name one row: its key is (hall, seat)");
    expect((await client.patch("/seats/1", { body: { guest: "x" } })).body.code).toBe("ambiguous_address");
    expect((await client.delete("/seats/1")).status).toBe(409);
    expect(await guests(repository)).toBe("g11,g12,g13,g21,g22,g23");
  });
});

test("a table with no key is warned of, and a filter still deletes only its own rows", async () => {
  const warn = warnings();
  const table = sqliteTable("seats", { hall: int().notNull(), seat: int().notNull(), guest: text().notNull() });
  const repository = await filled(sqlRepository({ database: env.DB, table }));
  const client = served("/seats", { repository, bulkDelete: true });
  expect(warn.mock.calls.join()).toContain("has no primary key");
  expect((await client.delete("/seats?guest=g12")).status).toBe(204);
  expect(await guests(repository)).toBe("g11,g13,g21,g22,g23");
});

test("a primary key of one column need not be the first", async () => {
  await create("towns", "(name TEXT NOT NULL, code TEXT NOT NULL PRIMARY KEY)");
  const table = sqliteTable("towns", { name: text().notNull(), code: text().notNull() }, (own) => [
    primaryKey({ columns: [own.code] }),
  ]);
  const repository = sqlRepository({ database: env.DB, table });
  const Town = serializer(columnFields(repository, ["name", "code"]));
  const client = served("/towns", { repository, serializer: Town, filters: [] });
  await client.post("/towns", { body: { name: "Oslo", code: "OSL" } });
  expect((await client.get("/towns/OSL")).body).toEqual({ name: "Oslo", code: "OSL" });
});

test("owned rows may have their owner in their key", async () => {
  await create("halls", "(id INTEGER PRIMARY KEY)");
  const seats = await filled(sqlRepository({ database: env.DB, table: seatTable }));
  const repository = sqlRepository({ database: env.DB, table: "halls", columns: { id: "integer" } });
  for (const id of [1, 2]) await repository.insert({ id });
  const Place = serializer(columnFields(seats, ["seat", "guest"]));
  const Hall = serializer({
    id: integer({ readOnly: true }),
    seats: owned(Place, { repository: seats, from: "hall" }),
  });
  const client = served("/halls", { repository, serializer: Hall, filters: [] });
  const body = {
    seats: [
      { seat: 1, guest: "a" },
      { seat: 3, guest: "g13" },
      { seat: 4, guest: "b" },
    ],
  };
  expect((await client.put("/halls/1", { body })).body).toEqual({ id: 1, ...body });
  expect(await guests(seats)).toBe("a,b,g13,g21,g22,g23");
});

test("owned rows that half a key would share are warned of, and no write reaches them", async () => {
  const warn = warnings();
  const notes = memoryRepository({ rows: [{ id: 1, hall: 1 }] });
  const fields = { ...Seat.fields, notes: owned(serializer({ id: integer() }), { repository: notes, from: "hall" }) };
  const repository = await filled(memoryRepository({ table: seatTable }));
  const client = served("/halls/:hall/seats", { repository, serializer: serializer(fields) });
  expect(warn.mock.calls.join()).toContain('by "hall" alone');
  expect((await client.delete("/halls/1/seats/1")).status).toBe(500);
  expect([await notes.count(true), await repository.count(true)]).toEqual([1, 6]);
});

test("a numbered key that nothing gives is warned of", () => {
  const warn = warnings();
  const repository = sqlRepository({ database: env.DB, table: pgTable("towns", { id: pgInteger().primaryKey() }) });
  served("/towns", { repository, serializer: serializer(columnFields(repository, ["id"])), filters: [] });
  expect(warn.mock.calls.join()).toContain('Nothing gives a new item of "seats" its "id"');
});

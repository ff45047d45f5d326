import { env } from "cloudflare:workers";
import { sql } from "drizzle-orm";
import { integer as integerColumn, numeric, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { createApi } from "restline";
import { cursorPagination, memoryRepository, resource, sqlRepository } from "restline/resource";
import { columnFields, converted, decimal, integer, json, serializer, string, timeOfDay } from "restline/serializer";
import { testClient } from "restline/testing";
import { describe, expect, test, vi } from "vitest";

const cents = (options?) =>
  converted(decimal(options), {
    read: (text) => Number(text.replace(".", "")),
    show: (value) => (value / 100).toFixed(2),
  });
const level = () =>
  converted(string(), {
    read: (name) => ({ low: 0, high: 1 })[name],
    show: (value) => ["low", "high"][value],
    message: "Must be low or high.",
  });

/** The value that a handler gets, or the codes of the errors. */
async function read(field, value) {
  const api = createApi();
  api.post("/", { body: serializer({ value: field }) }, (ctx) => ctx.body);
  const { body } = await testClient(api).post("/", { body: { value } });
  return body.errors ? { refused: body.errors.map(({ code }) => code).join() } : body.value;
}

/** What a client gets for a stored value, or the status of the failure. */
async function show(field, value) {
  const api = createApi({ onError: () => undefined });
  api.get("/", { response: serializer({ value: field }) }, () => ({ value }));
  const { status, body } = await testClient(api).get("/");
  return status === 200 ? body.value : { status };
}

describe("alone", () => {
  test.for([
    [{}, "12.5", "12.50"],
    [{}, "007", "7.00"],
    [{}, "-0.05", "-0.05"],
    [{}, "-0", "0.00"],
    [{ places: 0 }, "12", "12"],
    [{ digits: 30 }, "9007199254740993.01", "9007199254740993.01"],
    [{}, 12.5, { refused: "type" }],
    [{}, "1e3", { refused: "type" }],
    [{}, "1.005", { refused: "places" }],
    [{ digits: 4 }, "100", { refused: "digits" }],
    [{ min: "9" }, "10", "10.00"],
    [{ min: "0" }, "-0.01", { refused: "min" }],
    [{ max: "9" }, "10", { refused: "max" }],
  ])("decimal(%j) reads %j as %j", async ([options, sent, expected]) => {
    expect(await read(decimal(options), sent)).toEqual(expected);
  });

  test("a decimal shows text and numbers with all its places, and never rounds", async () => {
    const shown = await Promise.all([12.5, "12.5000", 3n, "1.005"].map((value) => show(decimal(), value)));
    expect(shown).toEqual(["12.50", "12.50", "3.00", { status: 500 }]);
    expect(await show(decimal({ places: 8 }), 0.00000012)).toBe("0.00000012");
  });

  test("a decimal with impossible options is an error at start-up", () => {
    expect(() => decimal({ places: 3, digits: 2 })).toThrow(/places/);
    expect(() => decimal({ min: "0.001" })).toThrow(/at most 2 places/);
  });

  test.for([
    ["18:30", "18:30:00"],
    ["23:59:59", "23:59:59"],
    ["05:59", { refused: "min" }],
    ["24:00", { refused: "format" }],
    ["18:30:00Z", { refused: "format" }],
    [1830, { refused: "format" }],
  ])("a time of day reads %j as %j", async ([sent, expected]) => {
    expect(await read(timeOfDay({ min: "06:00" }), sent)).toEqual(expected);
  });

  test("a time of day shows what databases give", async () => {
    const shown = await Promise.all(["18:30", "18:30:05.25", "noon"].map((value) => show(timeOfDay(), value)));
    expect(shown).toEqual(["18:30:00", "18:30:05", { status: 500 }]);
  });

  test.for([[{ a: [1, { b: null }] }], [[]], [""], [0], [false]])("json passes %j both ways", async ([value]) => {
    expect([await read(json(), value), await show(json(), value)]).toEqual([value, value]);
  });

  test("json takes null only where it is nullable", async () => {
    expect([await read(json(), null), await read(json({ nullable: true }), null)]).toEqual([{ refused: "null" }, null]);
  });

  test("a converted field checks by its base, then converts each way", async () => {
    expect([await read(cents(), "12.5"), await show(cents(), 1250)]).toEqual([1250, "12.50"]);
    expect(await read(cents({ min: "0" }), "-1")).toEqual({ refused: "min" });
    expect([await read(level(), "low"), await read(level(), "mid")]).toEqual([0, { refused: "invalid" }]);
  });

  test("a converted field keeps the options of its base", async () => {
    expect([await read(cents({ default: "1.00" }), undefined), await show(cents({ default: "1.00" }), null)]).toEqual([
      100,
      "1.00",
    ]);
    expect([await read(cents({ nullable: true }), null), await show(cents({ nullable: true }), null)]).toEqual([
      null,
      null,
    ]);
    const validate = (text) => (text === "13.00" ? "Unlucky." : undefined);
    for (const each of [validate, async (text) => validate(text)]) {
      expect([await read(cents({ validate: each }), "13"), await read(cents({ validate: each }), "12")]).toEqual([
        { refused: "invalid" },
        1200,
      ]);
    }
  });
});

describe.for(["in memory", "on D1"])("in a resource %s", (where) => {
  async function repositoryOf(name, definition, options) {
    if (where === "in memory") return memoryRepository(options);
    await env.DB.exec(`DROP TABLE IF EXISTS ${name}\nCREATE TABLE ${name} (id INTEGER PRIMARY KEY, ${definition})`);
    return sqlRepository({ database: env.DB, table: name, ...options });
  }

  async function stalls(options = {}) {
    const columns = {
      id: "integer",
      price: "decimal",
      opens: "text",
      settings: "json",
      fee: "integer",
      level: "integer",
    };
    const repository = await repositoryOf(
      "stalls",
      "price TEXT, opens TEXT, settings TEXT, fee INTEGER, level INTEGER",
      { columns },
    );
    const api = createApi();
    resource(api, "/stalls", {
      name: "stalls",
      repository,
      serializer: serializer({
        id: integer({ readOnly: true }),
        price: decimal(),
        opens: timeOfDay(),
        settings: json({ default: {} }),
        fee: cents({ min: "1" }),
        level: level(),
      }),
      filters: ["price", "opens", "fee", "level"],
      ordering: ["price", "opens", "fee"],
      ...options,
    });
    const client = testClient(api);
    for (const body of [
      { price: "10", opens: "09:00", fee: "10", level: "low", settings: { a: { b: 1, c: 2 }, list: [1] } },
      { price: "9.5", opens: "18:30", fee: "9.5", level: "high" },
      { price: "-2", opens: "06:15:30", fee: "100", level: "high", settings: "12" },
    ])
      await client.post("/stalls", { body });
    return { client, repository };
  }

  test("a patch of null takes free JSON back to its default", async () => {
    const { client } = await stalls();
    expect((await client.patch("/stalls/1", { body: { settings: null } })).body.settings).toEqual({});
  });

  test("values are stored in their own form, and can be sent back as they are shown", async () => {
    const { client, repository } = await stalls();
    const before = await repository.find({});
    expect(before[1]).toEqual({ id: 2, price: "9.50", opens: "18:30:00", settings: {}, fee: 950, level: 1 });
    const { results } = (await client.get("/stalls")).body;
    expect(results[2]).toEqual({
      id: 3,
      price: "-2.00",
      opens: "06:15:30",
      settings: "12",
      fee: "100.00",
      level: "high",
    });
    for (const body of results) expect((await client.put(`/stalls/${body.id}`, { body })).body).toEqual(body);
    expect(await repository.find({})).toEqual(before);
  });

  test("a PATCH merges into JSON, and a PUT replaces it", async () => {
    const { client } = await stalls();
    const { body } = await client.patch("/stalls/1", {
      body: { settings: { a: { b: null, d: 3 }, list: [2] }, fee: "2" },
    });
    expect([body.settings, body.fee]).toEqual([{ a: { c: 2, d: 3 }, list: [2] }, "2.00"]);
    const settings = { z: null, list: [{ id: 1 }] };
    expect((await client.put("/stalls/1", { body: { ...body, settings } })).body.settings).toEqual(settings);
  });

  test.for([
    ["price=9.5", [2]],
    ["price__ne=10", [2, 3]],
    ["price__in=10,-2.0", [1, 3]],
    ["price__gt=9.499", [1, 2]],
    ["price__range=-5,9.5", [2, 3]],
    ["ordering=price", [3, 2, 1]],
    ["opens=09:00", [1]],
    ["opens__lt=18:30", [1, 3]],
    ["ordering=-opens", [2, 1, 3]],
    ["fee=9.5", [2]],
    ["fee__in=10,100", [1, 3]],
    ["fee__gte=10", [1, 3]],
    ["fee__gt=0", [1, 2, 3]],
    ["ordering=fee", [2, 1, 3]],
    ["level=low", [1]],
    ["price=cheap", 400],
    ["opens=25:00", 400],
    ["level=mid", 400],
  ])("?%s gives %j", async ([query, expected]) => {
    const { status, body } = await (await stalls()).client.get(`/stalls?${query}`);
    expect(body.results?.map(({ id }) => id) ?? status).toEqual(expected);
  });

  test.for([
    ["price", [3, 2, 1]],
    ["opens", [3, 1, 2]],
    ["-fee", [3, 1, 2]],
  ])("a cursor walks by %s", async ([ordering, expected]) => {
    const { client } = await stalls({ pagination: cursorPagination({ size: 1 }) });
    const walked = [];
    for (let next = `/stalls?ordering=${ordering}`; next && walked.length < 5; ) {
      const { body } = await client.get(next);
      walked.push(body.results[0].id);
      next = body.next;
    }
    expect(walked).toEqual(expected);
  });

  test("a filter on JSON needs a function", async () => {
    await expect(stalls({ filters: ["settings"] })).rejects.toThrow(/Give it a function/);
  });

  test("columnFields follows a Drizzle table's types, bounds and defaults", async () => {
    const table = sqliteTable("pets", {
      id: integerColumn().primaryKey(),
      name: text({ length: 5 }).notNull(),
      kind: text({ enum: ["cat", "dog"] })
        .notNull()
        .default("cat"),
      weight: real(),
      price: numeric(),
      tame: integerColumn({ mode: "boolean" }).notNull().default(true),
      born: integerColumn({ mode: "timestamp" }),
      notes: text({ mode: "json" }),
    });
    const definition =
      "name TEXT, kind TEXT DEFAULT 'cat', weight REAL, price NUMERIC, tame INTEGER DEFAULT 1, born INTEGER, notes TEXT";
    const repository = await repositoryOf("pets", definition, { table });
    const fields = columnFields(repository, ["id", "name", "kind", "weight", "price", "tame", "born", "notes"]);
    const api = createApi();
    resource(api, "/pets", {
      name: "pets",
      repository,
      serializer: serializer(fields),
      filters: ["tame", "born", "price"],
      ordering: ["born"],
    });
    const client = testClient(api);
    const plain = { name: "Tom", kind: "cat", weight: null, price: null, tame: true, born: null, notes: null };
    const full = {
      name: "Rex",
      kind: "dog",
      weight: 1.5,
      price: "9.50",
      tame: false,
      born: "2020-01-02T03:04:05.000Z",
      notes: [1],
    };
    expect((await client.post("/pets", { body: { id: 9, name: "Tom" } })).body).toEqual({ id: 1, ...plain });
    expect((await client.post("/pets", { body: full })).body).toEqual({ id: 2, ...full });
    for (const query of ["tame=false", "born__gt=2020-01-01", "price__lt=10", "ordering=-born&page_size=1"]) {
      expect([query, (await client.get(`/pets?${query}`)).body.results]).toEqual([query, [{ id: 2, ...full }]]);
    }
    expect((await client.put("/pets/2", { body: { name: "Tom" } })).body).toEqual({ id: 2, ...plain });
    const { errors } = (await client.post("/pets", { body: { name: "Tiddles", kind: "cow", tame: null } })).body;
    expect(errors.map(({ code }) => code)).toEqual(["max_length", "choice", "null"]);
  });

  test("a default that is worked out does not run at start-up", async () => {
    let count = 0;
    const nextCode = vi.fn(() => `code-${++count}`);
    const table = sqliteTable("coupons", {
      id: integerColumn().primaryKey(),
      code: text().notNull().$defaultFn(nextCode),
    });
    const repository = await repositoryOf("coupons", "code TEXT NOT NULL", { table });
    const api = createApi();
    resource(api, "/coupons", {
      name: "coupons",
      repository,
      serializer: serializer(columnFields(repository, ["id", "code"])),
    });
    // Workers refuse random numbers at start-up.
    expect(nextCode).not.toHaveBeenCalled();
    expect((await testClient(api).post("/coupons", { body: {} })).body).toEqual({ id: 1, code: "code-1" });
  });
});

test("a column whose default is SQL may be left out, and shows null where it has no value", async () => {
  const table = sqliteTable("notes", { id: integerColumn().primaryKey(), day: text().default(sql`CURRENT_DATE`) });
  const { day } = columnFields(memoryRepository({ table }), ["day"]);
  expect([await read(day, undefined), await show(day, null)]).toEqual([undefined, null]);
});

test("columnFields says what it needs, and which columns there are", () => {
  expect(() => columnFields(memoryRepository(), ["id"])).toThrow(/"columns" or a Drizzle "table"/);
  const repository = memoryRepository({ columns: { id: "integer", name: "text" } });
  expect(() => columnFields(repository, ["nmae"])).toThrow(/Use: id, name/);
});

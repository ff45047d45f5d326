// Tables that were not made for Restline. Each case takes a client on an empty schema, and a way to run SQL.

import assert from "node:assert/strict";
import { sql } from "drizzle-orm";
import * as drizzle from "drizzle-orm/pg-core";
import { createApi } from "../../src/index.ts";
import { cursorPagination, resource, sqlRepository } from "../../src/resource/index.ts";
import * as field from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";

export const tableCases = {};

const id = field.integer({ readOnly: true });

/** Serves the table `things` at /things. */
function served(database, columns, fields, options = {}) {
  const repository = sqlRepository({ database, table: "things", columns: { id: "integer", ...columns } });
  const api = createApi({ onError: () => {} });
  resource(api, "/things", { name: "things", repository, serializer: field.serializer({ id, ...fields }), ...options });
  return { client: testClient(api), repository };
}

function partsOf(database, columns = {}, fields = {}) {
  const repository = sqlRepository({
    database,
    table: "parts",
    columns: { id: "integer", thing: "integer", ...columns },
  });
  return field.owned(field.serializer({ id, ...fields }), { repository, from: "thing" });
}

async function walk(client, first: string): Promise<number[]> {
  const ids = [];
  for (let next = first; next && ids.length < 20; ) {
    const { body } = await client.get(next);
    ids.push(...body.results.map((item) => item.id));
    next = body.next;
  }
  return ids;
}

tableCases["a write leaves alone a column that is not declared, whatever its domain"] = async (database, run) => {
  await run("CREATE DOMAIN tenant AS text NOT NULL");
  await run("CREATE TABLE things (id serial PRIMARY KEY, old int, name text, tenant tenant DEFAULT 'main')");
  await run("ALTER TABLE things DROP COLUMN old");
  const { client } = served(database, { name: "text" }, { name: field.string() });
  assert.equal((await client.post("/things", { body: { name: "a" } })).status, 201);
  assert.deepEqual((await client.patch("/things/1", { body: { name: "b" } })).body, { id: 1, name: "b" });
};

tableCases["declared columns are compared, refused and read by their real types"] = async (database, run) => {
  await run("CREATE EXTENSION citext");
  await run("CREATE TYPE size AS ENUM ('small', 'large')");
  await run(
    "CREATE TABLE things (id serial PRIMARY KEY, email citext, size size, price numeric(40), ids bigint[], weight real, seen timestamp)",
  );
  const { client, repository } = served(
    database,
    { email: "text", size: "text", price: "decimal", ids: "json", weight: "real", seen: "time" },
    {
      email: field.string(),
      size: field.string(),
      price: field.decimal(),
      ids: field.json(),
      weight: field.number(),
      seen: field.dateTime(),
    },
    { lookup: "email", filters: ["size", "weight", "seen"] },
  );
  const body = {
    email: "Ann@a.test",
    size: "small",
    price: "7.00",
    ids: ["9007199254740993", 5],
    weight: 0.1,
    seen: "2026-03-01T10:00:00.000Z",
  };
  assert.equal((await client.post("/things", { body: { ...body, weight: 0.1234567891 } })).status, 422);
  const refused = await client.post("/things", { body: { ...body, price: "7.50" } });
  assert.deepEqual([refused.status, refused.body.errors[0].pointer, await repository.count(true)], [422, "/price", 0]);
  assert.deepEqual((await client.post("/things", { body })).body, { id: 1, ...body });
  assert.equal((await client.patch("/things/ANN@a.test", { body: { price: "8.00" } })).status, 200);
  const counts = {
    "size=small": 1,
    "size=huge": 0,
    "size__in=small,large": 1,
    "size__in=small,huge": 1,
    "weight=0.1": 1,
    "weight__gt=0.1": 0,
    "weight__lt=1e50": 1,
    "seen=2026-03-01T10:00:00Z": 1,
  };
  for (const [query, count] of Object.entries(counts)) {
    assert.deepEqual([query, (await client.get(`/things?${query}`)).body.count], [query, count]);
  }
};

tableCases["a time is shown from Postgres's own text"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, seen text)");
  await run("INSERT INTO things (seen) VALUES ('2025-08-20 00:39:12.702972+00'), ('2025-08-20 00:39:12-05')");
  const { client } = served(database, { seen: "text" }, { seen: field.dateTime() });
  const shown = (await client.get("/things")).body.results.map(({ seen }) => seen);
  assert.deepEqual(shown, ["2025-08-20T00:39:12.702Z", "2025-08-20T05:39:12.000Z"]);
};

tableCases["a cursor meets each row once where microseconds run against the key"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, made timestamptz NOT NULL)");
  await run(
    `INSERT INTO things (made) SELECT ('2026-03-01 10:00:00.123' || micros || 'Z')::timestamptz FROM unnest(ARRAY['900', '500', '000', '500', '100']) AS micros`,
  );
  const table = drizzle.pgTable("things", {
    id: drizzle.serial().primaryKey(),
    made: drizzle.timestamp({ withTimezone: true }).notNull(),
  });
  const serializer = field.serializer({ id, made: field.dateTime() });
  const offers = {
    repository: sqlRepository({ database, table }),
    serializer,
    ordering: ["made"],
    pagination: cursorPagination({ size: 1 }),
  };
  const api = createApi();
  resource(api, "/things", { name: "things", ...offers });
  resource(api, "/judged", { name: "judged", ...offers, permissions: [{ allowsObject: () => true }] });
  const client = testClient(api);
  assert.deepEqual(await walk(client, "/things?ordering=made"), [3, 5, 2, 4, 1]);
  assert.deepEqual(await walk(client, "/things?ordering=-made"), [1, 4, 2, 5, 3]);
  assert.deepEqual((await walk(client, "/judged?ordering=made")).sort(), [1, 2, 3, 4, 5]);
  const inMilliseconds = btoa('[1,"made,id",false,"2026-03-01T10:00:00.123Z",4]').replaceAll("=", "");
  assert.equal((await client.get(`/things?ordering=made&cursor=${inMilliseconds}`)).body.results[0].id, 5);
};

tableCases["an insert that a trigger turns away is refused, and leaves no row anywhere"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, name text)");
  await run("CREATE TABLE others (name text)");
  await run("CREATE TABLE parts (id serial PRIMARY KEY, thing integer)");
  await run(`CREATE FUNCTION divert() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.name = 'kept' THEN RETURN NEW; END IF; INSERT INTO others VALUES (NEW.name); RETURN NULL; END $$`);
  await run("CREATE TRIGGER divert BEFORE INSERT ON things FOR EACH ROW EXECUTE FUNCTION divert()");
  const plain = served(database, { name: "text" }, { name: field.string() }, { bulkCreate: true });
  const owning = served(database, { name: "text" }, { name: field.string(), parts: partsOf(database) });
  const answers = [
    await plain.client.post("/things", { body: { name: "a" } }),
    await plain.client.post("/things/bulk", { body: [{ name: "kept" }, { name: "a" }] }),
    await owning.client.post("/things", { body: { name: "a", parts: [{}] } }),
  ];
  for (const { status, body } of answers) assert.deepEqual([status, /trigger/.test(body.detail)], [422, true]);
  const others = sqlRepository({ database, table: "others", key: "name", columns: { name: "text" } });
  assert.deepEqual([await others.count(true), await plain.repository.count(true)], [0, 0]);
};

tableCases["a table with a rule takes an insert"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, name text)");
  await run("CREATE TABLE log (name text)");
  await run("CREATE RULE logged AS ON INSERT TO things DO ALSO INSERT INTO log VALUES ('insert')");
  const { client } = served(database, { name: "text" }, { name: field.string() });
  assert.deepEqual((await client.post("/things", { body: { name: "a" } })).body, { id: 1, name: "a" });
};

tableCases["a new row that cannot be read is taken back"] = async (database, run) => {
  await run(`CREATE TABLE things (id serial PRIMARY KEY, extra jsonb DEFAULT '[9007199254740993]')`);
  await run("CREATE TABLE parts (id serial PRIMARY KEY, thing integer REFERENCES things)");
  for (const [fields, body] of [
    [{}, {}],
    [{ parts: partsOf(database) }, { parts: [{}] }],
  ]) {
    const { client, repository } = served(database, { extra: "json" }, fields);
    assert.deepEqual([(await client.post("/things", { body })).status, await repository.count(true)], [500, 0]);
  }
};

tableCases["SQL from $defaultFn and $onUpdate is run"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, name text, code text, edits integer DEFAULT 0)");
  const table = drizzle.pgTable("things", {
    id: drizzle.serial().primaryKey(),
    name: drizzle.text(),
    code: drizzle.text().$defaultFn(() => sql`upper(${"it's?"})`),
    edits: drizzle
      .integer()
      .default(0)
      .$onUpdate(() => sql`${table.edits} + ${1}`),
  });
  const things = sqlRepository({ database, table });
  assert.deepEqual(await things.insert({ name: "a" }), { id: 1, name: "a", code: "IT'S?", edits: 0 });
  assert.equal((await things.update(true, { name: "b" }))[0].edits, 1);
};

tableCases["owned rows swap numbers and days under unique indexes"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY)");
  await run(
    "CREATE TABLE parts (id serial PRIMARY KEY, thing integer, rank smallint NOT NULL, day date NOT NULL, UNIQUE (thing, rank), UNIQUE (thing, day))",
  );
  const parts = partsOf(database, { rank: "integer", day: "date" }, { rank: field.integer(), day: field.date() });
  const { client } = served(database, {}, { parts });
  const [one, other] = [1, 2].map((rank) => ({ rank, day: `2026-03-0${rank}` }));
  await client.post("/things", { body: { parts: [one, other] } });
  const body = {
    parts: [
      { id: 1, ...other },
      { id: 2, ...one },
    ],
  };
  assert.deepEqual((await client.put("/things/1", { body })).body, { id: 1, ...body });
  assert.equal(
    (
      await client.put("/things/1", {
        body: {
          parts: [
            { id: 1, ...one },
            { id: 2, ...one },
          ],
        },
      })
    ).status,
    409,
  );
};

tableCases["an item and its owned rows are read as of one moment"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, round integer)");
  await run("CREATE TABLE parts (id serial PRIMARY KEY, thing integer, round integer)");
  const round = field.integer();
  const { client } = served(
    database,
    { round: "integer" },
    { round, parts: partsOf(database, { round: "integer" }, { round }) },
  );
  const bodyOf = (at: number) => ({ round: at, parts: [{ round: at }] });
  await client.post("/things", { body: bodyOf(0) });
  const items = [];
  let isWriting = true;
  const reading = ["/things/1", "/things"].map(async (path) => {
    while (isWriting) {
      const { body } = await client.get(path);
      items.push(body.results?.[0] ?? body);
    }
  });
  for (let at = 1; at <= 30; at++) items.push((await client.put("/things/1", { body: bodyOf(at) })).body);
  isWriting = false;
  await Promise.all(reading);
  assert.deepEqual(
    items.filter((item) => item.parts.length !== 1 || item.parts[0].round !== item.round),
    [],
  );
};

tableCases["two items that come to refer to each other at once do not deadlock"] = async (database, run) => {
  await run("CREATE TABLE things (id serial PRIMARY KEY, peer integer REFERENCES things)");
  await run("CREATE TABLE parts (id serial PRIMARY KEY, thing integer)");
  await run("INSERT INTO things (peer) VALUES (NULL), (NULL)");
  // Each write holds its lock until the other has its own. A sequence counts the tries, also those that are rolled back.
  await run("CREATE SEQUENCE tries");
  await run(
    "CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM nextval('tries'), pg_sleep(0.1); RETURN NEW; END $$",
  );
  await run("CREATE TRIGGER linger BEFORE UPDATE ON things FOR EACH ROW EXECUTE FUNCTION linger()");
  const { client } = served(
    database,
    { peer: "integer" },
    { peer: field.integer({ nullable: true }), parts: partsOf(database) },
  );
  const answers = await Promise.all([1, 2].map((at) => client.patch(`/things/${at}`, { body: { peer: 3 - at } })));
  const tries = await run("SELECT last_value::int AS count FROM tries");
  assert.deepEqual([...answers.map(({ status }) => status), (tries.rows ?? tries)[0].count], [200, 200, 2]);
};

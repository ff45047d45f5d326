// A BEFORE trigger can skip the update or the delete of a row, with no error.

import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { createApi } from "../../src/index.ts";
import { resource, sqlRepository, writeTogether } from "../../src/resource/index.ts";
import { integer, owned, serializer, string } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";
import { postgresPath } from "../support/postgres.ts";
import { postgresPool } from "../support/postgres-pool.ts";

const TABLES = `DROP TABLE IF EXISTS parts; DROP TABLE IF EXISTS things;
  CREATE TABLE things (id integer PRIMARY KEY, name text, gone text, marks integer DEFAULT 0);
  CREATE TABLE parts (id integer PRIMARY KEY, thing integer, name text);
  INSERT INTO things (id, name) VALUES (1, 'locked'), (2, 'free');
  INSERT INTO parts VALUES (1, 1, 'free'), (2, 2, 'locked');`;

function served(database, { hasParts = false, ...options } = {}) {
  const [id, name] = [integer({ readOnly: true }), string()];
  const columns = { id: "integer", name: "text" } as const;
  const parts = sqlRepository({ database, table: "parts", columns: { ...columns, thing: "integer" } });
  const repository = sqlRepository({
    database,
    table: "things",
    columns: { ...columns, gone: "text", marks: "integer" },
  });
  const more = hasParts && { parts: owned(serializer({ id, name }), { repository: parts, from: "thing" }) };
  const api = createApi();
  resource(api, "/things", {
    name: "things",
    repository,
    serializer: serializer({ id, name, ...more }),
    filters: ["id"],
    bulkUpdate: true,
    bulkDelete: true,
    ...options,
  });
  return { repository, client: testClient(api), stored: () => Promise.all([repository.find({}), parts.find({})]) };
}

/** `open` makes the tables, with a trigger that skips an update which changes nothing. */
function idleCases(open: () => Promise<object>): void {
  const [hasParts, part] = [true, { id: 1, name: "new" }];
  const byRow = { beforeSave: (_, __, { id }) => ({ name: id === 1 ? "locked" : "new" }) };
  test.for([
    ["patch", "/things/1", {}, { name: "locked" }, { id: 1, name: "locked" }, "locked free free"],
    ["put", "/things/1", {}, { name: "locked" }, { id: 1, name: "locked" }, "locked free free"],
    ["put", "/things/1", { hasParts }, { name: "locked", parts: [part] }, { parts: [part] }, "locked free new"],
    ["patch", "/things?id=1", {}, { name: "locked" }, { count: 1 }, "locked free free"],
    ["patch", "/things?id__in=1,2", {}, { name: "locked" }, { count: 2 }, "locked locked free"],
    ["patch", "/things?id__in=1,2", byRow, { name: "any" }, { count: 2 }, "locked new free"],
  ])("a %s of %s with %j and %j, which leaves a row as it is, is a 200", async (each) => {
    const [method, path, options, sent, answer, names] = each;
    const beforeSave = (values) => ({ ...values, marks: 0 });
    const { client, stored } = served(await open(), { beforeSave, ...options });
    expect(await client[method](path, { body: sent })).toMatchObject({ status: 200, body: answer });
    const [things, parts] = (await stored()).map((rows) => rows.sort((one, other) => one.id - other.id));
    expect([...things, parts[0]].map(({ name }) => name).join(" ")).toBe(names);
  });

  test("a further write that leaves its row as it is has found that row", async () => {
    const { repository } = served(await open());
    const update = (id) =>
      writeTogether({ env: undefined }, (write) =>
        write.update(repository, { id }, { name: "locked" }).orThrow(new Error("None")),
      );
    expect(await update(1)).toMatchObject([{ id: 1, name: "locked" }]);
    await expect(update(9)).rejects.toThrow("None");
  });
}

/** `open` makes the tables, with a trigger that runs `also` and then skips each row that is named "locked". */
function cases(open: (verb: string, table: string, also?: string) => Promise<object>): void {
  const marking = { softDelete: "gone" };
  const [hasParts, body] = [true, { name: "new" }];
  test.for([
    ["UPDATE", "things", "patch", "/things/1", {}, body],
    ["UPDATE", "things", "patch", "/things/1", { hasParts }, { ...body, parts: [] }],
    ["UPDATE", "things", "patch", "/things?id__in=1,2", {}, body],
    ["UPDATE", "things", "patch", "/things?id__in=1,2", { beforeSave: (_, __, { id }) => ({ name: `${id}` }) }, body],
    ["UPDATE", "things", "delete", "/things/1", marking],
    ["UPDATE", "things", "delete", "/things?id__in=1,2", marking],
    ["DELETE", "things", "delete", "/things/1", {}],
    ["DELETE", "things", "delete", "/things/1", { hasParts }],
    ["DELETE", "things", "delete", "/things?id__in=1,2", {}],
    ["UPDATE", "parts", "patch", "/things/2", { hasParts }, { ...body, parts: [{ id: 2, name: "new" }] }],
    ["DELETE", "parts", "patch", "/things/2", { hasParts }, { ...body, parts: [] }],
  ])("a skipped %s of %s by %s %s with %j is a 403, and writes nothing", async (each) => {
    const [verb, table, method, path, options, sent] = each;
    const { client, stored } = served(await open(verb, table), options);
    const before = await stored();
    const { status, body } = await client[method](path, { body: sent });
    expect([status, body.detail]).toEqual([403, expect.stringContaining("trigger")]);
    expect(await stored()).toEqual(before);
  });

  test("a trigger that changes the row in the place of deleting it is not taken for another request", async () => {
    const { client, stored } = served(await open("DELETE", "things", "UPDATE things SET marks = marks + 1;"));
    expect((await client.delete("/things/1")).status).toBe(403);
    expect((await stored())[0].map(({ marks }) => marks)).toEqual([1, 1]);
    expect((await client.delete("/things/2")).status).toBe(204);
  });
}

describe("on SQLite", () => {
  idleCases(async () =>
    new Sqlite(":memory:").exec(`${TABLES} CREATE TRIGGER idle BEFORE UPDATE ON things WHEN OLD.name = NEW.name
      BEGIN SELECT RAISE(IGNORE); END`),
  );
  cases(async (verb, table, also = "") =>
    new Sqlite(":memory:").exec(`${TABLES} CREATE TRIGGER skip BEFORE ${verb} ON ${table} WHEN OLD.name = 'locked'
      BEGIN ${also} SELECT RAISE(IGNORE); END`),
  );
});

describe.skipIf(!postgresPath)("on Postgres", () => {
  const pool = postgresPool();
  idleCases(async () => {
    const idle = (table) =>
      `CREATE TRIGGER idle BEFORE UPDATE ON ${table} FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();`;
    await pool().query(TABLES + idle("things") + idle("parts"));
    return pool();
  });
  cases(async (verb, table, also = "") => {
    await pool().query(`${TABLES}
      CREATE OR REPLACE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${also} RETURN NULL; END $$;
      CREATE TRIGGER skip BEFORE ${verb} ON ${table} FOR EACH ROW WHEN (OLD.name = 'locked') EXECUTE FUNCTION skip()`);
    return pool();
  });
});

// A BEFORE trigger can skip the update or the delete of a row, with no error.

import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { createApi } from "../../src/index.ts";
import { resource, sqlRepository } from "../../src/resource/index.ts";
import { integer, owned, serializer, string } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";
import { postgresPath } from "../support/postgres.ts";
import { postgresPool } from "../support/postgres-pool.ts";

const TABLES = `DROP TABLE IF EXISTS parts; DROP TABLE IF EXISTS things;
  CREATE TABLE things (id integer PRIMARY KEY, name text, gone text, marks integer DEFAULT 0);
  CREATE TABLE parts (id integer PRIMARY KEY, thing integer, name text);
  INSERT INTO things (id, name) VALUES (1, 'locked'), (2, 'free');
  INSERT INTO parts VALUES (1, 1, 'free'), (2, 2, 'locked');`;

/** `open` makes the tables, with a trigger that runs `also` and then skips each row that is named "locked". */
function cases(open: (verb: string, table: string, also?: string) => Promise<object>): void {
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
    return { client: testClient(api), stored: () => Promise.all([repository.find({}), parts.find({})]) };
  }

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
  cases(async (verb, table, also = "") =>
    new Sqlite(":memory:").exec(`${TABLES} CREATE TRIGGER skip BEFORE ${verb} ON ${table} WHEN OLD.name = 'locked'
      BEGIN ${also} SELECT RAISE(IGNORE); END`),
  );
});

describe.skipIf(!postgresPath)("on Postgres", () => {
  const pool = postgresPool();
  cases(async (verb, table, also = "") => {
    await pool().query(`${TABLES}
      CREATE OR REPLACE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${also} RETURN NULL; END $$;
      CREATE TRIGGER skip BEFORE ${verb} ON ${table} FOR EACH ROW WHEN (OLD.name = 'locked') EXECUTE FUNCTION skip()`);
    return pool();
  });
});

// Numbers and times as other programs store them. It needs no test runner, so that it runs on D1, Bun and Node.
import assert from "node:assert/strict";
import { createApi } from "../../src/index.ts";
import { cursorPagination, pagePagination, resource, sqlRepository } from "../../src/resource/index.ts";
import { bigInteger, date, dateTime, integer, serializer, string } from "../../src/serializer/index.ts";
import { read } from "../support/call.ts";

/** `run` executes one statement, and gives its rows. */
async function setUp({ database, run }, rows, fields, options = {}) {
  await run("DROP TABLE IF EXISTS events");
  await run(
    "CREATE TABLE events (id INTEGER PRIMARY KEY, slug TEXT, at TEXT, size INTEGER, data TEXT, revision INTEGER)",
  );
  await run("CREATE INDEX events_by_time ON events (at)");
  await run(`INSERT INTO events ${rows}`);
  const [errors, statements] = [[], []];
  const api = createApi({ onError: (error) => errors.push(error.message) });
  const columns = { id: "integer", slug: "text", at: "text", size: "integer", data: "json", revision: "integer" };
  const watched = database.prepare
    ? { prepare: (sql) => statements.push(sql) && database.prepare(sql) }
    : {
        execute: (statement) => statements.push(statement.sql) && database.execute(statement),
        batch: (...given) => database.batch(...given),
        executeMultiple: database.executeMultiple,
      };
  const repository = sqlRepository({ database: watched, table: "events", columns });
  resource(api, "/events", {
    name: "events",
    repository,
    serializer: serializer({ slug: string(), ...fields }),
    ...options,
  });
  const send = (method, path, json?) => read(api, path, { method, json });
  const slugs = async (query = "") =>
    (await send("GET", `/events?${query}`)).body.results.map(({ slug }) => slug).join("");
  return { send, slugs, errors, statements };
}

const TIMES =
  `(slug, at) VALUES ('e', '2026-03-01 18:00:00'), ('b', '2026-03-01T08:00:00.000Z'), ('c', '2026-03-01 09:00:00.000999'),
  ('d', '2026-03-01T12:00:00Z'), ('a', '2026-02-28 23:00:00'), ('f', '2026-03-02 01:00:00')`.replace("\n", "");

export const exactness = {
  async "a key past 2^53 names its own row and no other"(sqlite) {
    const rows = "(id, slug) VALUES (9007199254740992, 'a'), (9007199254740993, 'b')";
    const { send, slugs } = await setUp(sqlite, rows, {}, { lookup: "slug", revisionField: "revision" });
    assert.equal((await send("DELETE", "/events/b")).status, 204);
    assert.equal(await slugs(), "a");
  },

  async "integer() fails on a number that it would round, and names the field"(sqlite) {
    const { send, errors } = await setUp(sqlite, "(slug, size) VALUES ('a', 1234567824702058497)", { size: integer() });
    assert.equal((await send("GET", "/events/1")).status, 500);
    assert.match(errors[0], /\/size: .*bigInteger/);
  },

  async "a number in stored JSON is never rounded and written back"(sqlite) {
    const { send, errors } = await setUp(sqlite, `(slug, data) VALUES ('a', '{"n":1234567824702058497}')`, {});
    assert.equal((await send("PATCH", "/events/1", { slug: "b" })).status, 500);
    assert.match(errors[0], /"data" holds 1234567824702058497/);
  },

  async "bigInteger() is written, found, filtered and paged exactly"(sqlite) {
    const fields = { id: bigInteger({ readOnly: true }), size: bigInteger() };
    const options = { filters: ["size"], ordering: ["size"], pagination: cursorPagination({ size: 1 }) };
    const { send, slugs } = await setUp(
      sqlite,
      "(id, slug, size) VALUES (9007199254740992, 'a', 9223372036854775806)",
      fields,
      options,
    );
    const made = { id: "9007199254740993", slug: "b", size: "9223372036854775807" };
    assert.deepEqual((await send("POST", "/events", made)).body, made);
    assert.deepEqual((await send("PATCH", `/events/${made.id}`, {})).body, made);
    assert.deepEqual([await slugs("size__gt=9223372036854775806"), await slugs(`size__in=${made.size},1`)], ["b", "b"]);
    assert.deepEqual((await send("GET", (await send("GET", "/events?ordering=size")).body.next)).body.results, [made]);
    for (const size of ["9223372036854775808", 2 ** 60, "1.5"])
      assert.equal((await send("POST", "/events", { slug: "c", size })).status, 422);
  },

  async "a time compares as it is shown, by its index"(sqlite) {
    const rows = `${TIMES}, ('g', '2026-02-28T23:30:00-11:00')`;
    const fields = { at: dateTime(), day: date({ source: "at", readOnly: true }) };
    const { send, slugs, statements } = await setUp(sqlite, rows, fields, { filters: ["at"], bulkDelete: true });
    assert.equal(await slugs("at=2026-03-01T09:00:00Z"), "c");
    assert.equal(await slugs("at__in=2026-03-01T10:30:00Z,2026-03-01T18:00:00Z"), "eg");
    assert.equal(await slugs("at__ne=2026-03-01T18:00:00Z&at__gte=2026-03-01T12:00:00Z"), "df");
    statements.length = 0;
    assert.equal(await slugs("at__gt=2026-03-01T12:00:00Z&at__lt=2026-03-03T00:00:00Z"), "ef");
    const plan = await sqlite.run(`EXPLAIN QUERY PLAN ${statements[0].replaceAll("?", "1")}`);
    assert.match(JSON.stringify(plan), /SEARCH events USING INDEX events_by_time/);
    await send("DELETE", "/events?at__lt=2026-03-01T09:00:00Z");
    assert.equal(await slugs(), "ecdfg");
  },

  async "a day is found in a column of times"(sqlite) {
    const { slugs } = await setUp(sqlite, TIMES, { at: date() }, { filters: ["at"] });
    assert.deepEqual([await slugs("at=2026-03-01"), await slugs("at__lte=2026-02-28")], ["ebcd", "a"]);
  },

  async "pages go by time, however it is spelt"(sqlite) {
    for (const pagination of [pagePagination({ size: 2 }), cursorPagination({ size: 1 })]) {
      const { send } = await setUp(sqlite, TIMES, { at: dateTime() }, { ordering: ["at"], pagination });
      for (const [ordering, expected] of [
        ["at", "abcdef"],
        ["-at", "fedcba"],
      ]) {
        let walked = "";
        for (let next = `/events?ordering=${ordering}`; next; ) {
          const { body } = await send("GET", next);
          walked += body.results.map(({ slug }) => slug).join("");
          next = body.next;
        }
        assert.equal(walked, expected);
      }
    }
  },

  async "times in one spelling are ordered by their index"(sqlite) {
    const rows = "(slug, at) VALUES ('b', '2026-03-01 18:00:00'), ('a', '2026-03-01 08:00:00')";
    const { slugs, statements } = await setUp(sqlite, rows, { at: dateTime() }, { ordering: ["at"] });
    assert.equal(await slugs("ordering=at"), "ab");
    assert.deepEqual(
      statements.filter((sql) => /ORDER BY.*strftime/.test(sql)),
      [],
    );
  },
};

// A filter or a cursor's page on an indexed column reads about as many rows as it shows. Each statement that a request
// sends is explained by its database.

import { DatabaseSync } from "node:sqlite";
import { sql } from "drizzle-orm";
import * as pgCore from "drizzle-orm/pg-core";
import * as sqliteCore from "drizzle-orm/sqlite-core";
import { beforeAll, describe, expect, test } from "vitest";
import { createApi } from "../../src/index.ts";
import { cursorPagination, resource, sqlRepository } from "../../src/resource/index.ts";
import { columnFields, serializer } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";
import { postgresPath } from "../support/postgres.ts";
import { postgresPool } from "../support/postgres-pool.ts";

const ROWS = 20_000;
/** A value's rows, of which there are ten, and a page of twenty. */
const MOST_READ = 100;

/** Asks for two pages in each direction from the middle of the table, and for the rows with one value. */
async function browse(repository, field: string, sent: unknown[], isFiltered = true): Promise<void> {
  const api = createApi();
  const fields = columnFields(repository, [...new Set([repository.key, field])]);
  const pagination = cursorPagination({ size: 20, maxSize: ROWS });
  resource(api, "/things", {
    name: "things",
    repository,
    serializer: serializer(fields),
    ordering: [field],
    filters: [field],
    pagination,
  });
  const client = testClient(api);
  const paths = [];
  for (const ordering of [field, `-${field}`]) {
    const { body } = await client.get(`/things?ordering=${ordering}&page_size=995`);
    paths.push(`/things?ordering=${ordering}`, body.next.replace("page_size=995", "page_size=20"));
    if (isFiltered) paths.push(`/things?${field}=${encodeURIComponent(body.results.at(-1)[field])}`);
  }
  sent.length = 0;
  for (const path of paths) expect((await client.get(path)).body.results.length, path).toBeGreaterThan(0);
}

describe.skipIf(!postgresPath)("on Postgres", () => {
  const pool = postgresPool();
  beforeAll(() => pool().query("CREATE EXTENSION citext; CREATE TYPE size AS ENUM ('small', 'medium', 'large')"));

  const rowsRead = ({ Plans = [], ...node }): number =>
    Math.max(
      (node["Actual Rows"] + (node["Rows Removed by Filter"] ?? 0)) * node["Actual Loops"],
      ...Plans.map(rowsRead),
    );

  async function check(definition: string, values: string, indexes: string[], repositoryOf, field = "value") {
    await pool().query(`DROP TABLE IF EXISTS things; CREATE TABLE things (${definition});
      INSERT INTO things SELECT ${values} FROM (SELECT i, i * 7 % 2000 AS n FROM generate_series(1, ${ROWS}) AS i) AS made;
      ${indexes.map((index) => `CREATE INDEX ON things (${index});`).join("")} ANALYZE things`);
    const sent: [string, unknown[]][] = [];
    const query = (text, given) => {
      sent.push([text, given]);
      return pool().query(text, given);
    };
    await browse(repositoryOf({ query }), field, sent);
    for (const [text, given] of sent) {
      const { rows } = await pool().query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, given);
      expect(rowsRead(rows[0]["QUERY PLAN"][0].Plan), text).toBeLessThan(MOST_READ);
    }
  }

  const TIME = "'2026-01-01'::timestamp + n * interval '1 day 1 microsecond'";
  const BY_CODE_POINT = ["value, id", 'value COLLATE "C", id'];
  const TYPES = [
    ["integer", "integer", pgCore.integer, "n"],
    ["bigint", "bigint", () => pgCore.bigint({ mode: "bigint" }), "n"],
    ["real", "real", pgCore.real, "n / 10.0"],
    ["float8", "real", pgCore.doublePrecision, "n / 3.0"],
    ["numeric(9, 2)", "decimal", () => pgCore.numeric({ precision: 9, scale: 2 }), "n / 4.0"],
    ["numeric(9, 2)", "real", () => pgCore.numeric({ precision: 9, scale: 2, mode: "number" }), "n / 4.0"],
    ["boolean", "boolean", pgCore.boolean, "n % 2 = 0"],
    ["uuid", "uuid", pgCore.uuid, "md5(n::text)::uuid"],
    ["date", "date", pgCore.date, TIME],
    ["timestamp", "time", pgCore.timestamp, TIME],
    ["timestamptz", "time", () => pgCore.timestamp({ withTimezone: true }), TIME],
    ["text", "text", pgCore.text, "n", BY_CODE_POINT],
    ["varchar(9)", "text", () => pgCore.varchar({ length: 9 }), "n", BY_CODE_POINT],
    ["char(9)", "text", () => pgCore.char({ length: 9 }), "n", BY_CODE_POINT],
    ["citext", "text", pgCore.customType({ dataType: () => "citext" }), "n"],
    ["size", "text", pgCore.pgEnum("size", ["small", "medium", "large"]), "(enum_range(NULL::size))[n % 3 + 1]"],
    ["time", "text", pgCore.time, "'00:00'::time + n * interval '1 second'"],
    ["interval", "text", pgCore.interval, "n * interval '1 day 1 second'"],
    ["inet", "text", pgCore.inet, "'10.0.0.0'::inet + n"],
  ] as const;

  describe.for(["a Drizzle table", "columns"])("with %s", (way) => {
    test.for(TYPES)(
      "an index on %s serves it as %s",
      async ([sqlType, type, build, value, indexes = ["value, id"]]) => {
        const table = pgCore.pgTable("things", { id: pgCore.serial().primaryKey(), value: build().notNull() });
        const columns = { id: "integer", value: { type, nullable: false } } as const;
        await check(`id serial PRIMARY KEY, value ${sqlType} NOT NULL`, `i, ${value}`, [...indexes], (database) =>
          way === "columns"
            ? sqlRepository({ database, table: "things", columns })
            : sqlRepository({ database, table }),
        );
      },
    );
  });

  test("an index with NULLS FIRST serves a column that may be null", async () => {
    const columns = { id: "integer", value: { type: "integer", nullable: true } } as const;
    await check("id serial PRIMARY KEY, value integer", "i, nullif(n, 5)", ["value NULLS FIRST, id"], (database) =>
      sqlRepository({ database, table: "things", columns }),
    );
  });

  test("a text key is served by its own index", async () => {
    const repositoryOf = (database) => sqlRepository({ database, table: "things", columns: { id: "text" } });
    await check("id text PRIMARY KEY", "md5(i::text)", [], repositoryOf, "id");
  });
});

describe("on SQLite", () => {
  const { integer, numeric, real, text } = sqliteCore;
  test.for([
    ["INTEGER", integer(), "n"],
    ["INTEGER", integer({ mode: "boolean" }), "n > 900"],
    ["INTEGER", integer({ mode: "timestamp" }), "n"],
    ["REAL", real(), "n / 3.0"],
    ["NUMERIC", numeric(), "n / 4.0"],
    ["TEXT", text(), "n"],
    ["TEXT", "uuid", "printf('%08x-0000-4000-8000-000000000000', n)"],
    ["TEXT", "decimal", "printf('%.2f', n / 4.0)", "CAST(value AS REAL)"],
    ["TEXT", "time", "strftime('%Y-%m-%dT%H:%M:%fZ', n * 86400, 'unixepoch')"],
    ["TEXT", "date", "date(n * 86400, 'unixepoch')"],
  ] as const)("an index serves column %$, of %s", async ([sqlType, column, value, index = "value"]) => {
    const sqlite = new DatabaseSync(":memory:");
    sqlite.exec(`CREATE TABLE things (id INTEGER PRIMARY KEY, value ${sqlType}); CREATE INDEX by_value ON things (${index});
      WITH RECURSIVE made(i, n) AS (SELECT 1, 7 UNION ALL SELECT i + 1, (n + 7) % 2000 FROM made LIMIT ${ROWS})
      INSERT INTO things SELECT i, ${value} FROM made`);
    const sent: [string, never[]][] = [];
    const prepare = (sql) => ({
      all(...values: never[]) {
        sent.push([sql, values]);
        return sqlite.prepare(sql).all(...values);
      },
    });
    const database = { prepare };
    const repository =
      typeof column === "string"
        ? sqlRepository({ database, table: "things", columns: { id: "integer", value: column } })
        : sqlRepository({
            database,
            table: sqliteCore.sqliteTable("things", { id: integer().primaryKey(), value: column }),
          });
    await browse(repository, "value", sent);
    for (const [sql, values] of sent) {
      const plan = sqlite
        .prepare(`EXPLAIN QUERY PLAN ${sql}`)
        .all(...values)
        .map(({ detail }) => detail)
        .join("; ");
      // A first page reads the index from one end. Any other statement seeks in it.
      expect(plan, sql).toMatch(
        /WHERE TRUE/.test(sql) ? /^SCAN things USING .*INDEX by_value$/ : /SEARCH things USING .*INDEX by_value/,
      );
    }
  });
});

test("on SQLite a filter's value still chooses a partial index", async () => {
  const { index, integer, sqliteTable, text } = sqliteCore;
  const sqlite = new DatabaseSync(":memory:");
  sqlite.exec(
    "CREATE TABLE things (id INTEGER PRIMARY KEY, state TEXT); CREATE INDEX open ON things (id) WHERE state = 'open'",
  );
  const plans: string[] = [];
  const prepare = (sql) => ({
    all(...values: never[]) {
      plans.push(`${sqlite.prepare(`EXPLAIN QUERY PLAN ${sql}`).get(...values)?.detail}`);
      return [];
    },
  });
  const table = sqliteTable("things", { id: integer().primaryKey(), state: text() }, (own) => [
    index("open").on(own.id).where(sql`state = 'open'`),
  ]);
  for (const described of [{ table }, { table: "things", columns: { id: "integer", state: "text" } }]) {
    await sqlRepository({ database: { prepare }, ...described }).find({
      where: { field: "state", op: "eq", value: "open" },
    });
  }
  expect(plans).toEqual([expect.stringContaining("INDEX open"), expect.stringContaining("INDEX open")]);
});

// Each store gives freshly filled repositories, and `dump()`. SQL is filled and read without Restline.
import { DatabaseSync } from "node:sqlite";
import * as pgCore from "drizzle-orm/pg-core";
import * as sqliteCore from "drizzle-orm/sqlite-core";
import pg from "pg";
import { startPostgres } from "../../../support/postgres.ts";
import { COLUMNS, startingRows, UNIQUE } from "./tables.ts";

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** `stop` ends Postgres, if a case has asked for it. */
export function createStores() {
  let postgres: ReturnType<typeof connect> | undefined;
  const stores = {
    memory,
    sqlite,
    async postgres(restline, setup) {
      postgres ??= connect();
      return inPostgres((await postgres).pool, restline, setup);
    },
  };
  return {
    open: (store, restline, setup) => stores[store](restline, setup),
    stop: async () => (await postgres)?.stop(),
  };
}

function memory({ memoryRepository }, setup) {
  const repositories = mapValues(startingRows(setup), (rows, table) =>
    memoryRepository({
      rows: rows.map((row, at) => ({ ...row, id: at + 1 })),
      unique: UNIQUE[table] && [UNIQUE[table]],
    }),
  );
  async function dump() {
    const tables = {};
    for (const table in COLUMNS) tables[table] = await repositories[table].find({ orderBy: [{ field: "id" }] });
    return plain(tables);
  }
  return { repositories, dump };
}

function sqlite(restline, setup) {
  const database = new DatabaseSync(":memory:");
  // A Drizzle table keeps a time as a number, and gives it as a `Date`.
  const types = { integer: "INTEGER", text: "TEXT", json: "TEXT", time: setup.drizzle ? "INTEGER" : "TEXT" };
  database.exec(createTables(types, "INTEGER PRIMARY KEY AUTOINCREMENT"));
  database.exec(insertRows(setup, setup.drizzle ? Date.parse : String));
  const builders = {
    ...{ table: sqliteCore.sqliteTable, integer: sqliteCore.integer, text: sqliteCore.text },
    json: () => sqliteCore.text({ mode: "json" }),
    time: () => sqliteCore.integer({ mode: "timestamp_ms" }),
  };
  const selects = mapValues(COLUMNS, (_, table) => database.prepare(`SELECT * FROM ${table} ORDER BY id`));
  return {
    repositories: repositoriesOn(database, builders, restline, setup),
    dump: () => plain(mapValues(selects, (select) => select.all())),
  };
}

async function connect() {
  const server = await startPostgres();
  const pool = new pg.Pool({ connectionString: server.url });
  const types = { integer: "integer", text: "text", json: "jsonb", time: "timestamptz" };
  await pool.query(createTables(types, "serial PRIMARY KEY"));
  return { pool, stop: () => pool.end().then(server.stop) };
}

async function inPostgres(pool, restline, setup) {
  const tables = Object.keys(COLUMNS);
  const emptying = tables.map((table) => `DELETE FROM ${table}; SELECT setval('${table}_id_seq', 1, false);`);
  await pool.query(emptying.join("") + insertRows(setup, String));
  const builders = {
    ...{ table: pgCore.pgTable, integer: pgCore.integer, text: pgCore.text, json: pgCore.jsonb },
    time: () => pgCore.timestamp({ withTimezone: true }),
  };
  const selects = tables.map((table) => `(SELECT coalesce(json_agg(t ORDER BY id), '[]') FROM ${table} t) AS ${table}`);
  return {
    repositories: repositoriesOn(pool, builders, restline, setup),
    dump: async () => plain((await pool.query({ name: "dump", text: `SELECT ${selects}` })).rows[0]),
  };
}

function repositoriesOn(database, builders, { sqlRepository }, setup) {
  return mapValues(COLUMNS, (columns, table) => {
    if (!setup.drizzle) return sqlRepository({ database, table, columns });
    const built = mapValues(columns, (type, name) =>
      name === "id" ? builders[type]().primaryKey() : builders[type](),
    );
    return sqlRepository({ database, table: builders.table(table, built) });
  });
}

function createTables(types, keyType) {
  const statements = Object.entries(COLUMNS).map(([table, columns]) => {
    const parts = Object.entries(columns).map(([name, type]) => `"${name}" ${name === "id" ? keyType : types[type]}`);
    if (UNIQUE[table]) parts.push(`UNIQUE (${quoted(UNIQUE[table])})`);
    return `CREATE TABLE ${table} (${parts});`;
  });
  return statements.join("");
}

function insertRows(setup, storeTime) {
  const literal = (value, type) => {
    if (value === null || type === "integer") return `${value}`;
    return `'${type === "json" ? JSON.stringify(value) : type === "time" ? storeTime(value) : value}'`;
  };
  const statements = Object.entries(startingRows(setup)).flatMap(([table, rows]) =>
    rows.map((row) => {
      const values = Object.entries(row).map(([name, value]) => literal(value, COLUMNS[table][name]));
      return `INSERT INTO ${table} (${quoted(Object.keys(row))}) VALUES (${values});`;
    }),
  );
  return statements.join("");
}

function quoted(names) {
  return names.map((name) => `"${name}"`);
}

/** The same form, whatever the store. */
function plain(tables) {
  const cell = (value, type) => {
    if (value === null || value === undefined) return null;
    if (type === "time") return new Date(value).toISOString();
    return type === "json" && typeof value === "string" ? JSON.parse(value) : value;
  };
  return mapValues(tables, (rows, table) =>
    rows.map((row) => mapValues(COLUMNS[table], (type, name) => cell(row[name], type))),
  );
}

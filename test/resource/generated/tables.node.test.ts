// Tables that are generated from all of Drizzle's column builders, and made by drizzle-kit. Restline and Drizzle each
// read what the other wrote. For a longer run, set TABLES_SEED and TABLES_ROUNDS.

import { createRequire } from "node:module";
import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { sqlRepository } from "../../../src/resource/index.ts";
import { postgresPath } from "../../support/postgres.ts";
import { postgresPool } from "../../support/postgres-pool.ts";
import { checkAgreement } from "./agreement.ts";
import { designsOf, tableOf, titleOf } from "./designs.ts";
import { POSTGRES, REFUSED, SQLITE } from "./samples.ts";

const SEED = Number(process.env.TABLES_SEED ?? 20_261_224);
const ROUNDS = Number(process.env.TABLES_ROUNDS ?? 1);

const require = createRequire(import.meta.url);
const kit = require("drizzle-kit/api");
const VERSIONS = { "0.45": "drizzle-orm", "1.0": "drizzle-orm-1" };

function drizzleOf(name: string, core: string) {
  return { core: require(`${name}/${core}`), sql: require(name).sql };
}

function casesOf(samples, rounds: number) {
  return Object.entries(VERSIONS).flatMap(([version, name], at) =>
    designsOf(samples, SEED + at, rounds).map((design) => [`${version}: ${titleOf(design)}`, name, design] as const),
  );
}

describe.skipIf(!postgresPath)("Restline and Drizzle agree on Postgres", () => {
  const pool = postgresPool();

  test.for(casesOf(POSTGRES, ROUNDS))("%s", async ([, name, design]) => {
    const forKit = drizzleOf("drizzle-orm", "pg-core");
    const schema = { table: tableOf(design, forKit), size: forKit.core.pgEnum("size", ["small", "medium", "large"]) };
    const [empty, made] = [{}, schema].map((each) =>
      kit.generateDrizzleJson(each, undefined, undefined, design.casing),
    );
    await pool().query(
      ["DROP SCHEMA public CASCADE; CREATE SCHEMA public;", ...(await kit.generateMigration(empty, made))].join(""),
    );
    const db = require(`${name}/node-postgres`).drizzle({ client: pool(), casing: design.casing });
    await checkAgreement(design, tableOf(design, drizzleOf(name, "pg-core")), pool(), db);
  });
});

describe("Restline and Drizzle agree on SQLite", () => {
  test.for(casesOf(SQLITE, 2 * ROUNDS))("%s", async ([, name, design]) => {
    const schema = { table: tableOf(design, drizzleOf("drizzle-orm", "sqlite-core")) };
    const [empty, made] = await Promise.all(
      [{}, schema].map((each) => kit.generateSQLiteDrizzleJson(each, undefined, design.casing)),
    );
    const client = new Sqlite(":memory:");
    client.exec((await kit.generateSQLiteMigration(empty, made)).join(""));
    const db = require(`${name}/better-sqlite3`).drizzle({ client, casing: design.casing });
    await checkAgreement(design, tableOf(design, drizzleOf(name, "sqlite-core")), client, db);
  });
});

test.for(Object.values(VERSIONS))("a column of %s that cannot be read is named at start-up", (name) => {
  const [postgres, sqlite] = ["pg-core", "sqlite-core"].map((core) => drizzleOf(name, core).core);
  const tables = [
    ...REFUSED.postgres.map((build) => postgres.pgTable("things", { odd: build(postgres) })),
    ...REFUSED.sqlite.map((build) => sqlite.sqliteTable("things", { odd: build(sqlite) })),
  ];
  const database = new Sqlite(":memory:");
  for (const table of tables)
    expect(() => sqlRepository({ database, table })).toThrow(/cannot read the \w+ column "odd"/);
});

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { postgresPath, startPostgres } from "../support/postgres.ts";
import { quietEnv, root } from "../support/programs.ts";
import { bulkUpdateCases } from "./bulk-update-cases.ts";
import { countCases } from "./count-cases.ts";
import { guardCases } from "./guard-cases.ts";
import { linkCases } from "./link-cases.ts";
import { postgresCases } from "./postgres-cases.ts";
import { postgresShopTables, shop } from "./related-world.ts";
import { relationCases } from "./relation-cases.ts";

describe.skipIf(!postgresPath)("on Postgres", () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let pool: pg.Pool;
  beforeAll(async () => {
    server = await startPostgres();
    pool = new pg.Pool({ connectionString: server.url });
  });
  afterAll(async () => {
    await pool?.end();
    await server?.stop();
  });

  test.for(["pg.Pool", "pg.Client", "postgres", "Bun.sql"])(
    "repositories and stores work through %s",
    async (client) => {
      const args = ["test/resource/through-postgres-client.ts", client, server.url];
      const options = { cwd: root, env: quietEnv, timeout: 100_000 };
      const { stdout } = await promisify(execFile)(client === "Bun.sql" ? "bun" : "node", args, options);
      const outcomes = JSON.parse(stdout);
      expect(outcomes).toEqual(Object.fromEntries(Object.keys(postgresCases).map((name) => [name, "passed"])));
    },
  );

  const openShop = async (options) => {
    await pool.query(postgresShopTables.join(";"));
    return shop(pool, options);
  };
  describe("relations", () => relationCases(openShop));
  describe("the guards of relations", () => guardCases(openShop));
  describe("links", () => linkCases(openShop));
  describe("bulkUpdate", () => bulkUpdateCases(openShop));
  describe("relatedCount", () => countCases(openShop));
});

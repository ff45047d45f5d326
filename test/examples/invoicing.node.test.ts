import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { memoryStore } from "restline/throttle";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createInvoicing } from "../../examples/invoicing/api.ts";
import { call } from "../support/call.ts";
import { postgresPath, startPostgres } from "../support/postgres.ts";
import { root } from "../support/programs.ts";
import { startWorker } from "../support/zoo.ts";
import { invoicingCases } from "./invoicing-cases.ts";
import { failureCases } from "./invoicing-failures.ts";

const TABLES = `
CREATE TABLE customers (id serial PRIMARY KEY, organisation text NOT NULL, name text NOT NULL, email text NOT NULL,
  "prepaidCents" bigint NOT NULL DEFAULT 0);
CREATE TABLE events (id serial PRIMARY KEY, organisation text NOT NULL, type text NOT NULL, "invoiceId" integer NOT NULL,
  attempts integer NOT NULL DEFAULT 0, "dueAt" bigint DEFAULT 0);
CREATE TABLE tags (id serial PRIMARY KEY, organisation text NOT NULL, name text NOT NULL);
CREATE TABLE invoices (id serial PRIMARY KEY, organisation text NOT NULL, reference text NOT NULL,
  status text NOT NULL DEFAULT 'draft', "customerId" integer NOT NULL REFERENCES customers,
  UNIQUE (organisation, reference));
CREATE TABLE lines (id serial PRIMARY KEY, "invoiceId" integer NOT NULL REFERENCES invoices, position integer NOT NULL,
  description text NOT NULL, quantity integer NOT NULL, "unitPrice" numeric(12, 2) NOT NULL,
  UNIQUE ("invoiceId", description));
CREATE TABLE invoice_tags ("invoiceId" integer REFERENCES invoices, "tagId" integer REFERENCES tags ON DELETE CASCADE,
  PRIMARY KEY ("invoiceId", "tagId"))`;

const DEMO_TOKENS = { DEMO_NORTH: "demo-north", DEMO_SOUTH: "demo-south", DEMO_NORTH_CLERK: "demo-north-clerk" };

describe("invoicing on D1, over HTTP", () => {
  let server: Awaited<ReturnType<typeof startWorker>>;
  beforeAll(async () => {
    server = await startWorker("start:invoicing");
  });
  afterAll(() => server?.stop());

  invoicingCases((path, init) => fetch(server.url + path, init));
});

describe.skipIf(!postgresPath)("invoicing on Postgres", () => {
  const { api } = createInvoicing(memoryStore());
  const runtime = { remoteAddr: { hostname: "192.0.2.1" } };
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let pool: pg.Pool;
  beforeAll(async () => {
    server = await startPostgres();
    pool = new pg.Pool({ connectionString: server.url });
    await pool.query(TABLES);
  });
  afterAll(async () => {
    await pool?.end();
    await server?.stop();
  });

  invoicingCases((path, init) => call(api, path, { ...init, runtime, env: { DB: pool, ...DEMO_TOKENS } }));

  failureCases(
    (path, init) => call(api, path, { ...init, runtime, env: { DB: pool, ...DEMO_TOKENS } }),
    async (verb, table) => {
      await pool.query(`CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'injected'; END $$;
        CREATE TRIGGER fail AFTER ${verb} ON ${table} FOR EACH ROW EXECUTE FUNCTION fail()`);
      return () => pool.query("DROP FUNCTION fail CASCADE");
    },
  );

  test("takes no demo token unless it is set", async () => {
    const headers = { authorization: "Bearer demo-north" };
    expect((await call(api, "/v1/invoices", { headers, runtime, env: { DB: pool } })).status).toBe(401);
  });
});

test("the example is at most 200 lines besides its payments, with no cast, no ! and no SQL", () => {
  const linesIn = (folder) =>
    readdirSync(join(root, folder))
      .filter((name) => name.endsWith(".ts"))
      .flatMap((name) =>
        readFileSync(join(root, folder, name), "utf8")
          .trimEnd()
          .split("\n"),
      );
  const lines = linesIn("examples/invoicing");
  expect(lines.length).toBeLessThanOrEqual(200);
  const code = [...lines, ...linesIn("examples/invoicing/payments")].filter(
    (line) => !/^\s*(import |\/\/|\/?\*)/.test(line),
  );
  expect(code.filter((line) => /\bas\s|[\w)\]]!(?!=)|@ts-|\b(SELECT|INSERT|UPDATE)\b|\bsql`/.test(line))).toEqual([]);
});

import { env } from "cloudflare:workers";
import { memoryStore } from "restline/throttle";
import { beforeAll, describe, expect, test } from "vitest";
import { createInvoicing } from "../../examples/invoicing/api.ts";
import { call } from "../support/call.ts";
import { clientsOf } from "./invoicing-cases.ts";
import { failureCases } from "./invoicing-failures.ts";

const [first, ...later] = Object.values(
  import.meta.glob("../../examples/invoicing/migrations/*.sql", { query: "?raw", import: "default", eager: true }),
);
const migrate = (sql) => env.DB.batch(sql.split("--> statement-breakpoint").map((each) => env.DB.prepare(each)));

describe("invoicing on a D1 that was filled before its later migrations", () => {
  const { api } = createInvoicing(memoryStore());
  const headers = { "cf-connecting-ip": "192.0.2.1" };
  const send = (path, init) =>
    call(api, path, {
      ...init,
      headers: { ...init.headers, ...headers },
      env: { DB: env.DB, DEMO_NORTH: "demo-north" },
    });
  beforeAll(async () => {
    for (const table of ["events", "invoice_tags", "lines", "invoices", "tags", "customers"])
      await env.DB.exec(`DROP TABLE IF EXISTS ${table}`);
    await migrate(first);
    await env.DB.exec(`INSERT INTO customers VALUES (1, 'north', 'Ann', 'a@example.com')
      INSERT INTO invoices VALUES (1, 'north', 'Old', 'sent', 1)
      INSERT INTO lines VALUES (1, 1, 0, 'Hay', 3, '12.50')`);
    for (const sql of later) await migrate(sql);
  });

  test("keeps its rows, and pays an invoice from before", async () => {
    const north = clientsOf(send)("demo-north");
    expect((await north("GET /customers/1")).body).toMatchObject({ name: "Ann", prepaidCents: 0 });
    await north("PATCH /customers/1", { prepaidCents: 3750 });
    expect((await north("POST /invoices/1/pay")).body).toMatchObject({ status: "paid", total: "37.50" });
  });

  failureCases(send, async (verb, table) => {
    await env.DB.exec(`CREATE TRIGGER fail AFTER ${verb} ON ${table} BEGIN SELECT RAISE(ABORT, 'injected'); END`);
    return () => env.DB.exec("DROP TRIGGER fail");
  });
});

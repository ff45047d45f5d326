// How often a write reads the rows of other resources, and how many statements it takes in all.

import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { createApi } from "../../src/index.ts";
import { resource, sqlRepository } from "../../src/resource/index.ts";
import { integer, owned, related, relatedMany, serializer, string } from "../../src/serializer/index.ts";
import { testClient } from "../../src/testing/index.ts";

const TABLES = `CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE tags (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE invoices (id INTEGER PRIMARY KEY, name TEXT, customerId INTEGER);
  CREATE TABLE lines (id INTEGER PRIMARY KEY, name TEXT, invoiceId INTEGER);
  CREATE TABLE links (invoiceId INTEGER, tagId INTEGER);
  INSERT INTO customers VALUES (1, 'Ada'), (2, 'Bo');
  INSERT INTO tags VALUES (1, 'new'), (2, 'late'), (3, 'paid');`;

const INVOICE = { name: "a", customer: 1, tags: [1, 2], lines: [{ name: "one" }, { name: "two" }] };

function invoicing(optionsFor = (_: Sqlite.Database) => ({})) {
  const statements: string[] = [];
  const database = new Sqlite(":memory:", { verbose: (sql) => statements.push(`${sql}`) }).exec(TABLES);
  const rowsOf = (table: string, more = {}) =>
    sqlRepository({ database, table, columns: { id: "integer", name: "text", ...more } });
  const named = { id: integer({ readOnly: true }), name: string() };
  const api = createApi();
  const [customers, tags] = ["customers", "tags"].map((name) =>
    resource(api, `/${name}`, { name, repository: rowsOf(name), serializer: serializer(named) }),
  );
  const columns = { invoiceId: "integer", tagId: "integer" } as const;
  const through = sqlRepository({ database, table: "links", key: ["invoiceId", "tagId"], columns });
  resource(api, "/invoices", {
    name: "invoices",
    repository: rowsOf("invoices", { customerId: "integer" }),
    serializer: serializer({
      ...named,
      customer: related(customers, { source: "customerId" }),
      tags: relatedMany(tags, { through, from: "invoiceId", to: "tagId" }),
      lines: owned(serializer(named), { repository: rowsOf("lines", { invoiceId: "integer" }), from: "invoiceId" }),
    }),
    expand: ["customer"],
    ...optionsFor(database),
  });
  const client = testClient(api);

  async function counted(method: "post" | "put" | "patch", path: string, body: object, headers = {}) {
    statements.length = 0;
    const { status } = await client[method](path, { body, headers });
    const readsOf = (table: string) => statements.filter((sql) => sql.includes(`FROM \`${table}\``)).length;
    const all = statements.filter((sql) => !/^(SAVEPOINT|RELEASE)/.test(sql)).length;
    return { status, customers: readsOf("customers"), tags: readsOf("tags"), all };
  }
  return { client, counted, database };
}

test("a POST reads related rows once before its write, and once after", async () => {
  const { counted } = invoicing();
  expect(await counted("post", "/invoices", INVOICE)).toEqual({ status: 201, customers: 2, tags: 2, all: 12 });
});

test("so does a change that keeps them, also with If-Match", async () => {
  const { client, counted } = invoicing();
  const { body } = await client.post("/invoices", { body: INVOICE });
  const counts = { status: 200, customers: 2, tags: 2, all: 17 };
  expect(await counted("patch", "/invoices/1", { name: "b" }, { "if-match": "*" })).toEqual(counts);
  expect(await counted("put", "/invoices/1", body)).toEqual(counts);
});

test("a PATCH that names other rows reads those, then the ones it has, and after its write the new ones", async () => {
  const { client, counted } = invoicing();
  await client.post("/invoices", { body: INVOICE });
  const body = { customer: 2, tags: [1, 3], lines: [{ id: 1, name: "first" }, { name: "three" }] };
  expect(await counted("patch", "/invoices/1", body)).toEqual({ status: 200, customers: 3, tags: 3, all: 29 });
});

const RENAME = "UPDATE customers SET name = 'changed'";

test("the answer shows what a trigger has done to a related row", async () => {
  const { client, database } = invoicing();
  database.exec(`CREATE TRIGGER renames AFTER INSERT ON invoices BEGIN ${RENAME}; END`);
  expect((await client.post("/invoices?expand=customer", { body: INVOICE })).body.customer.name).toBe("changed");
});

test("the answer shows what afterSave has done to a related row", async () => {
  const { client } = invoicing((database) => ({ afterSave: () => void database.exec(RENAME) }));
  expect((await client.post("/invoices?expand=customer", { body: INVOICE })).body.customer.name).toBe("changed");
});

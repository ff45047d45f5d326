// What both apps share: the tables of the invoicing example with their rows, the tokens, and an invoice's total.
import { Database } from "bun:sqlite";
import { readdirSync, readFileSync } from "node:fs";

export const ORGANISATIONS = 100;
const INVOICES = 100_000;
const CUSTOMERS = 5000;
const TAGS = 1000;
const LINES_EACH = 5;
const TAGS_EACH = 2;

/** Row `i` of a table belongs to organisation `i % ORGANISATIONS`, and names only rows of the same one. */
export function filledDatabase(): Database {
  const database = new Database(":memory:");
  const migrations = new URL("../../../examples/invoicing/migrations/", import.meta.url);
  for (const name of readdirSync(migrations).sort()) {
    if (name.endsWith(".sql")) database.run(readFileSync(new URL(name, migrations), "utf8"));
  }
  const upTo = (last: number) => `WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT ${last})`;
  const organisation = `'org-' || (i % ${ORGANISATIONS})`;
  database.run(`
    ${upTo(CUSTOMERS)} INSERT INTO customers SELECT i, ${organisation}, 'Customer ' || i, i || '@example.com', 0 FROM n;
    ${upTo(TAGS)} INSERT INTO tags SELECT i, ${organisation}, 'Tag ' || i FROM n;
    ${upTo(INVOICES)} INSERT INTO invoices SELECT i, ${organisation}, 'INV-' || i, 'draft', i % ${CUSTOMERS} FROM n;
    ${upTo(LINES_EACH)} INSERT INTO lines
      SELECT NULL, id, i, 'Item ' || i, i + 1, (id % 90) || '.50' FROM invoices CROSS JOIN n;
    ${upTo(TAGS_EACH)} INSERT INTO invoice_tags SELECT id, (id + i * ${ORGANISATIONS}) % ${TAGS} FROM invoices CROSS JOIN n;
    ANALYZE;`);
  return database;
}

export function organisationOf(token: string): { id: string } | null {
  return token.startsWith("org-") ? { id: token } : null;
}

export function totalOf({ lines }: { lines: { quantity: number; unitPrice: string }[] }): string {
  const cents = lines.reduce((sum, line) => sum + BigInt(line.quantity) * BigInt(line.unitPrice.replace(".", "")), 0n);
  return `${cents}`.padStart(3, "0").replace(/..$/, ".$&");
}

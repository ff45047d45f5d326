import { expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";
import { clientsOf } from "./invoicing-cases.ts";

/** `failOn(verb, table)` has the database fail each such statement, and gives a function that ends that. */
export function failureCases(send, failOn) {
  const north = clientsOf(send)("demo-north");
  const lines = [{ description: "Hay", quantity: 3, unitPrice: "12.50" }];

  /** Fails `request`, which must then have changed nothing, and go through when it is sent again. */
  async function expectAllOrNone([verb, table], request) {
    const customer = (await north("POST /customers", { name: "Ann", email: "a@example.com", prepaidCents: 5000 })).body
      .id;
    const tags = [(await north("POST /tags", { name: "feed" })).body.id];
    const values = () => ({ reference: crypto.randomUUID(), customer, tags, lines });
    const { id } = (await north("POST /invoices", values())).body;
    await north(`POST /invoices/${id}/send`);
    const paths = [`/customers/${customer}`, `/invoices?customer=${customer}`, "/events?page_size=1"];
    const stored = () => Promise.all(paths.map(async (path) => (await north(`GET ${path}`)).body));
    const before = await stored();

    expectLogged("injected");
    const mend = await failOn(verb, table);
    const failed = await north(...request(id, values())).finally(mend);
    expect([failed.status, await stored()]).toEqual([500, before]);
    expect((await north(...request(id, values()))).status).toBeLessThan(300);
    expect((await stored())[2].count).toBe(before[2].count + 1);
  }

  test.for([
    ["UPDATE", "invoices"],
    ["UPDATE", "customers"],
    ["INSERT", "events"],
  ])("pays nothing when the %s of %s fails", (step) => expectAllOrNone(step, (id) => [`POST /invoices/${id}/pay`]));

  test.for(["invoices", "invoice_tags", "lines", "events"])("creates nothing when the INSERT of %s fails", (table) =>
    expectAllOrNone(["INSERT", table], (_, values) => ["POST /invoices", values]),
  );
}

import { HttpError } from "restline";
import type { ItemWrites, Repository } from "restline/resource";
import type * as tables from "../tables.ts";
import { addEvent } from "./events.ts";

type Customers = Repository<typeof tables.customers.$inferSelect, never>;
type Invoice = typeof tables.invoices.$inferSelect;

/** The writes that go with marking an invoice as paid. */
export function payment(invoice: Invoice, cents: number, customers: Customers) {
  if (invoice.status !== "sent")
    throw new HttpError(409, { code: "not_due", detail: "Only a sent invoice can be paid." });
  return (also: ItemWrites) => {
    also
      .add(customers, { id: invoice.customerId, prepaidCents: { gte: cents } }, { prepaidCents: -cents })
      .orThrow(new HttpError(409, { code: "insufficient_funds", detail: "The customer has prepaid too little." }));
    addEvent(also, invoice.organisation, "invoice.paid");
  };
}

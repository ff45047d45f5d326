import { index, integer, primaryKey, sqliteTable, text, unique } from "drizzle-orm/sqlite-core";

const id = () => integer().primaryKey({ autoIncrement: true });
const ofOrganisation = () => ({ id: id(), organisation: text().notNull() });
const upTo = (length: number) => text({ length }).notNull();
const invoiceId = () =>
  integer()
    .notNull()
    .references(() => invoices.id);

export const customers = sqliteTable(
  "customers",
  { ...ofOrganisation(), name: upTo(200), email: text().notNull(), prepaidCents: integer().notNull().default(0) },
  (table) => [index("customers_by_organisation").on(table.organisation)],
);

export const tags = sqliteTable("tags", { ...ofOrganisation(), name: upTo(50) });

export const invoices = sqliteTable(
  "invoices",
  {
    ...ofOrganisation(),
    reference: upTo(50),
    status: text({ enum: ["draft", "sent", "paid"] })
      .notNull()
      .default("draft"),
    customerId: integer()
      .notNull()
      .references(() => customers.id),
  },
  (table) => [
    unique().on(table.organisation, table.reference),
    index("invoices_by_organisation").on(table.organisation),
    index("invoices_by_customer").on(table.customerId),
  ],
);

export const lines = sqliteTable(
  "lines",
  {
    id: id(),
    invoiceId: invoiceId(),
    position: integer().notNull(),
    description: upTo(200),
    quantity: integer().notNull(),
    unitPrice: text().notNull(),
  },
  (table) => [unique().on(table.invoiceId, table.description)],
);

export const invoiceTags = sqliteTable(
  "invoice_tags",
  {
    invoiceId: invoiceId(),
    tagId: integer()
      .notNull()
      .references(() => tags.id, { onDelete: "cascade" }),
  },
  (table) => [primaryKey({ columns: [table.invoiceId, table.tagId] }), index("links_by_tag").on(table.tagId)],
);

export { events } from "./payments/tables.ts";

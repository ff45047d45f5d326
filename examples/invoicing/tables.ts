import { index, integer, primaryKey, sqliteTable, text, unique } from "drizzle-orm/sqlite-core";

const id = () => integer().primaryKey({ autoIncrement: true });
const ofOrganisation = () => ({ id: id(), organisation: text().notNull() });
const invoiceId = () =>
  integer()
    .notNull()
    .references(() => invoices.id);

export const customers = sqliteTable(
  "customers",
  { ...ofOrganisation(), name: text({ length: 200 }).notNull(), email: text().notNull() },
  (table) => [index("customers_by_organisation").on(table.organisation)],
);

export const tags = sqliteTable("tags", { ...ofOrganisation(), name: text({ length: 50 }).notNull() });

export const invoices = sqliteTable(
  "invoices",
  {
    ...ofOrganisation(),
    reference: text({ length: 50 }).notNull(),
    status: text({ enum: ["draft", "sent"] })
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
    description: text({ length: 200 }).notNull(),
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

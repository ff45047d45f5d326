import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

export const events = sqliteTable(
  "events",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    organisation: text().notNull(),
    type: text().notNull(),
    // An event outlives its invoice, so this is no foreign key.
    invoiceId: integer().notNull(),
    attempts: integer().notNull().default(0),
    /** When to send it next, in milliseconds since 1970. It is null once the receiver has taken it. */
    dueAt: integer().default(0),
  },
  (table) => [
    index("events_by_organisation").on(table.organisation, table.invoiceId),
    index("events_by_due").on(table.dueAt),
  ],
);

import type { Database } from "bun:sqlite";
import { sValidator } from "@hono/standard-validator";
import { count, eq, relations, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/bun-sqlite";
import { Hono } from "hono";
import { bearerAuth } from "hono/bearer-auth";
import { z } from "zod";
import * as tables from "../../../examples/invoicing/tables.ts";
import { organisationOf, totalOf } from "./invoices.ts";

type Scoped = { Variables: { organisation: string } };

const { customers, invoices, invoiceTags, lines, tags } = tables;

const schema = {
  ...tables,
  ofInvoices: relations(invoices, ({ one, many }) => ({
    customer: one(customers, { fields: [invoices.customerId], references: [customers.id] }),
    lines: many(lines),
    links: many(invoiceTags),
  })),
  ofLines: relations(lines, ({ one }) => ({
    invoice: one(invoices, { fields: [lines.invoiceId], references: [invoices.id] }),
  })),
  ofLinks: relations(invoiceTags, ({ one }) => ({
    invoice: one(invoices, { fields: [invoiceTags.invoiceId], references: [invoices.id] }),
    tag: one(tags, { fields: [invoiceTags.tagId], references: [tags.id] }),
  })),
};

const Query = z.object({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  offset: z.coerce.number().int().min(0).default(0),
});

const Customer = z.object({ id: z.int(), name: z.string(), email: z.string() });
const Customers = z.array(Customer);

const Invoices = z.array(
  z.object({
    id: z.int(),
    reference: z.string(),
    status: z.enum(["draft", "sent"]),
    customer: Customer,
    tags: z.array(z.object({ id: z.int(), name: z.string() })),
    lines: z.array(z.object({ id: z.int(), description: z.string(), quantity: z.int(), unitPrice: z.string() })),
    total: z.string(),
  }),
);

/** Most apps build a query in the handler. The fastest way is to prepare it once. */
export function honoApp(database: Database, prepares: "once" | "each time") {
  const db = drizzle(database, { schema });
  const inScope = eq(invoices.organisation, sql.placeholder("organisation"));
  const prepare = () => ({
    counting: db.select({ count: count() }).from(invoices).where(inScope).prepare(),
    paging: db.query.invoices
      .findMany({
        where: inScope,
        orderBy: invoices.id,
        limit: sql.placeholder("limit"),
        offset: sql.placeholder("offset"),
        columns: { id: true, reference: true, status: true },
        with: {
          customer: { columns: { organisation: false, prepaidCents: false } },
          lines: { columns: { invoiceId: false, position: false }, orderBy: lines.position },
          links: { columns: {}, orderBy: invoiceTags.tagId, with: { tag: { columns: { organisation: false } } } },
        },
      })
      .prepare(),
  });
  const prepared = prepares === "once" ? prepare() : undefined;

  const isOwn = eq(customers.organisation, sql.placeholder("organisation"));
  const prepareCustomers = () => ({
    counting: db.select({ count: count() }).from(customers).where(isOwn).prepare(),
    paging: db
      .select({ id: customers.id, name: customers.name, email: customers.email })
      .from(customers)
      .where(isOwn)
      .orderBy(customers.id)
      .limit(sql.placeholder("limit"))
      .offset(sql.placeholder("offset"))
      .prepare(),
  });
  const preparedCustomers = prepares === "once" ? prepareCustomers() : undefined;

  const app = new Hono<Scoped>();
  app.use(
    bearerAuth<Scoped>({
      verifyToken(token, c) {
        const organisation = organisationOf(token);
        if (organisation) c.set("organisation", organisation.id);
        return !!organisation;
      },
    }),
  );
  app.get("/invoices", sValidator("query", Query), (c) => {
    const { limit, offset } = c.req.valid("query");
    const { counting, paging } = prepared ?? prepare();
    const organisation = c.get("organisation");
    const all = counting.get({ organisation })?.count ?? 0;
    const rows = paging.all({ organisation, limit, offset });
    return c.json({
      ...pageOf(c.req.url, all, limit, offset),
      results: Invoices.parse(
        rows.map((row) => ({ ...row, tags: row.links.map(({ tag }) => tag), total: totalOf(row) })),
      ),
    });
  });
  app.get("/customers", sValidator("query", Query), (c) => {
    const { limit, offset } = c.req.valid("query");
    const { counting, paging } = preparedCustomers ?? prepareCustomers();
    const organisation = c.get("organisation");
    const all = counting.get({ organisation })?.count ?? 0;
    const results = Customers.parse(paging.all({ organisation, limit, offset }));
    return c.json({ ...pageOf(c.req.url, all, limit, offset), results });
  });
  return (request: Request) => app.fetch(request);
}

function pageOf(here: string, all: number, limit: number, offset: number) {
  const linkTo = (start: number) => {
    const url = new URL(here);
    url.searchParams.set("offset", `${start}`);
    return url.href;
  };
  return {
    count: all,
    next: offset + limit < all ? linkTo(offset + limit) : null,
    previous: offset ? linkTo(Math.max(offset - limit, 0)) : null,
  };
}

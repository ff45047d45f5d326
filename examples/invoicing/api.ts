import { createApi, type Database, HttpError } from "restline";
import { bearerAuth, secretsMatch, sqlTokenStore, tokenAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { openApiHandler } from "restline/openapi";
import { csvParser, jsonParser } from "restline/parsers";
import { isSignedIn, userIs } from "restline/permissions";
import { jsonRenderer } from "restline/renderers";
import { resource, resourceIndex, sqlRepository } from "restline/resource";
import * as field from "restline/serializer";
import { quota, type ThrottleStore, throttle } from "restline/throttle";
import { fromPath, versioning } from "restline/versioning";
import { addEvent, serveEvents } from "./payments/events.ts";
import { payment } from "./payments/pay.ts";
import * as tables from "./tables.ts";

export type Bindings = { DB: Database; DEMO_NORTH?: string; DEMO_SOUTH?: string; DEMO_NORTH_CLERK?: string };
/** `id` names the organisation, whose members share its rows and its limits. */
export type Member = { id: string; isAdmin: boolean };
type Lines = { lines: { quantity: number; unitPrice: string }[] };

const centsOf = ({ lines }: Lines) =>
  lines.reduce((sum, line) => sum + BigInt(line.quantity) * BigInt(line.unitPrice.replace(".", "")), 0n);

export function createInvoicing<Env extends Bindings>(store: ThrottleStore<Env>) {
  const database = (env: Env) => env.DB;
  const tokens = tokenAuth<Env, Member>({
    store: sqlTokenStore(database),
    verify: ({ subject, scopes }) => ({ id: subject, isAdmin: scopes.includes("admin") }),
  });
  const demoTokens = bearerAuth<Env, Member>({
    async verify(token, { env }) {
      if (await secretsMatch(token, env.DEMO_NORTH)) return { id: "north", isAdmin: true };
      if (await secretsMatch(token, env.DEMO_NORTH_CLERK)) return { id: "north", isAdmin: false };
      return (await secretsMatch(token, env.DEMO_SOUTH)) ? { id: "south", isAdmin: true } : null;
    },
  });
  const root = createApi<Env, Member>({
    versioning: versioning({ versions: ["v1"], from: [fromPath()] }),
    renderers: [jsonRenderer(), browsableRenderer({ title: "Invoicing" })],
    authenticators: [tokens, demoTokens],
  });
  root.get("/", resourceIndex());
  root.get("/openapi.json", openApiHandler({ title: "Invoicing" }));

  const calls = throttle<Env, Member>({ name: "calls", rate: "6000/min", store });
  const monthly = quota<Env, Member>({ name: "monthly", limit: 100_000, per: "month", store });
  const api = root.group("", { permissions: [isSignedIn()], throttles: [calls, monthly] });
  api.get("/usage", { throttles: [calls] }, (ctx) => monthly.usage(ctx));
  const scope = ({ user }: { user: Member }) => ({ organisation: user.id });
  const scoped = <Rows>(name: string, repository: Rows) => ({ name, repository, scope });

  const customerRows = sqlRepository({ database, table: tables.customers });
  const Customer = field.serializer({
    ...field.columnFields(customerRows, ["id", "name"]),
    email: field.email(),
    prepaidCents: field.integer({ min: 0, optional: true, permissions: [userIs((user: Member) => user.isAdmin)] }),
    invoiceCount: field.relatedCount(() => invoices, { from: "customerId" }),
  });
  const customers = resource(api, "/customers", {
    ...scoped("customers", customerRows),
    serializer: Customer,
    filters: ["invoiceCount"],
    ordering: ["invoiceCount"],
    bulkExport: true,
    bulkCreate: { maxItems: 10_000 },
    parsers: [jsonParser(), csvParser()],
    // A client that knows nothing of payments must not wipe the money with a PUT.
    beforeSave: (values, { method }, current) =>
      method === "PUT" ? { ...values, prepaidCents: values.prepaidCents ?? current?.prepaidCents } : values,
  });

  const tagRows = sqlRepository({ database, table: tables.tags });
  const Tag = field.serializer(field.columnFields(tagRows, ["id", "name"]));
  const tags = resource(api, "/tags", { ...scoped("tags", tagRows), serializer: Tag });

  const invoiceRows = sqlRepository({ database, table: tables.invoices });
  const lineRows = sqlRepository({ database, table: tables.lines });
  const links = sqlRepository({ database, table: tables.invoiceTags });
  const Line = field.serializer({
    ...field.columnFields(lineRows, ["id", "description"]),
    quantity: field.integer({ min: 1 }),
    unitPrice: field.decimal({ places: 2, min: "0" }),
  });
  const Invoice = field.serializer({
    ...field.columnFields(invoiceRows, ["id", "reference"]),
    status: field.choice(tables.invoices.status.enumValues, { readOnly: true }),
    customer: field.related(customers, { source: "customerId" }),
    tags: field.relatedMany(tags, { through: links, from: "invoiceId", to: "tagId" }),
    lines: field.owned(Line, {
      repository: lineRows,
      from: "invoiceId",
      position: "position",
      minItems: 1,
      maxItems: 200,
    }),
    total: field.computed(field.string(), (it: Lines) => `${centsOf(it)}`.padStart(3, "0").replace(/..$/, ".$&")),
  });
  const invoices = resource(api, "/invoices", {
    ...scoped("invoices", invoiceRows),
    serializer: Invoice,
    expand: ["customer", "tags"],
    filters: ["reference", "status", "customer", "tags", "customer__name"],
    ordering: ["reference", "customer__name"],
    links: ["tags"],
    bulkUpdate: true,
    beforeSave(values, ctx, current, also) {
      if (!current) addEvent(also, ctx.user.id, "invoice.created");
      return values;
    },
    extra: (on) => ({
      send: on.item("POST", "/send", { throws: { 409: "It has been sent." } }, (_, invoice, update) => {
        if (invoice.status === "draft") return update({ status: "sent" });
        throw new HttpError(409, { code: "already_sent", detail: "This invoice has been sent." });
      }),
      pay: on.item("POST", "/pay", { throws: { 409: "It is not due, or not covered." } }, (_, invoice, update) =>
        update({ status: "paid" }, payment(invoice, Number(centsOf(invoice)), customerRows)),
      ),
    }),
  });
  return { api: root, tokens, routes: { customers, tags, invoices, events: serveEvents(api) } };
}

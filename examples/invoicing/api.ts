import { createApi, type Database, HttpError } from "restline";
import { bearerAuth, secretsMatch, sqlTokenStore, tokenAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { openApiHandler } from "restline/openapi";
import { isSignedIn } from "restline/permissions";
import { jsonRenderer } from "restline/renderers";
import { resource, resourceIndex, sqlRepository } from "restline/resource";
import * as field from "restline/serializer";
import { quota, type ThrottleStore, throttle } from "restline/throttle";
import { fromPath, versioning } from "restline/versioning";
import * as tables from "./tables.ts";

export type Bindings = { DB: Database; DEMO_NORTH?: string; DEMO_SOUTH?: string };
type Organisation = { id: string };

function totalOf({ lines }: { lines: { quantity: number; unitPrice: string }[] }): string {
  const cents = lines.reduce((sum, line) => sum + BigInt(line.quantity) * BigInt(line.unitPrice.replace(".", "")), 0n);
  return `${cents}`.padStart(3, "0").replace(/..$/, ".$&");
}

export function createInvoicing<Env extends Bindings>(store: ThrottleStore<Env>) {
  const database = (env: Env) => env.DB;
  const tokens = tokenAuth<Env, Organisation>({ store: sqlTokenStore(database), verify: (it) => ({ id: it.subject }) });
  const demoTokens = bearerAuth<Env, Organisation>({
    async verify(token, { env }) {
      if (await secretsMatch(token, env.DEMO_NORTH)) return { id: "north" };
      return (await secretsMatch(token, env.DEMO_SOUTH)) ? { id: "south" } : null;
    },
  });
  const root = createApi<Env, Organisation>({
    versioning: versioning({ versions: ["v1"], from: [fromPath()] }),
    renderers: [jsonRenderer(), browsableRenderer({ title: "Invoicing" })],
    authenticators: [tokens, demoTokens],
  });
  root.get("/", resourceIndex());
  root.get("/openapi.json", openApiHandler({ title: "Invoicing" }));

  const calls = throttle<Env, Organisation>({ name: "calls", rate: "6000/min", store });
  const monthly = quota<Env, Organisation>({ name: "monthly", limit: 100_000, per: "month", store });
  const api = root.group("", { permissions: [isSignedIn()], throttles: [calls, monthly] });
  api.get("/usage", { throttles: [calls] }, (ctx) => monthly.usage(ctx));
  const scope = ({ user }: { user: Organisation }) => ({ organisation: user.id });

  const customerRows = sqlRepository({ database, table: tables.customers });
  const Customer = field.serializer({ ...field.columnFields(customerRows, ["id", "name"]), email: field.email() });
  const customers = resource(api, "/customers", {
    name: "customers",
    repository: customerRows,
    serializer: Customer,
    scope,
  });

  const tagRows = sqlRepository({ database, table: tables.tags });
  const Tag = field.serializer(field.columnFields(tagRows, ["id", "name"]));
  const tags = resource(api, "/tags", { name: "tags", repository: tagRows, serializer: Tag, scope });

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
    total: field.computed(field.string(), totalOf),
  });
  const invoices = resource(api, "/invoices", {
    name: "invoices",
    repository: invoiceRows,
    serializer: Invoice,
    scope,
    expand: ["customer", "tags"],
    filters: ["reference", "status", "customer", "tags", "customer__name"],
    ordering: ["reference", "customer__name"],
    extra: (on) => ({
      send: on.item("POST", "/send", { throws: { 409: "It has been sent." } }, (_, invoice, update) => {
        if (invoice.status === "draft") return update({ status: "sent" });
        throw new HttpError(409, { code: "already_sent", detail: "This invoice has been sent." });
      }),
    }),
  });
  return { api: root, tokens, routes: { customers, tags, invoices } };
}

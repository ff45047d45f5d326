import type { Database } from "bun:sqlite";
import * as tables from "../../../examples/invoicing/tables.ts";
import { bearerAuth } from "../../../src/auth/index.ts";
import { createApi } from "../../../src/index.ts";
import { isSignedIn } from "../../../src/permissions/index.ts";
import { offsetPagination, resource, sqlRepository } from "../../../src/resource/index.ts";
import * as field from "../../../src/serializer/index.ts";
import { organisationOf, totalOf } from "./invoices.ts";

export function restlineApp(database: Database) {
  const root = createApi<unknown, { id: string }>({ authenticators: [bearerAuth({ verify: organisationOf })] });
  const api = root.group("", {
    permissions: [isSignedIn()],
  });
  const scope = ({ user }: { user: { id: string } }) => ({ organisation: user.id });

  const customerRows = sqlRepository({ database, table: tables.customers });
  const Customer = field.serializer(field.columnFields(customerRows, ["id", "name", "email"]));
  const customers = resource(api, "/customers", {
    name: "customers",
    repository: customerRows,
    serializer: Customer,
    scope,
    pagination: offsetPagination(),
  });

  const tagRows = sqlRepository({ database, table: tables.tags });
  const Tag = field.serializer(field.columnFields(tagRows, ["id", "name"]));
  const tags = resource(api, "/tags", { name: "tags", repository: tagRows, serializer: Tag, scope });

  const invoiceRows = sqlRepository({ database, table: tables.invoices });
  const lineRows = sqlRepository({ database, table: tables.lines });
  const links = sqlRepository({ database, table: tables.invoiceTags });
  const Line = field.serializer({
    ...field.columnFields(lineRows, ["id", "description", "quantity"]),
    unitPrice: field.decimal({ places: 2 }),
  });
  resource(api, "/invoices", {
    name: "invoices",
    repository: invoiceRows,
    serializer: field.serializer({
      ...field.columnFields(invoiceRows, ["id", "reference", "status"]),
      customer: field.related(customers, { source: "customerId" }),
      tags: field.relatedMany(tags, { through: links, from: "invoiceId", to: "tagId" }),
      lines: field.owned(Line, { repository: lineRows, from: "invoiceId", position: "position" }),
      total: field.computed(field.string(), totalOf),
    }),
    scope,
    expand: ["customer", "tags"],
    pagination: offsetPagination(),
  });
  return (request: Request) => root.fetch(request);
}

import { createApi } from "restline";
import { createClient } from "restline/client";
import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, relatedCount, relatedMany, serializer, string } from "restline/serializer";
import { expectTypeOf } from "vitest";

const api = createApi<unknown, { id: number; admin: boolean }>();
const id = integer({ readOnly: true });
const named = () => memoryRepository<{ id: number; name: string }>();
const through = memoryRepository<{ id: number; invoiceId: number; tagId: number }>();

const customers = resource(api, "/customers", {
  name: "customers",
  repository: named(),
  serializer: serializer({
    id,
    invoiceCount: relatedCount(() => invoices, { from: "customerId" }),
    owes: relatedCount(() => invoices, { from: "customerId", exists: true }),
    secret: relatedCount(() => invoices, { from: "customerId", permissions: [userIs(() => false)] }),
  }),
  filters: ["invoiceCount"],
  ordering: ["invoiceCount"],
});
const tags = resource(api, "/tags", {
  name: "tags",
  repository: named(),
  serializer: serializer({ id, name: string() }),
});
const Invoice = serializer({
  id,
  customer: related(customers, { source: "customerId" }),
  tags: relatedMany(tags, { through, from: "invoiceId", to: "tagId", by: "name" }),
  categories: relatedMany(tags, { through, from: "invoiceId", to: "tagId" }),
});
const repository = memoryRepository<{ id: number; customerId: number }>();
const invoices = resource(api, "/invoices", {
  name: "invoices",
  repository,
  serializer: Invoice,
  filters: ["customer"],
  links: ["tags", "categories"],
  bulkUpdate: true,
  extra: (on) => ({
    tag: on.item("POST", "/tag", {}, (_ctx, _invoice, update) => update({ tags: ["urgent"], customer: 1 })),
    move: on.item("POST", "/move", {}, (_ctx, _invoice, update) => update({ customerId: 1 })),
    // @ts-expect-error An invoice has no such field.
    wrong: on.item("POST", "/wrong", {}, (_ctx, _invoice, update) => update({ tag: ["urgent"] })),
  }),
});

// @ts-expect-error It is no related field.
resource(api, "/other", { name: "other", repository, serializer: Invoice, links: ["id"] });
// @ts-expect-error A link has no such field.
relatedCount(tags, { through, from: "invoice", to: "tagId" });

const client = createClient<{ customers: typeof customers; invoices: typeof invoices }>({ baseUrl: "/" });

const customer = await client.get("/customers/:id", { params: { id: 1 } });
expectTypeOf(customer.invoiceCount).toEqualTypeOf<number>();
expectTypeOf(customer.owes).toEqualTypeOf<boolean>();
expectTypeOf(customer.secret).toEqualTypeOf<number | undefined>();

const changed = await client.patch("/invoices", { query: { customer: 1 }, body: { tags: ["urgent"] } });
expectTypeOf(changed).toEqualTypeOf<{ count: number }>();
// @ts-expect-error Tags go by their names.
await client.patch("/invoices", { query: { customer: 1 }, body: { tags: [1] } });

expectTypeOf(await client.put("/invoices/:id/tags/:tag", { params: { id: 1, tag: "urgent" } })).toBeUndefined();
await client.delete("/invoices/:id/categories/:category", { params: { id: 1, category: 2 } });
// @ts-expect-error It needs the tag.
await client.post("/invoices/:id/tags/:tag", { params: { id: 1 } });
expectTypeOf(invoices.removeTag.method).toEqualTypeOf<"DELETE">();

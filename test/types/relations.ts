// Checked by `npm run typecheck`, never run.
import { integer as integerColumn, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { createApi, type Database } from "restline";
import { createClient } from "restline/client";
import { memoryRepository, resource, sqlRepository } from "restline/resource";
import { columnFields, integer, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { expectTypeOf } from "vitest";

const api = createApi<{ DB: Database }>();
const id = integer({ readOnly: true });
type Named = { id: number; name: string };
const repository = memoryRepository<Named>();

const tags = resource(api, "/tags", { name: "tags", repository, serializer: serializer({ id, name: string() }) });
const Customer = serializer({ id, name: string(), tag: related(tags) });
const customers = resource(api, "/customers", { name: "customers", repository, serializer: Customer });
const children = memoryRepository<{ id: number; invoiceId: number; tagId: number }>();
const Invoice = serializer({
  id,
  customer: related(customers),
  tags: relatedMany(tags, { through: children, from: "invoiceId", to: "tagId", by: "name" }),
  lines: owned(serializer({ id, tag: related(tags) }), { repository: children, from: "invoiceId" }),
});
const base = { name: "invoices", repository, serializer: Invoice };
const invoices = resource(api, "/invoices", {
  ...base,
  expand: ["customer.tag", "tags", "lines.tag"],
  bulkCreate: true,
});
const client = createClient<[typeof invoices, typeof tags]>({ baseUrl: "/" });
const params = { id: 1 };

// `?expand=` changes the fields that it names, and no others.
const plain = await client.get("/invoices/:id", { params });
expectTypeOf(plain).toEqualTypeOf<{
  id: number;
  customer: number | null;
  tags: string[];
  lines: { id: number; tag: number | null }[];
}>();
const one = await client.get("/invoices/:id", { params, query: { expand: "customer" } });
expectTypeOf(one.customer).toEqualTypeOf<{ id: number; name: string; tag: number | null } | null>();
expectTypeOf(one.tags).toEqualTypeOf<string[]>();
const two = await client.get("/invoices/:id", { params, query: { expand: ["customer.tag", "lines.tag"] } });
expectTypeOf(two.customer).toEqualTypeOf<{ id: number; name: string; tag: Named | null } | null>();
expectTypeOf(two.lines).toEqualTypeOf<{ id: number; tag: Named | null }[]>();
expectTypeOf(two.tags).toEqualTypeOf<string[]>();
const page = await client.get("/invoices", { query: { expand: ["tags"], page: 2 } });
expectTypeOf(page.results[0]?.tags).toEqualTypeOf<Named[] | undefined>();
expectTypeOf(page.results[0]?.customer).toEqualTypeOf<number | null | undefined>();
for await (const { results } of client.pages("/invoices", { query: { expand: "tags" } })) {
  expectTypeOf(results[0]?.tags).toEqualTypeOf<Named[] | undefined>();
}

// Writes take keys, and can expand their result.
const body = { customer: 1, lines: [{ tag: 1 }, { id: 4, tag: 2 }] };
const query = { expand: "tags" } as const;
expectTypeOf((await client.post("/invoices", { body, query })).tags).toEqualTypeOf<Named[]>();
expectTypeOf((await client.put("/invoices/:id", { params, body: plain, query })).tags).toEqualTypeOf<Named[]>();
expectTypeOf((await client.patch("/invoices/:id", { params, body: { tags: ["a"] }, query })).tags).toEqualTypeOf<
  Named[]
>();
expectTypeOf((await client.post("/invoices/bulk", { body: [body], query }))[0]?.tags).toEqualTypeOf<
  Named[] | undefined
>();
const unexpanded = await client.post("/invoices", { body, query: { expand: [] } });
expectTypeOf(unexpanded.tags).toEqualTypeOf<string[]>();
// @ts-expect-error Tags go by name.
client.patch("/invoices/:id", { params, body: { tags: [1] } });

// @ts-expect-error There is no such path.
client.get("/invoices/:id", { params, query: { expand: ["customer.name"] } });
// @ts-expect-error Nor in a list.
client.get("/invoices", { query: { expand: "custmer" } });
// @ts-expect-error Nor in a write.
client.post("/invoices", { body, query: { expand: "lines" } });
// @ts-expect-error Only a related field can be expanded.
resource(api, "/a", { ...base, expand: ["id"] });

// Names in filters and ordering. Their messages are tested in `test/resource/type-messages.node.test.ts`.
resource(api, "/a", { ...base, filters: ["tags", "customer__tag__name", "lines__tag"], ordering: ["customer__name"] });
resource(api, "/a", { ...base, filters: { customer: ["eq"], own: (value) => ({ field: "name", op: "eq", value }) } });
declare const byAnyName: Record<string, true | (() => boolean)>;
resource(api, "/a", { ...base, filters: byAnyName });
// @ts-expect-error A customer has no such field.
resource(api, "/a", { ...base, filters: ["customer__nmae"] });
// @ts-expect-error A name of your own needs a function.
resource(api, "/a", { ...base, filters: { own: true } });

// A Drizzle table gives the type of a row, and of its fields.
const table = sqliteTable("pets", {
  id: integerColumn().primaryKey(),
  kind: text({ enum: ["cat", "dog"] }).notNull(),
  born: integerColumn({ mode: "timestamp" }),
});
const petRows = sqlRepository({ database: (env: { DB: Database }) => env.DB, table });
const pets = resource(api, "/pets", {
  name: "pets",
  repository: petRows,
  serializer: serializer(columnFields(petRows, ["id", "kind", "born"])),
  afterSave: (row) => expectTypeOf(row).toEqualTypeOf<{ id: number; kind: "cat" | "dog"; born: Date | null }>(),
});
const codeRows = memoryRepository({ table: sqliteTable("codes", { id: text().primaryKey() }) });
const codes = resource(api, "/codes", {
  name: "codes",
  repository: codeRows,
  serializer: serializer(columnFields(codeRows, ["id"])),
});
const shop = createClient<[typeof pets, typeof codes]>({ baseUrl: "/" });
expectTypeOf(await shop.post("/pets", { body: { kind: "cat" } })).toEqualTypeOf<{
  id: number;
  kind: "cat" | "dog";
  born: string | null;
}>();
expectTypeOf(await shop.post("/codes", { body: { id: "a" } })).toEqualTypeOf<{ id: string }>();
// @ts-expect-error It is not in the enum.
shop.post("/pets", { body: { kind: "cow" } });
// @ts-expect-error There is no such column.
columnFields(petRows, ["name"]);

// A resource can relate to itself, with no annotation.
const Person = serializer({ id, boss: related(() => people, { nullable: true }) });
const people = resource(api, "/people", {
  name: "people",
  repository,
  serializer: Person,
  expand: ["boss.boss"],
  filters: ["boss"],
});
const staff = createClient<typeof people>({ baseUrl: "/" });
expectTypeOf(await staff.get("/people/:id", { params })).toEqualTypeOf<{ id: number; boss: string | number | null }>();
const { boss } = await staff.get("/people/:id", { params, query: { expand: "boss" } });
expectTypeOf(boss).toEqualTypeOf<Record<string, unknown> | null>();

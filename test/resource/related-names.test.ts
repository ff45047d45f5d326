import { createApi } from "restline";
import { openApiDocument } from "restline/openapi";
import { cursorPagination, listing, memoryRepository, resource } from "restline/resource";
import {
  converted,
  integer,
  link,
  list,
  nested,
  owned,
  related,
  relatedCount,
  relatedMany,
  serializer,
  string,
} from "restline/serializer";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { expectLogged } from "../support/console.ts";

const id = integer({ readOnly: true });
const rows = (...given) => memoryRepository({ rows: given.map((row, at) => ({ id: at + 1, ...row })) });

function books({ api: apiOptions = {}, key = id, options = (_: object) => ({}) } = {}) {
  const api = createApi(apiOptions);
  const customers = resource(api, "/customers", {
    name: "customers",
    repository: rows({ name: "Zed" }, { name: "Amy" }, { name: "Hidden" }),
    serializer: serializer({ id: key, name: string(), url: link("customers.retrieve", { id: "id" }) }),
    where: () => ({ field: "name", op: "ne", value: "Hidden" }),
  });
  const customer = related(customers, { source: "customerId" });
  const Invoice = serializer({
    id,
    room: integer(),
    customer,
    lines: owned(serializer({ id }), { repository: rows({ invoiceId: 1 }), from: "invoiceId", optional: true }),
  });
  const invoices = resource(api, "/invoices", {
    name: "invoices",
    repository: rows({ room: 4, customerId: 1 }, { room: 5, customerId: 2 }, { room: 5, customerId: 3 }),
    serializer: Invoice,
    expand: ["customer"],
    filters: ["room", "customer"],
    ...options({ Invoice, customers, customer }),
  });
  const client = testClient(api);
  return { api, invoices, client, get: async (path) => (await client.get(path)).body };
}

describe("a converted key", () => {
  const key = converted(string({ readOnly: true }), {
    read: (text) => (/^c_\d+$/.test(text) ? Number(text.slice(2)) : undefined),
    show: (value) => `c_${value}`,
  });

  test("names its item in a path, a Location and a link", async () => {
    const { client, get } = books({ key });
    expect(await get("/customers/c_1")).toMatchObject({ id: "c_1", url: expect.stringMatching(/customers\/c_1$/) });
    expect([(await get("/customers/1")).status, (await get("/customers/c_01")).status]).toEqual([404, 404]);
    expect((await client.post("/customers", { body: { name: "New" } })).headers.get("location")).toMatch(/\/c_4$/);
  });

  test("names it in a relation and in that relation's filter", async () => {
    const { client, get } = books({ key });
    expect((await client.patch("/invoices/1", { body: { customer: "c_2" } })).body.customer).toBe("c_2");
    expect((await client.patch("/invoices/1", { body: { customer: "c_3" } })).status).toBe(422);
    expect((await get("/invoices?customer=c_2")).count).toBe(2);
    expect((await get("/invoices?customer__in=c_1,c_3")).count).toBe(0);
  });
});

test("a listResponse names related items by its own field", async () => {
  const { get } = books({
    options: ({ customers }) => ({
      listResponse: serializer({ id, customer: related(customers, { source: "customerId", by: "name" }) }),
    }),
  });
  expect((await get("/invoices")).results.map(({ customer }) => customer)).toEqual(["Zed", "Amy", null]);
  expect((await get("/invoices/1")).customer).toBe(1);
});

describe("a field that is always expanded", () => {
  const zed = { id: 1, name: "Zed", url: expect.any(String) };
  const options = ({ Invoice, customers }) => ({
    serializer: serializer({
      ...Invoice.fields,
      customer: related(customers, { source: "customerId", expanded: true }),
    }),
    listResponse: Invoice,
    expand: [],
  });

  test("shows the item or null, and takes a key or the item back", async () => {
    const { client, get } = books({ options });
    const item = await get("/invoices/1");
    expect([item.customer, (await get("/invoices/3")).customer]).toEqual([zed, null]);
    expect((await client.put("/invoices/1", { body: item })).body).toEqual(item);
    expect((await client.post("/invoices", { body: { room: 1, customer: 1 } })).body.customer).toEqual(zed);
    expect((await get("/invoices")).results[0].customer).toBe(1);
  });

  test("is so inside another resource's expansion, and in the document", async () => {
    const { api, get, invoices } = books({ options });
    resource(api, "/notes", {
      name: "notes",
      repository: rows({ invoiceId: 1 }),
      serializer: serializer({ invoice: related(invoices, { source: "invoiceId" }) }),
      expand: ["invoice"],
    });
    expect((await get("/notes/1?expand=invoice")).invoice.customer).toEqual(zed);
    const { paths } = openApiDocument(api, {});
    const shown = (path) => paths[path].get.responses[200].content["application/json"].schema.properties;
    expect(shown("/invoices/{id}").customer.anyOf.map(({ type }) => type)).toEqual(["null", "object"]);
    expect(JSON.stringify(shown("/invoices").results.items.properties.customer)).not.toContain("object");
  });

  test("is so in an export, beside a count", async () => {
    const { client } = books({
      options: ({ customers }) => ({
        serializer: serializer({
          customer: related(customers, { source: "customerId", expanded: true }),
          twins: relatedCount(customers, { from: "id" }),
        }),
        filters: [],
        expand: [],
        bulkExport: true,
      }),
    });
    const exported = async (accept) => (await client.get("/invoices/export", { headers: { accept } })).body;
    expect((await exported("application/json"))[0]).toEqual({ customer: zed, twins: 1 });
    expect(await exported("text/csv")).toMatch(/customer\.id,customer\.name,customer\.url,twins\r\n1,Zed,.*,1\r\n/);
  });

  test("needs a resource that is declared", () => {
    expect(() => related(() => ({}), { expanded: true })).toThrow("Declare that resource first");
  });
});

test("a relatedMany goes by its ordering, and a filter can have another name", async () => {
  const links = { through: rows(...[1, 2].map((to) => ({ from: 1, to }))), from: "from", to: "to" };
  const fans = (customers, ordering) => relatedMany(customers, { ...links, by: "name", ordering });
  const { get } = books({
    options: ({ customers }) => ({
      serializer: serializer({
        id,
        up: fans(customers, ["name"]),
        down: fans(customers, ["-id"]),
        plain: fans(customers),
      }),
      expand: ["up"],
      filters: { fan: "up" },
    }),
  });
  const item = { id: 1, up: ["Amy", "Zed"], down: ["Amy", "Zed"], plain: ["Zed", "Amy"] };
  expect((await get("/invoices?fan=Zed")).results).toEqual([item]);
  expect((await get("/invoices/1?expand=up")).up.map(({ id }) => id)).toEqual([2, 1]);
  expect(() => books({ options: ({ customers }) => fans(customers, ["url"]) })).toThrow('names "url"');
});

test("cursors walk a defaultOrdering across a relation", async () => {
  const { get } = books({
    options: () => ({ defaultOrdering: ["-customer__name"], pagination: cursorPagination({ size: 2 }) }),
  });
  const first = await get("/invoices");
  expect([...first.results, ...(await get(first.next)).results].map(({ id }) => id)).toEqual([1, 2, 3]);
});

test("a defaultOrdering by a list of rows is told of", () => {
  expectLogged('"defaultOrdering" cannot use "lines__id"');
  books({ options: () => ({ defaultOrdering: ["lines__id"] }) });
});

describe("a nested resource that is related from elsewhere", () => {
  function open() {
    const api = createApi();
    const Plain = serializer({ id, slug: string() });
    const top = (name, ...given) => resource(api, `/${name}`, { name, repository: rows(...given), serializer: Plain });
    const under = (path, name, above, repository, more = {}) =>
      resource(api, path, { name, repository, serializer: Plain, parent: { resource: above, field: "up" }, ...more });
    const orgs = top("orgs", { slug: "a" }, { slug: "b" });
    const teams = under("/orgs/:org/teams", "teams", orgs, rows({ slug: "red", up: 1 }, { slug: "blue", up: 2 }), {
      lookup: "slug",
    });
    const members = under("/orgs/:org/teams/:parent/members", "members", teams, rows({ up: 1 }, { up: 2 }), {
      serializer: serializer({ id, url: link("members.retrieve", { id: "id" }) }),
    });
    const tasks = rows({ up: 1, memberId: 2 }, { up: 1, memberId: 1 });
    under("/projects/:parent/tasks", "tasks", top("projects", { slug: "p" }), tasks, {
      serializer: serializer({ id, member: related(members, { source: "memberId" }) }),
      expand: ["member"],
    });
    return testClient(api);
  }

  test("does not take another kind of parent for its own", async () => {
    const client = open();
    expect((await client.get("/projects/1/tasks/1")).body.member).toBe(2);
    expect((await client.post("/projects/1/tasks", { body: { member: 2 } })).status).toBe(201);
  });

  test("links to each item under its own parents", async () => {
    const { body } = await open().get("/projects/1/tasks?expand=member");
    expect(body.results.map(({ member }) => new URL(member.url).pathname)).toEqual([
      "/orgs/2/teams/blue/members/2",
      "/orgs/1/teams/red/members/1",
    ]);
  });
});

describe("an extra action", () => {
  const options = ({ Invoice, customer }) => ({
    extra: (on) => ({
      touch: on.item("POST", "/touch", {}, (_ctx, _item, update) => update({ room: 9 })),
      move: on.item("POST", "/move", { query: z.strictObject({ to: z.number() }) }, ({ query }, _item, update) =>
        update({ room: query.to }),
      ),
      assign: on.item("POST", "/assign", { body: serializer({ customer }) }, ({ body }, _item, update) => update(body)),
      all: on.collection("GET", "/all", { response: Invoice.many }, (_ctx, found) => found.find()),
      first: on.collection("GET", "/first", { response: Invoice }, async (_ctx, found) => (await found.find())[0]),
      report: on.collection(
        "GET",
        "/report",
        { response: serializer({ all: list(nested(Invoice)), brief: list(nested(serializer({ customer }))) }) },
        async (_ctx, found) => ({ all: await found.find(), brief: await found.find() }),
      ),
      other: on.collection("GET", "/other", { query: z.object({ room: z.string() }) }, (_ctx, found) => found.count()),
      paged: on.collection(
        "GET",
        "/paged",
        listing({ response: serializer({ id, customer }), filters: ["customer", "customer__name"] }),
        (_ctx, found) => found,
      ),
    }),
  });
  const zed = { id: 1, name: "Zed" };

  test("expands its item, also beside a query of its own", async () => {
    const { client } = books({ options });
    expect((await client.post("/invoices/1/touch?expand=customer")).body).toMatchObject({ room: 9, customer: zed });
    expect((await client.post("/invoices/1/move?to=7&expand=customer")).body).toMatchObject({ room: 7, customer: zed });
    expect((await client.post("/invoices/1/touch?expand=room")).status).toBe(400);
  });

  test("expands and filters by the names of the caller's version, and documents them", async () => {
    const { api, client, get } = books({
      api: { versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }) },
      options: (given) => ({
        ...options(given),
        adapters: versionAdapters({ v1: { renamed: { buyer: "customer", hall: "room" } } }),
      }),
    });
    expect((await client.post("/v1/invoices/1/touch?expand=buyer")).body.buyer).toMatchObject(zed);
    expect(await get("/v1/invoices/all?hall=5")).toEqual((await get("/v1/invoices?hall=5")).results);
    expect(await get("/v1/invoices/first?hall=9&expand=buyer")).toMatchObject({ hall: 9, buyer: zed });
    const { paths } = openApiDocument(api, { version: "v1" });
    const params = (end, method) => Object.entries(paths).find(([path]) => path.endsWith(end))[1][method].parameters;
    expect(params("/touch", "post").find(({ name }) => name === "expand").schema.items.enum).toEqual(["buyer"]);
    expect(params("/all", "get").map(({ name }) => name)).toEqual(expect.arrayContaining(["hall", "buyer", "expand"]));
  });

  test("takes related fields in a body of its own", async () => {
    const { client } = books({ options });
    expect((await client.post("/invoices/1/assign", { body: { customer: 2 } })).body.customer).toBe(2);
    expect((await client.post("/invoices/1/assign", { body: { customer: 3 } })).status).toBe(422);
  });

  test("shows relations in a response of its own, at any depth", async () => {
    const { get } = books({ options });
    const { results } = await get("/invoices");
    expect(await get("/invoices/all")).toEqual(results);
    expect(await get("/invoices/report")).toEqual({
      all: results,
      brief: [1, 2, null].map((customer) => ({ customer })),
    });
    expect(await get("/invoices/all?room=4&expand=customer")).toMatchObject([{ customer: zed, lines: [{ id: 1 }] }]);
    expect((await get("/invoices/first?expand=customer")).customer).toMatchObject(zed);
  });

  test("keeps a parameter that it declares to itself", async () => {
    const { get } = books({ options });
    expect([await get("/invoices/other?room=any"), await get("/invoices/other?room=any&customer=2")]).toEqual([3, 1]);
  });

  test("is a listing() with related filters, which see no hidden row", async () => {
    const { get } = books({ options });
    const ids = async (query) => (await get(`/invoices/paged?${query}`)).results.map(({ id }) => id);
    expect(await ids("customer__name=Amy")).toEqual([2]);
    expect(await ids("customer__name=Hidden")).toEqual([]);
    expect(await ids("customer__isnull=true")).toEqual([3]);
    expect(await ids("room=5&customer__ne=2")).toEqual([3]);
  });
});

test("listing() says why it cannot order across a relation", () => {
  const options = ({ customer }) => listing({ response: serializer({ customer }), ordering: ["customer__name"] });
  expect(() => books({ options })).toThrow('"ordering" of listing() cannot reach through "customer"');
});

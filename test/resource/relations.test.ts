import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { browsableRenderer } from "restline/browsable";
import { openApiDocument } from "restline/openapi";
import { jsonRenderer } from "restline/renderers";
import { cursorPagination, memoryRepository, resource } from "restline/resource";
import { integer, list, nested, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { failingD1 } from "../support/failing-d1.ts";
import { shop, shopTables } from "./related-world.ts";

const order = (title, more = {}) => ({
  title,
  person: 2,
  labels: ["red"],
  parts: [{ name: "a", maker: 1 }, { name: "b" }],
  ...more,
});
const titles = async (client, query) => (await client.get(`/orders?${query}`)).body.results.map(({ title }) => title);
const pointers = ({ status, body }) => [status, body.errors?.map(({ pointer }) => pointer)];

async function freshD1() {
  await env.DB.exec(shopTables.join("\n"));
  return failingD1(env.DB);
}

describe.for(["in memory", "on D1"])("relations %s", (where) => {
  const open = async (options?) => shop(where === "on D1" ? await freshD1() : undefined, options);

  test("an item is written and read with its parts and links", async () => {
    const { ann } = await open();
    const made = await ann.post("/orders", { body: order("one", { labels: ["blue", "red", "red"] }) });
    const parts = [
      { id: 1, name: "a", maker: 1 },
      { id: 2, name: "b", maker: null },
    ];
    expect(made.body).toEqual({ id: 1, title: "one", person: 2, labels: ["red", "blue"], parts });
    const got = await ann.get("/orders/1");
    expect([got.body, got.headers.get("etag")]).toEqual([made.body, made.headers.get("etag")]);
  });

  test("a row that the caller may not see is refused as one that does not exist", async () => {
    const { ann, stored } = await open();
    const send = (person, label) =>
      ann.post("/orders", {
        body: order("x", { person, labels: ["red", label], parts: [{ name: "a", maker: person }] }),
      });
    const [hidden, missing] = [await send(3, "green"), await send(99, "none")];
    expect(pointers(hidden)).toEqual([422, ["/person", "/labels/1", "/parts/0/maker"]]);
    expect(hidden.body).toEqual(missing.body);
    expect(pointers(await ann.post("/orders", { body: order("x", { person: null }) }))).toEqual([422, ["/person"]]);
    expect(await stored()).toEqual([[], [], []]);
  });

  test("what the caller may not see is not shown, and survives that caller's writes", async () => {
    const { ann, bob, stored } = await open();
    await ann.post("/orders", { body: order("one") });
    const before = await stored();
    const { body } = await bob.get("/orders/1?expand=person.boss,labels,parts.maker");
    expect(body).toMatchObject({ person: null, labels: [], parts: [{ maker: null }, { maker: null }] });
    for (const method of ["put", "patch"]) expect((await bob[method]("/orders/1", { body })).status).toBe(200);
    expect(await stored()).toEqual(before);
    await bob.put("/orders/1", { body: { ...body, title: "two", labels: ["green"], parts: [{ id: 1, name: "c" }] } });
    expect((await ann.get("/orders/1")).body).toEqual({
      id: 1,
      title: "two",
      person: 2,
      labels: ["red"],
      parts: [{ id: 1, name: "c", maker: 1 }],
    });
    expect(pointers(await ann.patch("/orders/1", { body: { person: null } }))).toEqual([422, ["/person"]]);
  });

  test("a list of parts replaces the stored one, and never touches another item's", async () => {
    const { ann, rows } = await open();
    for (const title of ["one", "two"]) await ann.post("/orders", { body: order(title) });
    await rows.parts.update(true, { note: "kept" });
    const other = (await ann.get("/orders/2")).body;
    const { body } = await ann.patch("/orders/1", {
      body: {
        parts: [
          { id: 2, name: "a" },
          { id: 3, name: "new" },
        ],
      },
    });
    expect(body.parts).toEqual([
      { id: 2, name: "a", maker: null },
      { id: 5, name: "new", maker: null },
    ]);
    expect((await rows.parts.find({ where: { field: "id", op: "eq", value: 2 } }))[0].note).toBe("kept");
    expect((await ann.get("/orders/2")).body).toEqual(other);
  });

  test("two parts can swap a unique value, and a real conflict writes nothing", async () => {
    const { ann, stored } = await open();
    await ann.post("/orders", { body: order("one") });
    const swapped = await ann.patch("/orders/1", {
      body: {
        parts: [
          { id: 1, name: "b" },
          { id: 2, name: "a" },
        ],
      },
    });
    expect(swapped.body.parts.map(({ name }) => name)).toEqual(["b", "a"]);
    const before = await stored();
    const twice = { title: "new", labels: ["blue"], parts: [{ name: "x" }, { name: "x" }] };
    expect(pointers(await ann.patch("/orders/1", { body: twice }))).toEqual([409, ["/parts"]]);
    expect(pointers(await ann.post("/orders", { body: order("two", twice) }))).toEqual([409, ["/parts"]]);
    expect(await stored()).toEqual(before);
  });

  test.for([undefined, "revision"])("the ETag covers parts and links, with revisionField %s", async (revisionField) => {
    const { ann } = await open({ orders: { revisionField } });
    await ann.post("/orders", { body: order("one") });
    const headers = { "if-match": (await ann.get("/orders/1?expand=person")).headers.get("etag") };
    const bodies = [{ labels: ["blue"] }, { parts: [{ name: "z" }] }, { parts: [] }, { title: "two" }];
    const answers = await Promise.all(bodies.map((body) => ann.patch("/orders/1", { body, headers })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
    expect((await ann.get("/orders/1")).body).toEqual(answers.find(({ status }) => status === 200).body);
  });

  test("a change to an expanded item ends a 304", async () => {
    const { ann } = await open();
    await ann.post("/orders", { body: order("one") });
    const headers = { "if-none-match": (await ann.get("/orders/1?expand=person")).headers.get("etag") };
    expect((await ann.get("/orders/1?expand=person", { headers })).status).toBe(304);
    await ann.patch("/people/2", { body: { name: "Other" } });
    expect((await ann.get("/orders/1?expand=person", { headers })).status).toBe(200);
  });

  test("?expand= goes two levels deep, also on a write, and its result can be sent back", async () => {
    const { ann, stored } = await open();
    const { body } = await ann.post("/orders?expand=person.boss,labels,parts.maker", { body: order("one") });
    const zed = { id: 1, name: "Zed", boss: null };
    expect(body).toMatchObject({
      person: { name: "Amy", boss: zed },
      labels: [{ id: 1, slug: "red" }],
      parts: [{ maker: zed }, { maker: null }],
    });
    expect(JSON.stringify(body)).not.toContain("s3cret");
    const before = await stored();
    expect((await ann.put("/orders/1", { body })).status).toBe(200);
    expect(await stored()).toEqual(before);
    expect((await ann.get("/orders?expand=person&fields=person")).body.results).toEqual([
      { person: { id: 2, name: "Amy", boss: 1 } },
    ]);
    expect(pointers(await ann.get("/orders?expand=title"))).toEqual([400, ["/expand"]]);
  });

  test("filters, search and ordering reach across, through visible rows alone and with no repeats", async () => {
    const { ann, bob } = await open();
    await ann.post("/orders", { body: order("one", { person: 1, labels: ["red", "blue"] }) });
    await ann.post("/orders", { body: order("two", { labels: [], parts: [{ name: "c" }] }) });
    await bob.post("/orders", { body: order("three", { person: 3, labels: ["green"], parts: [] }) });
    const expected = {
      "person=1": ["one"],
      "person=3": [],
      "person__ne=1": ["two", "three"],
      "person__isnull=true": ["three"],
      "labels__in=red,blue,green": ["one"],
      "labels__isnull=false": ["one"],
      "person__name__contains=m": ["two"],
      "parts__name__in=a,b": ["one"],
      "parts__maker=1": ["one"],
      "search=max": [],
      "search=blue+zed": ["one"],
      "ordering=person__name": ["three", "two", "one"],
      "ordering=-person": ["two", "one", "three"],
    };
    for (const [query, found] of Object.entries(expected))
      expect([query, await titles(ann, query)]).toEqual([query, found]);
    expect((await ann.get("/orders?person__secret=s3cret")).status).toBe(400);
  });

  test("a cursor walks an ordering across a relation", async () => {
    const { ann, bob } = await open({ orders: { pagination: cursorPagination({ size: 1 }) } });
    for (const [title, person] of [
      ["z1", 1],
      ["a", 2],
      ["z2", 1],
    ])
      await ann.post("/orders", { body: order(title, { person }) });
    await bob.post("/orders", { body: { title: "none", person: 3, parts: [] } });
    const walked = [];
    for (let next = "/orders?ordering=-person__name"; next; ) {
      const { body } = await ann.get(next);
      walked.push(body.results[0].title);
      next = body.next;
    }
    expect(walked).toEqual(["z2", "z1", "a", "none"]);
  });

  test("a row that is soft-deleted stays stored, and is gone for its relations", async () => {
    const { ann, rows } = await open();
    await ann.post("/orders", { body: order("one") });
    expect((await ann.delete("/people/2")).status).toBe(204);
    expect([
      (await ann.get("/people/2")).status,
      (await ann.delete("/people/2")).status,
      await rows.people.count(true),
    ]).toEqual([404, 404, 3]);
    expect((await ann.get("/orders/1?expand=person")).body.person).toBeNull();
    expect(await titles(ann, "person__name=Amy")).toEqual([]);
    expect((await ann.post("/orders", { body: order("two") })).status).toBe(422);
  });

  test("a delete takes parts and links with it, also by a filter on those", async () => {
    const afterDelete = vi.fn();
    const { ann, stored } = await open({ orders: { afterDelete } });
    for (const title of ["one", "two", "three"]) await ann.post("/orders", { body: order(title) });
    await ann.delete("/orders/1");
    expect((await stored()).map(({ length }) => length)).toEqual([2, 4, 2]);
    expect((await ann.delete("/orders?labels=red")).status).toBe(204);
    expect(await stored()).toEqual([[], [], []]);
    expect(afterDelete.mock.calls.map(([{ parts }]) => parts.length)).toEqual([2, 2, 2]);
  });

  test("a bulk create is all or nothing", async () => {
    const { ann, stored } = await open();
    const send = (...body) => ann.post("/orders/bulk", { body });
    expect(pointers(await send(order("one"), order("two", { person: 3 })))).toEqual([422, ["/1/person"]]);
    expect(pointers(await send(order("one"), order("two", { person: null })))).toEqual([422, ["/1/person"]]);
    expect((await send(order("one"), order("one"))).status).toBe(409);
    expect(await stored()).toEqual([[], [], []]);
    const { status, body } = await send(
      order("one", { parts: [] }),
      order("two"),
      order("three", { parts: [{ name: "c" }] }),
    );
    expect([status, body.map(({ parts }) => parts.map(({ name }) => name))]).toEqual([201, [[], ["a", "b"], ["c"]]]);
  });

  test("hooks see and change the parts", async () => {
    const beforeSave = (values, _, current) => ({
      ...values,
      parts: [...(values.parts ?? current.parts), { name: values.title }],
    });
    const { ann } = await open({ orders: { beforeSave } });
    await ann.post("/orders", { body: order("one", { parts: [] }) });
    expect((await ann.patch("/orders/1", { body: { title: "two" } })).body.parts).toMatchObject([
      { id: 1, name: "one" },
      { name: "two" },
    ]);
  });

  test("a permission of the other resource closes its rows", async () => {
    const permissions = [{ allowsObject: (_, person) => person.name !== "Zed" }];
    const { ann } = await open({ people: { actions: { retrieve: { permissions } } } });
    await ann.post("/people", { body: { name: "Amy" } });
    expect((await ann.post("/orders", { body: order("one", { person: 1, parts: [] }) })).status).toBe(422);
    const made = await ann.post("/orders", { body: order("one", { person: 3, parts: [] }) });
    expect([made.status, await titles(ann, "person__name=Amy&ordering=person__name")]).toEqual([201, ["one"]]);
  });
});

test("the number of statements does not grow with the rows", async () => {
  const counts = [];
  for (const size of [1, 200]) {
    const d1 = await freshD1();
    const { ann } = await shop(d1, { orders: { pagination: false } });
    const many = (make) => Array.from({ length: size }, (_, at) => make(at));
    const count = async (call) => {
      d1.statements.length = 0;
      expect((await call()).status).toBeLessThan(300);
      return d1.statements.join(";\n").split(";\n").length;
    };
    counts.push([
      await count(() =>
        ann.post("/orders", { body: order("big", { parts: many((at) => ({ name: `${at}`, maker: 1 })) }) }),
      ),
      await count(() =>
        ann.patch("/orders/1", {
          body: { parts: [...many((at) => ({ id: at + 1, name: `n${at}`, maker: 1 })), { name: "new" }] },
        }),
      ),
      await count(() => ann.post("/orders/bulk", { body: many((at) => order(`${at}`)) })),
      await count(() => ann.get("/orders?expand=person.boss,labels,parts.maker")),
      await count(() => ann.get("/orders?fields=id,title")),
      await count(() => ann.delete("/orders?labels=red")),
    ]);
  }
  expect(counts[1]).toEqual(counts[0]);
  expect(counts[0][4]).toBe(1);
});

test("an expanded item is shown, and described, as in the caller's version", async () => {
  const api = { versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }) };
  const people = { adapters: versionAdapters({ v1: { renamed: { fullName: "name" } } }) };
  const orders = { adapters: versionAdapters({ v1: { renamed: { buyer: "person" } } }) };
  const { ann, api: made } = await shop(undefined, { api, people, orders });
  await ann.post("/orders", { body: order("one") });
  expect((await ann.get("/v1/orders?expand=buyer&buyer__name=Amy")).body.results[0].buyer).toEqual({
    id: 2,
    fullName: "Amy",
    boss: 1,
  });
  expect((await ann.get("/v2/orders/1?expand=person")).body.person.name).toBe("Amy");
  const { get } = openApiDocument(made, { title: "Shop", version: "v1" }).paths["/v1/orders/{id}"];
  expect(get.parameters.find(({ name }) => name === "expand").schema.items.enum).toContain("buyer.boss");
  expect(get.responses[200].content["application/json"].schema.properties.buyer.anyOf[1].properties).toHaveProperty(
    "fullName",
  );
});

test("a form offers the rows that the caller may see", async () => {
  const { ann } = await shop(undefined, { api: { renderers: [jsonRenderer(), browsableRenderer()] } });
  const { body } = await ann.get("/orders", { headers: { accept: "text/html" } });
  expect(body).toMatch(/<option value="2">Amy<\/option><option value="1">Zed/);
  expect(body).toMatch(/<select multiple.*>blue<\/option>/);
  expect(body).not.toMatch(/Max|green/);
});

test("a resource lists the rows that name it, under any parent that is open", async () => {
  const api = createApi();
  const id = integer({ readOnly: true });
  const Zoo = serializer({ id, animals: relatedMany(() => animals, { from: "zooId" }) });
  const zoos = resource(api, "/zoos", {
    name: "zoos",
    repository: memoryRepository({ rows: [{ id: 1 }, { id: 2 }] }),
    serializer: Zoo,
    expand: ["animals"],
    where: () => ({ field: "id", op: "eq", value: 1 }),
  });
  const repository = memoryRepository({
    rows: [
      { id: 5, zooId: 1 },
      { id: 6, zooId: 2 },
    ],
  });
  const animals = resource(api, "/zoos/:zooId/animals", {
    name: "animals",
    repository,
    serializer: serializer({ id }),
    parent: { resource: zoos, field: "zooId" },
  });
  resource(api, "/visits", {
    name: "visits",
    repository: memoryRepository(),
    serializer: serializer({ id, animal: related(animals) }),
  });
  const client = testClient(api);
  expect((await client.get("/zoos/1?expand=animals")).body).toEqual({ id: 1, animals: [{ id: 5 }] });
  const visit = async (animal) => (await client.post("/visits", { body: { animal } })).status;
  expect([await visit(5), await visit(6)]).toEqual([201, 422]);
});

describe("at start-up", () => {
  const id = integer({ readOnly: true });
  const declare = (fields, options = {}) => {
    const api = createApi();
    const others = resource(api, "/others", {
      name: "others",
      repository: memoryRepository(),
      serializer: serializer({ id, name: string() }),
    });
    resource(api, "/items", {
      name: "items",
      repository: memoryRepository(),
      serializer: serializer({ id, ...fields(others) }),
      ...options,
    });
    return testClient(api);
  };
  const one = (others) => ({ other: related(others) });
  const fiveMethods = () => ({ ...memoryRepository() });

  test.for([
    [
      () => ({ parts: owned(serializer({ id }), { repository: memoryRepository(), from: "itemId" }) }),
      { repository: fiveMethods() },
      /in one step/,
    ],
    [one, { repository: fiveMethods(), filters: ["other__name"] }, /cannot reach through "other"/],
    [one, { repository: fiveMethods(), bulkCreate: true }, /cannot do in one step/],
    [one, { filters: ["other__nmae"] }, /Use: id, name/],
    [one, { expand: ["id"] }, /Use: other/],
    [one, { expand: ["other.a.b"] }, /over 2 levels/],
    [(others) => ({ inner: list(nested(serializer(one(others)))) }), {}, /inside an object or a list/],
  ])("what cannot be done is an error: %#", ([fields, options, message]) => {
    expect(() => declare(fields, options)).toThrow(message);
  });

  test("a five-method repository can have related fields", async () => {
    const client = declare(one, { repository: fiveMethods(), expand: ["other"] });
    await client.post("/others", { body: { name: "A" } });
    expect((await client.post("/items?expand=other", { body: { other: 1 } })).body).toEqual({
      id: 1,
      other: { id: 1, name: "A" },
    });
  });

  test("a field that fits no column is reported", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    declare(() => ({ nmae: string(), age: string() }), {
      repository: memoryRepository({ columns: { id: "integer", name: "text", age: "integer" } }),
    });
    expect(warn.mock.calls.map(([text]) => text)).toEqual([
      expect.stringMatching(/"nmae" fits no column.*id, name, age/),
      expect.stringMatching(/"age" is of type string.*integer/),
    ]);
    warn.mockRestore();
  });
});

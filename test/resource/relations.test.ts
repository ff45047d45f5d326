import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { browsableRenderer } from "restline/browsable";
import { openApiDocument } from "restline/openapi";
import { jsonRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import { integer, list, nested, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { failingD1 } from "../support/failing-d1.ts";
import { shop, shopTables } from "./related-world.ts";
import { order, relationCases } from "./relation-cases.ts";

async function freshD1() {
  await env.DB.exec(shopTables.join("\n"));
  return failingD1(env.DB);
}

describe("relations in memory", () => relationCases((options) => shop(undefined, options)));
describe("relations on D1", () => relationCases(async (options) => shop(await freshD1(), options)));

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

import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { mcp } from "restline/mcp";
import { openApiDocument } from "restline/openapi";
import { listing, memoryRepository, resource, sqlRepository } from "restline/resource";
import { integer, nested, owned, relatedCount, serializer } from "restline/serializer";
import { testClient } from "restline/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { run } from "../mcp/rpc.ts";
import { failingD1 } from "../support/failing-d1.ts";
import { bulkUpdateCases } from "./bulk-update-cases.ts";
import { countCases, countFields } from "./count-cases.ts";
import { labelsWith, linkCases } from "./link-cases.ts";
import { shop, shopTables } from "./related-world.ts";
import { order } from "./relation-cases.ts";

async function freshD1() {
  await env.DB.exec(shopTables.join("\n"));
  return failingD1(env.DB);
}

describe.for([
  ["in memory", (options) => shop(undefined, options)],
  ["on D1", async (options) => shop(await freshD1(), options)],
])("%s", ([, open]) => {
  describe("links", () => linkCases(open));
  describe("bulkUpdate", () => bulkUpdateCases(open));
  describe("relatedCount", () => countCases(open));
});

test("the statements of a bulk update, and of a page with counts, do not grow with the rows", async () => {
  const counts = [];
  for (const size of [3, 200]) {
    const d1 = await freshD1();
    const { ann } = await shop(d1, {
      fields: countFields(),
      validate: () => undefined,
      orders: { bulkUpdate: true, pagination: false, revisionField: "revision", afterSave() {} },
    });
    await ann.post("/orders/bulk", { body: Array.from({ length: size }, (_, at) => order(`${at}`)) });
    await ann.patch("/orders/1", { body: {} });
    const count = async (call) => {
      d1.statements.length = 0;
      expect((await call()).status).toBe(200);
      return d1.statements.join(";\n").split(";\n").length;
    };
    const body = { person: 1, labels: ["blue"], parts: [{ name: "z", maker: 2 }] };
    counts.push([
      await count(() => ann.patch("/orders?person=2", { body })),
      await count(() => ann.get("/orders?expand=person")),
    ]);
  }
  expect(counts[1]).toEqual(counts[0]);
});

test("a bulk update changes rows whose JSON another program has spelt in its own way", async () => {
  await env.DB.exec(`CREATE TABLE notes (id INTEGER PRIMARY KEY, size INTEGER, more TEXT)
    INSERT INTO notes VALUES (1, 1, '{"a": 1.0}'), (2, 1, NULL)`);
  const api = createApi();
  resource(api, "/notes", {
    name: "notes",
    repository: sqlRepository({
      database: env.DB,
      table: "notes",
      columns: { id: "integer", size: "integer", more: "json" },
    }),
    serializer: serializer({ size: integer() }),
    filters: ["size"],
    bulkUpdate: true,
  });
  expect((await testClient(api).patch("/notes?size=1", { body: { size: 2 } })).body).toEqual({ count: 2 });
  expect(await env.DB.prepare("SELECT size, more FROM notes").raw()).toEqual([
    [2, '{"a": 1.0}'],
    [2, null],
  ]);
});

describe("a bulk update of a resource with Zod schemas", () => {
  function open(options = {}) {
    const api = createApi({ authenticators: [bearerAuth({ verify: () => null })] });
    const repository = memoryRepository({ rows: [1, 2].map((id) => ({ id, from: id, to: 5, gone: null })) });
    const span = { from: z.number(), to: z.number(), gone: z.string().nullable() };
    resource(api, "/spans", {
      name: "spans",
      repository,
      body: z.object(span).refine(({ from, to }) => from < to, { path: ["to"] }),
      response: z.object({ id: z.number(), ...span }),
      envelope: { item: "span" },
      filters: ["to"],
      bulkUpdate: true,
      ...options,
    });
    const patch = (span, user = { id: 1 }) => testClient(api).as(user).patch("/spans?to=5", { body: { span } });
    return {
      patch,
      column: async (name) => (await repository.find({ orderBy: [{ field: "id" }] })).map((it) => it[name]),
    };
  }

  test("validates each row as a whole, inside the envelope", async () => {
    const { patch, column } = open();
    expect((await patch({ to: 2 })).body).toMatchObject({ item: "2", errors: [{ pointer: "/span/to" }] });
    expect((await patch({ to: 3 })).body).toEqual({ count: 2 });
    expect([await column("from"), await column("to")]).toEqual([
      [1, 2],
      [3, 3],
    ]);
  });

  test("is taken back in every row if one cannot be shown", async () => {
    const { patch, column } = open({ beforeSave: (values, _ctx, { id }) => (id === 2 ? { from: "text" } : values) });
    expect((await patch({ to: 3 })).status).toBe(422);
    expect([await column("from"), await column("to")]).toEqual([
      [1, 2],
      [5, 5],
    ]);
  });

  test("that sets the softDelete field passes the guards of delete for each row", async () => {
    const permissions = [{ allowsObject: ({ user }, row) => user.id >= row.id }];
    const { patch, column } = open({ softDelete: "gone", actions: { delete: { permissions } } });
    expect((await patch({ gone: "now" })).body).toMatchObject({ status: 403, item: "2" });
    expect(await column("gone")).toEqual([null, null]);
    expect((await patch({ gone: "now" }, { id: 2 })).body).toEqual({ count: 2 });
  });
});

test("OpenAPI and MCP offer all three", async () => {
  const { api, ann, orders } = await shop(undefined, {
    api: { authenticators: [bearerAuth({ verify: (id) => ({ id }) })] },
    fields: countFields(),
    orders: { links: ["labels"], bulkUpdate: true, filters: ["title", "labelCount"] },
  });
  const { paths } = openApiDocument(api, {});
  const link = paths["/orders/{id}/labels/{label}"];
  expect(Object.values(link).map(({ operationId }) => operationId)).toEqual(
    ["addLabel", "postLabel", "removeLabel"].map((name) => expect.stringContaining(name)),
  );
  expect(link.put.parameters.find(({ name }) => name === "label").schema.type).toBe("string");
  expect(link.put.responses).toHaveProperty("204");
  expect(paths["/orders"].patch.parameters.map(({ name }) => name)).toContain("labelCount__gt");
  expect(paths["/orders"].patch.responses[200].content["application/json"].schema.required).toEqual(["count"]);

  mcp(api, "/mcp", { name: "shop", tools: [orders] });
  await ann.post("/orders", { body: order("one") });
  const call = (name, given) => run(api, name, given, { headers: { authorization: "Bearer ann" } });
  expect((await call("orders_addLabel", { id: 1, label: "blue" })).isError).toBeFalsy();
  expect((await call("orders_bulkUpdate", { labelCount: 2, person: 1 })).structuredContent).toEqual({ count: 1 });
  expect((await call("orders_bulkUpdate", { person: 2 })).isError).toBe(true);
  expect((await call("orders_retrieve", { id: 1 })).structuredContent).toMatchObject({ person: 1, labelCount: 2 });
});

test.for([
  [{ orders: { links: ["parts"] } }, 'names "parts", which is no relatedMany()'],
  [{ orders: { links: ["labels"] }, fields: labelsWith({ readOnly: true }) }, "that a PATCH can write"],
  [
    { orders: { links: ["labels"], actions: { update: { handler() {} } } } },
    "does not run the handler of orders.update",
  ],
  [
    { orders: { bulkUpdate: true, actions: { update: { handler() {} } } } },
    "does not run the handler of orders.update",
  ],
  [{ orders: { bulkUpdate: true, bulkDelete: false, filters: [] } }, 'has bulkUpdate, but no "filters"'],
  [{ fields: countFields({ wher: true }) }, 'Unknown option "wher"'],
  [{ fields: countFields({ to: "id" }) }, 'for links both "through" and "to"'],
])("a mistake is refused at start-up: %$", async ([options, message]) => {
  await expect(shop(undefined, options)).rejects.toThrow(message);
});

describe("a count of rows in a repository of one's own", () => {
  const id = integer({ readOnly: true });
  function open(options = (_count) => ({})) {
    const api = createApi();
    const repository = { ...memoryRepository({ rows: [1, 2, 3].map((id) => ({ id, zooId: Math.min(id, 2) })) }) };
    const animals = resource(api, "/animals", { name: "animals", repository, serializer: serializer({ id }) });
    const count = relatedCount(animals, { from: "zooId" });
    const zoos = memoryRepository({ rows: [{ id: 1 }, { id: 2 }, { id: 3 }] });
    const Zoo = serializer({ id, count });
    const extra = (on) => ({ all: on.collection("GET", "/all", { response: Zoo.many }, (_, rows) => rows.find()) });
    resource(api, "/zoos", { name: "zoos", repository: zoos, serializer: Zoo, extra, ...options(count) });
    api.get("/plain", listing({ response: Zoo }), () => zoos.find({}));
    return testClient(api);
  }

  test.for(["/zoos", "/plain", "/zoos/all"])("is shown at %s", async (path) => {
    const { body } = await open().get(path);
    expect((body.results ?? body).map(({ count }) => count)).toEqual([1, 2, 0]);
  });

  test("cannot be filtered by, or lie inside another field", () => {
    expect(() => open(() => ({ filters: ["count"] }))).toThrow('"filters" cannot use "count"');
    const inside = (wrap) => () =>
      open((count) => ({ serializer: serializer({ id, more: wrap(serializer({ id, count })) }) }));
    expect(inside((inner) => nested(inner))).toThrow("Put it at the top");
    expect(inside((inner) => owned(inner, { repository: memoryRepository(), from: "zooId" }))).toThrow(
      "Make it a resource",
    );
  });
});

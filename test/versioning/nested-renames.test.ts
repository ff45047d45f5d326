import { createApi } from "restline";
import { openApiDocument } from "restline/openapi";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, test, vi } from "vitest";
import { z } from "zod";

const Order = z.object({ cost: z.number(), lines: z.array(z.object({ cost: z.number() })).nullable() });
const api = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
const adapters = versionAdapters({ v1: { renamed: { items: "lines", "items.price": "lines.cost" } } });
api.post("/orders", { adapters, body: Order, response: Order }, ({ body }) => ({ ...body, cost: body.lines[0].cost }));
const post = (price) => testClient(api).post("/v1/orders", { body: { cost: 0, items: [{ price }] } });

test("a path renames a field inside, both ways", async () => {
  expect((await post(5)).body).toEqual({ cost: 5, items: [{ price: 5 }] });
});

test("errors and documents name the inner field as that version does", async () => {
  expect((await post("x")).body.errors).toMatchObject([{ pointer: "/items/0/price" }]);
  const { requestBody } = openApiDocument(api, { title: "Shop", version: "v1" }).paths["/v1/orders"].post;
  const items = JSON.stringify(requestBody.content["application/json"].schema.properties.items);
  expect([items.includes('"price"'), items.includes('"cost"'), items.includes('"null"')]).toEqual([true, false, true]);
});

function declared(renamed, body) {
  const own = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  own.post("/a", { adapters: versionAdapters({ v1: { renamed } }), body }, () => {});
  const warnings = warn.mock.calls.flat();
  warn.mockRestore();
  return { warnings, document: () => JSON.stringify(openApiDocument(own, { title: "Shop", version: "v1" })) };
}

test.each([
  [{ "items.price": "lines.cost" }, '"items" is not renamed to "lines"'],
  [{ items: "lines", "lines.price": "lines.cost" }, 'Write it as "items.price"'],
  [{ "lines.cost": "lines.price" }, "from old to new"],
  [{ price: "lines.cost" }, "another level"],
  [{ "lines.price": "cost" }, "another level"],
])("%j, which would lose the field, is warned of at start-up", (renamed, advice) => {
  expect(declared(renamed, Order).warnings).toEqual([expect.stringContaining(advice)]);
});

test.each([
  [{ "lines.price": "lines.cost" }, Order],
  [{ items: "lines", "items.price": "lines.cost" }, Order],
  [{ "a.b": "c.d", e: "c.f" }, z.object({ c: z.string(), "c.d": z.string(), "c.f": z.string() })],
])("%j is sound, and gets no warning", (renamed, body) => {
  expect(declared(renamed, body).warnings).toEqual([]);
});

const Lists = z.union([z.object({ cost: z.number() }), z.array(z.lazy(() => Lists))]);

test.each([
  ["has a name", z.object({ cost: z.number() }).meta({ id: "Line" })],
  ["is an intersection", z.object({ cost: z.number() }).and(z.record(z.string(), z.number()))],
  ["holds itself", Lists],
])("a schema that %s is documented by the old names", (_, body) => {
  expect(declared({ price: "cost" }, body).document()).toContain('"price"');
});

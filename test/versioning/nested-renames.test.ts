import { createApi } from "restline";
import { openApiDocument } from "restline/openapi";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, test } from "vitest";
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

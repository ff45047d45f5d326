import { memoryRepository, resource, toOne } from "restline/resource";
import { boolean, dateTime, integer, list, nested, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { openApi, pointers } from "./zoo.ts";

function setUp(row, options, apiOptions?) {
  const tools = openApi(apiOptions);
  const repository = memoryRepository({ rows: [{ id: 1, ...row }] });
  resource(tools.api, "/things", { name: "things", repository, ...options });
  const stored = async () => (await repository.find({})).map(({ id: _, ...rest }) => rest);
  const write = (method, json, path = "/things/1") => tools.send(method, path, json);
  const putBack = async (path = "/things/1") => write("PUT", (await tools.send("GET", path)).body, path);
  return { ...tools, stored, write, putBack };
}

describe("the items of a list", () => {
  const Line = serializer({ sku: string(), count: integer({ default: 1 }), price: integer({ readOnly: true }) });
  const Order = serializer({ lines: list(nested(Line), { key: "sku" }) });
  const [a, b] = [
    { sku: "a", count: 1, price: 5 },
    { sku: "b", count: 2, price: 7 },
  ];

  test.for([
    ["sent back", [a, b], [a, b]],
    ["reversed", [{ sku: "b", count: 2 }, { sku: "a" }], [b, a]],
    ["moved and edited", [{ ...b, count: 9 }], [{ ...b, count: 9 }]],
    ["edited in place", [{ sku: "a", count: 9 }], [{ ...a, count: 9 }]],
    ["given another price", [{ ...a, price: 7 }], [a]],
  ])("keep their read-only members when %s", async ([, lines, expected]) => {
    for (const method of ["PUT", "PATCH"]) {
      const { write, stored } = setUp({ lines: [a, b] }, { serializer: Order });
      expect([(await write(method, { lines })).status, await stored()]).toEqual([200, [{ lines: expected }]]);
    }
  });

  test("are refused where they could not be shown", async () => {
    const { write, stored } = setUp({ lines: [a] }, { serializer: Order });
    const lines = [a, { sku: "new" }];
    expect((await write("PUT", { lines: [{ sku: "other", count: 1 }] })).status).toBe(422);
    for (const answer of [await write("PUT", { lines }), await write("POST", { lines: lines.slice(1) }, "/things")]) {
      expect([answer.status, pointers(answer)[0]]).toEqual([422, expect.stringMatching(/^\/lines\/\d\/price$/)]);
    }
    expect(await stored()).toEqual([{ lines: [a] }]);
  });

  test("go by their id where they have one", async () => {
    const Part = serializer({
      id: integer({ readOnly: true, optional: true }),
      name: string(),
      pin: string({ writeOnly: true, optional: true }),
    });
    const parts = [1, 2].map((id) => ({ id, name: `n${id}`, pin: `p${id}` }));
    const { write, stored } = setUp({ parts }, { serializer: serializer({ parts: list(nested(Part)) }) });
    await write("PATCH", {
      parts: [
        { id: 2, name: "n1" },
        { id: 9, name: "n2" },
      ],
    });
    expect(await stored()).toEqual([{ parts: [{ id: 2, name: "n1", pin: "p2" }, { name: "n2" }] }]);
  });

  test("keep them under a serializer's own replace too", () => {
    expect(Order.replace({ lines: [a, b] }, { lines: [{ sku: "b", count: 2 }] })).toEqual({ lines: [b] });
  });
});

test("a stored value is never transformed again, at any depth", async () => {
  const price = (amount) =>
    z.object({ price: z.object({ amount, currency: z.string(), note: z.string().nullable() }) });
  const row = { price: { amount: 500, currency: "EUR", note: null } };
  const { write, stored, putBack } = setUp(row, {
    body: price(z.int().transform((n) => n * 100)),
    response: price(z.int()),
  });
  await putBack();
  expect((await write("PATCH", row)).status).toBe(200);
  await write("PATCH", { price: { currency: "NOK" } });
  expect(await stored()).toEqual([{ price: { amount: 500, currency: "NOK", note: null } }]);
  expect((await write("PATCH", { price: { amount: 7 } })).body.price.amount).toBe(700);
});

test("a default fills in nothing that a patch leaves out, and nothing hidden in a PUT", async () => {
  const response = z.object({ a: z.string().default("new"), b: z.string() });
  const body = response.extend({ role: z.string().default("guest") });
  const { write, stored } = setUp({ a: "old", b: "old", role: "admin" }, { body, response, patch: body.partial() });
  await write("PATCH", { b: "x" });
  expect(await stored()).toEqual([{ a: "old", b: "x", role: "admin" }]);
  await write("PUT", { b: "y" });
  expect(await stored()).toEqual([{ a: "new", b: "y", role: "admin" }]);
});

test("a PUT clears what the response shows, under any name, and nothing else", async () => {
  const body = serializer({ city: string({ optional: true }), secret: string({ optional: true }) });
  const response = serializer({ town: string({ optional: true, source: "city" }) });
  const { write, stored } = setUp({ city: "Oslo", secret: "s" }, { body, response });
  await write("PUT", {});
  expect(await stored()).toEqual([{ city: null, secret: "s" }]);
});

test("what is sent back stays as it is stored, and a hook still gets what was sent", async () => {
  const row = { at: "2026-03-01 18:00:00.123456", open: null, name: " a " };
  const Thing = serializer({ at: dateTime(), open: boolean({ default: true }), name: string({ trim: true }) });
  const seen = [];
  const { putBack, stored } = setUp(row, { serializer: Thing, beforeSave: (values) => seen.push(values) && values });
  expect([(await putBack()).status, await stored()]).toEqual([200, [row]]);
  expect(seen).toEqual([{ at: "2026-03-01T18:00:00.123Z", open: true, name: "a" }]);
});

test("an old version's PUT keeps what that version does not know", async () => {
  const adapters = versionAdapters({ v1: { down: ({ name }) => ({ name }), up: (thing) => ({ ...thing, size: 0 }) } });
  const Thing = serializer({ name: string(), color: string({ optional: true }), size: integer() });
  const versions = { versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) };
  const { write, stored } = setUp({ name: "a", color: "red", size: 5 }, { serializer: Thing, adapters }, versions);
  await write("PUT", { name: "b" }, "/v1/things/1");
  expect(await stored()).toEqual([{ name: "b", color: "red", size: 5 }]);
});

test("Zod's readOnly and writeOnly are honoured", async () => {
  const Thing = z.object({
    id: z.int().positive().meta({ readOnly: true }),
    role: z.string().default("guest").meta({ readOnly: true }),
    login: z.object({ name: z.string(), password: z.string().min(3).meta({ writeOnly: true }) }),
  });
  const { write, stored, send } = setUp({ role: "admin", login: { name: "a", password: "h" } }, { serializer: Thing });
  const login = { name: "b", password: "secret" };
  expect((await write("POST", { id: 7, role: "admin", login }, "/things")).body).toEqual({
    id: 2,
    role: "guest",
    login: { name: "b" },
  });
  expect((await write("PUT", { role: "root", login })).status).toBe(200);
  expect(await stored()).toEqual([
    { role: "guest", login },
    { role: "admin", login },
  ]);
  expect(JSON.stringify((await send("GET", "/things")).body)).not.toContain("secret");
});

test("a handler may change the body before the standard action", async () => {
  const handler = (ctx, standard) => Object.assign(ctx.body, { b: "mine", extra: 1 }) && standard();
  const options = { serializer: serializer({ a: string(), b: string() }), actions: { update: { handler } } };
  const { write, stored } = setUp({ a: "a", b: "b" }, options);
  await write("PATCH", { a: "x" });
  expect(await stored()).toMatchObject([{ a: "x", b: "mine" }]);
});

test("no write leaves a row that cannot be shown", async () => {
  const response = serializer({ name: string(), zoo: nested(serializer({ id: integer() })) });
  const body = serializer({ name: string({ optional: true }), zooId: integer() });
  const embed = { zoo: toOne(memoryRepository({ rows: [{ id: 1 }] }), "zooId") };
  const { write, stored } = setUp({ name: "a", zooId: 1 }, { body, response, embed });
  for (const [method, path] of [
    ["PUT", "/things/1"],
    ["POST", "/things"],
  ]) {
    expect(pointers(await write(method, { zooId: 1 }, path))).toEqual(["/name"]);
    expect((await write(method, { name: "b", zooId: 9 }, path)).status).toBe(422);
  }
  expect(await stored()).toEqual([{ name: "a", zooId: 1 }]);
});

const entries = z.array(z.object({ id: z.int(), v: z.string() }));
const weight = z.object({ amount: z.int(), unit: z.string() });
const priced = z.object({ name: z.string(), price: z.int().transform((price) => price * 100) });
const pay = z.discriminatedUnion("type", [
  z.object({ type: z.literal("card"), number: z.string() }),
  z.object({ type: z.literal("bank"), fee: z.int().default(1) }),
]);

test.for([
  [
    "sorts a list",
    z.object({ list: entries.transform((all) => all.toSorted((a, b) => a.id - b.id)) }),
    {
      list: [
        { id: 1, v: "x" },
        { id: 2, v: "y" },
      ],
    },
    [
      "PUT",
      {
        list: [
          { id: 2, v: "new" },
          { id: 1, v: "x" },
        ],
      },
    ],
    {
      list: [
        { id: 1, v: "x" },
        { id: 2, v: "new" },
      ],
    },
  ],
  [
    "makes an object of text",
    z.object({ p: z.string().transform((text) => JSON.parse(text)) }),
    { p: { a: 1, b: 2 } },
    ["PATCH", { p: '{"a":5}' }],
    { p: { a: 5 } },
  ],
  [
    "ties two fields together",
    weight.transform(({ amount, unit }) => ({ amount: unit === "kg" ? amount * 1000 : amount, unit: "g" })),
    { amount: 5, unit: "g" },
    ["PUT", { amount: 5, unit: "kg" }],
    { amount: 5000, unit: "g" },
  ],
  [
    "adds a field",
    priced.transform((all) => ({ ...all, tax: all.price / 5 })),
    { name: "a", price: 500, tax: 100 },
    ["PATCH", { name: "b" }],
    { name: "b", price: 500, tax: 100 },
  ],
  [
    "drops a field",
    z.object({ name: z.string(), pw: z.string().nullish() }).transform(({ name }) => ({ name })),
    { name: "a" },
    ["PUT", { name: "b", pw: null }],
    { name: "b" },
  ],
  [
    "has a union",
    z.object({ pay }),
    { pay: { type: "card", number: "4" } },
    ["PATCH", { pay: { type: "bank" } }],
    { pay: { type: "bank", fee: 1 } },
  ],
])("a schema that %s writes what it gives", async ([, body, row, [method, json], expected]) => {
  const response = z.object(Object.fromEntries(Object.keys(row).map((name) => [name, z.unknown()])));
  const { write, stored } = setUp(row, { body, response });
  expect([(await write(method, json)).status, await stored()]).toEqual([200, [expected]]);
});

test("a default that was only shown is stored once a client sets it", async () => {
  const { write, stored } = setUp(
    { name: "a", color: null },
    { serializer: serializer({ name: string(), color: string({ default: "blue" }) }) },
  );
  await write("PATCH", { color: "blue" });
  expect(await stored()).toEqual([{ name: "a", color: "blue" }]);
});

test("a field that a handler takes out of a patch stays", async () => {
  const handler = (ctx, standard) => delete ctx.body.role && standard();
  const { write, stored } = setUp(
    { role: "admin" },
    { serializer: serializer({ role: string({ optional: true }) }), actions: { update: { handler } } },
  );
  await write("PATCH", { role: null });
  expect(await stored()).toEqual([{ role: "admin" }]);
});

test("a marked field of Zod may have any check", async () => {
  const pin = z
    .string()
    .refine((text) => /\d/.test(text))
    .meta({ writeOnly: true });
  const Thing = z.object({
    name: z.string(),
    pin,
    at: z.coerce.date().optional().meta({ readOnly: true }),
    code: z.string().regex(/^A/).meta({ readOnly: true }),
  });
  const { write } = setUp({ name: "a", pin: "hash", code: "A1" }, { serializer: Thing });
  expect((await write("PUT", { name: "b", pin: "1" })).body).toEqual({ name: "b", code: "A1" });
});

test("an old version that asks for more than it shows still writes what it is sent", async () => {
  const v1 = {
    body: z.object({ price: z.int(), pin: z.string() }),
    up: ({ price }) => ({ price: price * 100 }),
    down: ({ price }) => ({ price: price / 100 }),
  };
  const versions = { versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) };
  const { write, stored } = setUp(
    { price: 50_000 },
    { serializer: serializer({ price: integer() }), adapters: versionAdapters({ v1 }) },
    versions,
  );
  await write("PUT", { price: 5, pin: "1" }, "/v1/things/1");
  expect(await stored()).toEqual([{ price: 500 }]);
});

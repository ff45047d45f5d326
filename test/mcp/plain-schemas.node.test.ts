import { createApi } from "restline";
import { mcp } from "restline/mcp";
import { memoryRepository, resource } from "restline/resource";
import { choice, decimal, email, integer, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { connect } from "./connect.ts";
import { problemIn } from "./rpc.ts";

async function toolFor(options, name = "echo") {
  const api = createApi();
  const route = api.post("/echo", { name, ...options }, ({ body, query }) => ({ body, query }));
  mcp(api, "/mcp", { name: "test", tools: [route] });
  const { tools, call } = await connect(api.fetch, "2025-11-25");
  const [tool] = Object.values(tools);
  return { tool, call: (given, as = tool.name) => call(as, given) };
}

const wrongIn = (result) => problemIn(result).errors.map(({ argument }) => argument);
const text = { type: "string" };

test.each([
  ["a choice of types", z.string().max(3).nullable(), { anyOf: [{ ...text, maxLength: 3 }, { type: "null" }] }, "long"],
  ["an enum of numbers", z.literal([1, 2]), { type: "number", description: "One of: 1, 2." }, 3],
  ["a constant", z.literal("a"), { ...text, enum: ["a"] }, "b"],
  [
    "a mixed enum",
    z.literal(["a", true]),
    {
      anyOf: [
        { ...text, enum: ["a"] },
        { type: "boolean", description: "One of: true." },
      ],
    },
    false,
  ],
  [
    "a lookaround",
    z
      .string()
      .regex(/^(?!a)/)
      .describe("A name."),
    { ...text, description: "A name.\nMatches /^(?!a)/." },
    "a",
  ],
  ["a plain pattern", z.string().regex(/^b/), { ...text, pattern: "^b" }, "a"],
  ["a format with a lookaround", z.email({ pattern: /^(?!a).+@/ }), { ...text, format: "email" }, "a"],
  ["an open bound", z.number().positive(), { type: "number", description: "More than 0." }, 0],
  ["a record", z.record(z.string(), z.boolean()), { type: "object", additionalProperties: { type: "boolean" } }, 1],
])("%s is listed plainly, and still checked", async (_, schema, listed, wrong) => {
  const { tool, call } = await toolFor({ body: z.object({ value: schema }) });
  expect(tool.inputSchema.properties.value).toEqual(listed);
  expect(wrongIn(await call({ value: wrong }))).toEqual(["value"]);
});

test("a serializer's list of types is listed as anyOf", async () => {
  const { tool } = await toolFor({ body: serializer({ value: string({ nullable: true, maxLength: 3 }) }) });
  expect(tool.inputSchema.properties.value).toEqual({ anyOf: [{ ...text, maxLength: 3 }, { type: "null" }] });
});

test("a tuple is listed as a list", async () => {
  const { tool } = await toolFor({ body: z.object({ value: z.tuple([z.string(), z.boolean()]) }) });
  expect(tool.inputSchema.properties.value).toMatchObject({
    type: "array",
    items: { anyOf: [text, { type: "boolean" }] },
  });
  expect(JSON.stringify(tool)).not.toContain("prefixItems");
});

describe("a named model", () => {
  const Place = z.object({ city: z.string() }).meta({ id: "Place" });

  test("is written out", async () => {
    const { tool } = await toolFor({ body: z.object({ from: Place, to: Place }) });
    expect(tool.inputSchema.properties.to).toEqual({ type: "object", properties: { city: text }, required: ["city"] });
    expect(JSON.stringify(tool)).not.toContain("$");
  });

  test("that holds itself stands in the one $defs, at the top", async () => {
    const Tree = z.object({ at: Place, twigs: z.lazy(() => z.array(Tree)) });
    const { tool, call } = await toolFor({ body: z.object({ tree: Tree }) });
    const [[name, model], ...others] = Object.entries(tool.inputSchema.$defs);
    expect([others, model.properties.twigs.items]).toEqual([[], { $ref: `#/$defs/${name}` }]);
    expect(JSON.stringify(tool).match(/"\$defs"/g)).toHaveLength(1);
    expect(wrongIn(await call({ tree: { at: { city: 1 }, twigs: [] } }))).toEqual(["tree.at.city"]);
  });

  test("that doubles at each level is not written out in full", async () => {
    let body = Place;
    for (let level = 0; level < 25; level++) body = z.object({ a: body, b: body }).meta({ id: `Level${level}` });
    expect(JSON.stringify((await toolFor({ body })).tool).length).toBeLessThan(50_000);
  });
});

describe("a property that a provider would refuse", () => {
  const schemas = {
    query: z.object({ $top: z.number() }),
    body: z.object({ item: z.object({ "@type": z.string() }) }),
  };
  const received = { query: { $top: 1 }, body: { item: { "@type": "a" } } };

  test("is listed, taken and blamed under a plain name", async () => {
    const { tool, call } = await toolFor(schemas);
    expect([tool.inputSchema.required, tool.inputSchema.properties.item.required]).toEqual([
      ["item", "_top"],
      ["_type"],
    ]);
    expect((await call({ _top: 1, item: { _type: "a" } })).structuredContent).toEqual(received);
    expect(wrongIn(await call({ _top: "x", item: { _type: "a" } }))).toEqual(["_top"]);
    expect(wrongIn(await call({ _top: 1, item: { _type: 1 } }))).toEqual(["item._type"]);
  });

  test("is still taken under its own, but not under both", async () => {
    const { call } = await toolFor(schemas);
    expect((await call({ $top: 1, item: { "@type": "a" } })).structuredContent).toEqual(received);
    expect(wrongIn(await call({ $top: 1, _top: 2, item: { _type: "a" } }))).toEqual(["_top"]);
  });

  test("gets a name that no other has", async () => {
    const names = ["$a", "@a", "_a", "名前", "住所", "", `${"x".repeat(70)}1`, `${"x".repeat(70)}2`];
    const { tool, call } = await toolFor({
      body: z.object(Object.fromEntries(names.map((name) => [name, z.number()]))),
    });
    const numbered = (keys) => Object.fromEntries(keys.map((key, at) => [key, at]));
    const listed = Object.keys(tool.inputSchema.properties);
    for (const name of listed) expect(name).toMatch(/^[\w.-]{1,64}$/);
    expect((await call(numbered(listed))).structuredContent.body).toEqual(numbered(names));
  });
});

test("a tool with a long name is listed in 64 characters, and answers to both", async () => {
  const [one, other] = [1, 2].map((end) => `${"long_".repeat(14)}${end}`);
  const { tool, call } = await toolFor({}, one);
  expect(tool.name).toMatch(/^long_\w{59}$/);
  expect((await toolFor({}, other)).tool.name).not.toBe(tool.name);
  for (const name of [tool.name, one]) expect((await call({}, name)).isError).toBeUndefined();
});

test("a row that was stored under older rules fits the tool's output schema", async () => {
  const row = { id: 1, name: "Too long", age: -1, mail: "none", kind: "retired", price: "1.50" };
  const api = createApi();
  const people = resource(api, "/people", {
    name: "people",
    repository: memoryRepository({ rows: [row] }),
    serializer: serializer({
      id: integer({ readOnly: true }),
      name: string({ maxLength: 3, pattern: /^[a-z]+$/ }),
      age: integer({ min: 0 }),
      mail: email(),
      kind: choice(["new"]),
      price: decimal(),
    }),
  });
  mcp(api, "/mcp", { name: "test", tools: [people] });
  const { tools, call } = await connect(api.fetch, "2025-11-25");
  expect((await call("people_retrieve", { id: 1 })).structuredContent).toEqual(row);
  expect((await call("people_list", {})).structuredContent.results).toEqual([row]);
  expect(tools.people_retrieve.outputSchema.properties.age).toEqual({ type: "integer" });
});

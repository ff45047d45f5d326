import { createApi } from "restline";
import { breakingChanges, openApiDocument } from "restline/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const text = { type: "string" };
const object = (properties, required = []) => ({ type: "object", properties, required });
const content = (schema) => ({ content: { "application/json": { schema } } });
const documentOf = (operation, more = {}) => ({
  openapi: "3.1.0",
  paths: { "/a/{id}": { post: { responses: {}, ...operation } } },
  ...more,
});
const codes = (before, after) => breakingChanges(before, after).map(({ code }) => code);
const taking = (schema, schemas?) => documentOf({ requestBody: content(schema) }, { components: { schemas } });
const giving = (schema, schemas?) => documentOf({ responses: { 200: content(schema) } }, { components: { schemas } });
const tagged = (kind, size) => object({ kind: { const: kind }, size }, ["kind"]);

describe.for([
  [{ type: "integer" }, { type: "number" }, "type_changed"],
  [text, { type: ["string", "null"] }, "type_changed"],
  [text, { anyOf: [text, { type: "integer" }] }, "type_changed"],
  [{ enum: ["a"] }, { oneOf: [{ const: "a" }, { const: "b" }] }, "value_changed"],
  [{ enum: ["ab"] }, { ...text, maxLength: 2 }, "value_changed"],
  [{ ...text, maxLength: 5 }, { ...text, maxLength: 6 }, "limit_changed"],
  [{ type: "number", exclusiveMinimum: 0 }, { type: "number", minimum: 0 }, "limit_changed"],
  [{ type: "integer", multipleOf: 4 }, { type: "integer", multipleOf: 2 }, "limit_changed"],
  [{ ...text, format: "email" }, text, "format_changed"],
  [
    { type: "array", items: object({ a: text }) },
    { type: "array", items: object({ a: { type: ["string", "null"] } }) },
    "type_changed",
  ],
  [
    { oneOf: [tagged("a", text), tagged("b", { type: "integer" })] },
    { oneOf: [tagged("b", { type: "number" }), tagged("a", text)] },
    "type_changed",
  ],
  [{ allOf: [object({ a: text }), object({ a: { maxLength: 1 } })] }, object({ a: text }), "limit_changed"],
])("a narrow schema and a wide one: %#", ([narrow, wide, code]) => {
  test("a request may only widen", () => {
    expect([codes(taking(narrow), taking(wide)), codes(taking(wide), taking(narrow))]).toEqual([[], [code]]);
  });
  test("a response may only narrow", () => {
    expect([codes(giving(wide), giving(narrow)), codes(giving(narrow), giving(wide))]).toEqual([[], [code]]);
  });
});

test("properties may be added, and not taken away", () => {
  const [one, two] = [object({ a: text }, ["a"]), object({ a: text, b: text }, ["a"])].map((each) => ({
    ...each,
    additionalProperties: false,
  }));
  for (const side of [taking, giving])
    expect([codes(side(one), side(two)), codes(side(two), side(one))]).toEqual([[], ["property_removed"]]);
  const strict = { ...two, required: ["a", "b"] };
  expect([codes(taking(one), taking(strict)), codes(giving(strict), giving(two))]).toEqual([
    ["property_required"],
    ["property_optional"],
  ]);
});

test("references are followed through recursion, whatever their names", () => {
  const tree = (name, label) => {
    const ref = { $ref: `#/components/schemas/${name}` };
    return giving(ref, { [name]: object({ children: { type: "array", items: ref }, label }) });
  };
  expect(codes(tree("Node", text), tree("Tree", { ...text, description: "New words." }))).toEqual([]);
  expect(breakingChanges(tree("Node", text), tree("Node", { type: "integer" }))).toEqual([
    {
      pointer: "/paths/~1a~1{id}/post/responses/200/content/application~1json/schema/properties/label",
      code: "type_changed",
      detail: "A response may now have a value of type integer.",
    },
  ]);
});

test.for([
  [
    { ...text, pattern: "^a" },
    { ...text, pattern: "^b" },
  ],
  [text, { ...text, not: { const: "a" } }],
  [{ $ref: "other.json" }, { $ref: "other.json" }],
])("what cannot be judged does not pass: %#", ([before, after]) => {
  expect(codes(taking(before), taking(after))).toEqual(["cannot_judge"]);
});

const query = (more?) => ({ parameters: [{ name: "q", in: "query", schema: text, ...more }] });

test.for([
  [{}, query(), []],
  [query(), {}, ["parameter_removed"]],
  [query(), query({ required: true }), ["parameter_required"]],
  [query(), query({ explode: false }), ["style_changed"]],
  [query({ schema: { ...text, default: "a" } }), query({ schema: { ...text, default: "b" } }), ["default_changed"]],
  [{}, { requestBody: { required: true, ...content(text) } }, ["body_required"]],
  [{ requestBody: content(text) }, { requestBody: { content: { "text/csv": {} } } }, ["media_type_removed"]],
  [{ responses: { 200: {} } }, { responses: { 201: {}, 429: {} } }, ["status_removed", "status_added"]],
  [{ responses: { 200: { headers: { ETag: {} } } } }, { responses: { 200: {} } }, ["header_removed"]],
  [{}, { security: [{ key: [] }] }, ["security_changed"]],
  [{ security: [{ key: ["read"] }] }, { security: [{ key: ["read", "write"] }] }, ["security_changed"]],
  [{ security: [{ key: ["read"] }] }, { security: [{ other: [] }, { key: [] }] }, []],
])("an operation: %#", ([before, after, expected]) => {
  expect(codes(documentOf(before), documentOf(after))).toEqual(expected);
});

test("paths go by their shape", () => {
  const at = (path, method, name = "id") => ({
    openapi: "3.1.0",
    paths: { [path]: { parameters: [{ name, in: "path", required: true }], [method]: {} } },
  });
  const before = at("/a/{id}", "get");
  const others = [at("/a/{key}", "get", "key"), at("/a/{id}", "put"), at("/b/{id}", "get"), {}];
  expect(others.map((after) => codes(before, after))).toEqual([
    [],
    ["method_removed"],
    ["path_removed"],
    ["cannot_judge"],
  ]);
});

describe("a QUERY route", () => {
  const pointer = "/paths/~1books/x-oai-additionalOperations/QUERY";
  function described({ body, isListed = true }) {
    const api = createApi();
    if (isListed) api.get("/books", () => []);
    if (body) api.query("/books", { body }, () => []);
    return openApiDocument(api, { title: "Books" });
  }
  const before = described({ body: z.object({ year: z.number().optional() }) });

  test.each([
    [{ body: z.object({ year: z.number() }) }, expect.stringContaining(`${pointer}/requestBody`)],
    [{}, pointer],
    [{ isListed: false }, "/paths/~1books"],
  ])("is held like any other %#", (after, expected) => {
    expect(breakingChanges(before, described(after)).map((each) => each.pointer)).toEqual([expected]);
  });

  test("is the same operation in its own field of OpenAPI 3.2", () => {
    const { get, "x-oai-additionalOperations": more } = before.paths["/books"];
    expect(codes(before, { ...before, openapi: "3.2.0", paths: { "/books": { get, query: more.QUERY } } })).toEqual([]);
  });
});

import { breakingChanges } from "restline/openapi";
import { describe, expect, test } from "vitest";
import { linkedModels } from "../../bench/linked-models.ts";

const [text, integer] = [{ type: "string" }, { type: "integer" }];
const object = (properties, required = []) => ({ type: "object", properties, required });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const content = (schema) => ({ content: { "application/json": { schema } } });
const documentOf = (post, schemas) => ({ openapi: "3.1.0", paths: { "/a": { post } }, components: { schemas } });
const taking = (schema, schemas = {}) => documentOf({ requestBody: content(schema) }, schemas);
const giving = (schema, schemas = {}) => documentOf({ responses: { 200: content(schema) } }, schemas);
const found = (before, after) =>
  breakingChanges(before, after).map(({ code, pointer }) => `${code} ${pointer.split("/schema")[1]}`.trim());

describe("models that refer to each other", () => {
  test.each([
    { models: 20, links: 20 },
    { models: 300, links: 6 },
  ])("a change among %o is told once to each request and response", (shape) => {
    const changes = breakingChanges(linkedModels(shape), linkedModels(shape, 7));
    const places = new Set(changes.map(({ pointer }) => pointer.split("/schema")[0]));
    expect([changes.length, places.size]).toEqual([2 * shape.models, 2 * shape.models]);
    expect(changes.filter(({ pointer }) => !pointer.endsWith("/properties/size"))).toEqual([]);
    expect(breakingChanges(linkedModels(shape), linkedModels(shape))).toEqual([]);
  });

  test("a chain of 5,000 is followed to its end", () => {
    const chain = (end) => {
      const links = Array.from({ length: 5000 }, (_, at) => [at, object({ n: ref(at + 1) })]);
      return giving(ref(0), { ...Object.fromEntries(links), 5000: end });
    };
    expect(found(chain(text), chain(integer))).toEqual([`type_changed ${"/properties/n".repeat(5000)}`]);
  });

  test("the pointer takes the shortest way", () => {
    const root = object({ far: object({ away: ref("Leaf") }), near: ref("Leaf") });
    const [before, after] = [text, integer].map((a) => giving(root, { Leaf: object({ a }) }));
    expect(found(before, after)).toEqual(["type_changed /properties/near/properties/a"]);
  });

  test("one object that is written in two places is told of in both", () => {
    const [before, after] = [text, integer]
      .map((a) => object({ a }))
      .map((same) => giving(object({ x: same, y: same })));
    expect(found(before, after)).toHaveLength(2);
  });

  test("a model that narrows is no break while a new one beside it takes its place", () => {
    const before = taking(ref("Pet"), { Pet: object({ age: { type: "number" } }) });
    const schemas = { Pet: object({ age: integer }), OldPet: object({ age: { type: "number" } }) };
    expect(found(before, taking({ oneOf: [ref("Pet"), ref("OldPet")] }, schemas))).toEqual([]);
  });

  test("a model that is an alternative of itself cannot be judged once it changes", () => {
    const [before, after] = [text, integer].map((a) =>
      giving(ref("A"), { A: { anyOf: [ref("A"), ref("A"), object({ a })] } }),
    );
    expect([found(before, after), found(before, before)]).toEqual([["cannot_judge"], []]);
  });

  test.each([
    [
      "made of two that lead back to it",
      (a) => ({ A: { allOf: [ref("B"), ref("C")] }, B: object({ x: ref("A"), a }), C: object({ x: ref("C") }) }),
    ],
    ["a level out of step with itself", (a) => ({ A: object({ x: object({ x: ref("A"), a }) }) })],
  ])("a model that is %s comes to an end", (_, schemasWith) => {
    const [before, after] = [text, integer].map((a) => giving(ref("A"), schemasWith(a)));
    expect(found(before, after)).toContainEqual(expect.stringMatching(/^type_changed .*\/properties\/a$/));
    expect(found(before, before)).toEqual([]);
  });
});

describe("a response that is one of several objects", () => {
  const person = (age) => object({ name: text, age }, ["name", "age"]);
  const either = (age) => giving({ anyOf: [person(age), object({ name: text }, ["name"])] });

  test.each([
    [integer, text, "type_changed /properties/age"],
    [{ enum: [1, 2] }, { enum: [1, 2, 3] }, "value_changed /properties/age"],
    [object({ years: integer }), object({ years: text }), "type_changed /properties/age/properties/years"],
    [{ type: "array", items: integer }, { type: "array", items: text }, "type_changed /properties/age/items"],
  ])("breaks when a member that one of them lacks turns from %j to %j", (before, after, expected) => {
    expect(found(either(before), either(after))).toEqual([expected]);
  });

  test("may narrow that member", () => {
    expect(found(either({ type: "number" }), either(integer))).toEqual([]);
  });

  test("may add a member that only an object with another tag has", () => {
    const pets = (more) =>
      giving({
        oneOf: [object({ kind: { const: "cat" }, age: integer }), object({ kind: { const: "dog" }, ...more })],
      });
    expect(found(pets({}), pets({ age: text }))).toEqual([]);
  });
});

describe.each([
  ["on the property", (mark, schema) => ({ ...schema, [mark]: true })],
  ["on its model", (mark, schema) => ref(`${mark}-${schema.type}`)],
  ["beside a reference", (mark, schema) => ({ ...ref(schema.type), [mark]: true })],
  ["in allOf", (mark, schema) => ({ allOf: [schema, { [mark]: true }] })],
  ["beside null", (mark, schema) => ({ anyOf: [{ ...schema, [mark]: true }, { type: "null" }] })],
])("readOnly and writeOnly %s", (_, marked) => {
  const schemas = { string: text, integer };
  for (const mark of ["readOnly", "writeOnly"]) {
    for (const each of [text, integer]) schemas[`${mark}-${each.type}`] = { ...each, [mark]: true };
  }
  const between = (side, before, after) => {
    const [one, other] = [before, after].map((a) => side(a ? object({ a }, ["a"]) : object({}), schemas));
    return found(one, other).map((line) => line.split(" ")[0]);
  };

  test.each([
    ["requests", taking, "readOnly"],
    ["responses", giving, "writeOnly"],
  ])("take a property out of %s", (_, side, mark) => {
    expect(between(side, text, marked(mark, text))).toEqual(["property_removed"]);
    expect(between(side, undefined, marked(mark, text))).toEqual([]);
    expect(between(side, marked(mark, text), undefined)).toEqual([]);
    expect(between(side, marked(mark, text), marked(mark, integer))).toEqual([]);
  });

  test("leave it in the other direction", () => {
    expect(between(taking, undefined, marked("writeOnly", text))).toEqual(["property_required"]);
    expect(between(giving, marked("readOnly", text), undefined)).toEqual(["property_removed"]);
  });

  test("no longer excuse a request once they are gone", () => {
    expect(between(taking, marked("readOnly", text), text)).toEqual(["property_required"]);
  });
});

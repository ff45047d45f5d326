import { createApi } from "restline";
import * as s from "restline/serializer";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";

async function shown(response, result) {
  const reported = [];
  const api = createApi({ onError: (error) => reported.push(error.message) });
  api.get("/zoos/:zoo/animals/:id", { name: "animal", response }, () => result);
  const { status, body } = await read(api, "/zoos/7/animals/1");
  return status === 200 ? body : reported[0];
}

const Keeper = s.serializer({ name: s.string(), pin: s.string({ writeOnly: true }) });

test("a response holds the declared fields alone, at any depth", async () => {
  const Animal = s.serializer({ city: s.string({ source: "home.city" }), keepers: s.list(s.nested(Keeper)) });
  const stored = { home: { city: "Oslo", key: "k" }, keepers: [{ name: "Ann", pin: "1", wage: 2 }], secret: 1 };
  expect(await shown(Animal.many, [stored])).toEqual([{ city: "Oslo", keepers: [{ name: "Ann" }] }]);
});

test("values are shown as their fields say, however a database spells them", async () => {
  const Row = s.serializer({
    id: s.integer(),
    open: s.boolean(),
    day: s.date(),
    times: s.list(s.dateTime()),
    note: s.string({ optional: true }),
    end: s.date({ nullable: true }),
    size: s.choice(["S", "M"], { default: "M" }),
  });
  const instant = "2026-01-02T03:04:05.000Z";
  const times = [new Date(instant), instant, "2026-01-02 03:04:05", "2026-01-02T04:04:05+01:00"];
  expect(await shown(Row, { id: 5n, open: 0, day: new Date(instant), times, note: null })).toEqual({
    id: 5,
    open: false,
    day: "2026-01-02",
    times: Array(4).fill(instant),
    end: null,
    size: "M",
  });
});

test("computed fields and links are made from the object and the request", async () => {
  const Animal = s.serializer({
    loud: s.computed(s.string(), (animal, ctx) => `${animal.noise.toUpperCase()} in ${ctx.params.zoo}`),
    url: s.link("animal", { id: "slug" }),
    mother: s.link("animal", { id: "mother.slug" }, { nullable: true }),
  });
  expect(await shown(Animal, { noise: "woof", slug: "a/b" })).toEqual({
    loud: "WOOF in 7",
    url: "https://api.test/zoos/7/animals/a%2Fb",
    mother: null,
  });
});

test("a value of the wrong type is a 500 that says where, and is never sent", async () => {
  expect(await shown(Keeper.many, [{ name: "a" }, { name: { pin: "1" } }])).toContain("/1/name: Expected a string");
  expect(await shown(Keeper, {})).toContain("/name: Expected a value");
  expect(await shown(Keeper, [{ name: "a" }])).toContain("Expected an object");
  expect(await shown(s.serializer({ id: s.integer() }), { id: 2n ** 60n })).toContain("/id");
});

test("each side describes itself as JSON Schema", () => {
  const Animal = s.serializer(
    {
      id: s.integer({ readOnly: true }),
      name: s.string({ maxLength: 9, title: "Name" }),
      diet: s.choice({ herb: "Plants" }, { default: "herb", nullable: true }),
      photo: s.file({ mediaTypes: ["image/png"], optional: true }),
    },
    { title: "Animal" },
  );
  const json = (schema, target = "draft-2020-12") => schema["~standard"].jsonSchema.input({ target });
  const name = { type: "string", maxLength: 9, title: "Name" };
  const diet = {
    type: ["string", "null"],
    enum: ["herb", null],
    oneOf: [{ const: "herb", title: "Plants" }, { type: "null" }],
  };
  const photo = { type: "string", format: "binary", contentMediaType: "image/png", writeOnly: true };
  const object = { title: "Animal", type: "object" };
  expect(json(Animal)).toStrictEqual({
    ...object,
    properties: { name, diet: { ...diet, default: "herb" }, photo },
    required: ["name"],
  });
  expect(json(Animal.partial)).toStrictEqual({
    ...object,
    properties: { name, diet, photo: { ...photo, type: ["string", "null"] } },
  });
  expect(json(Animal.representation)).toStrictEqual({
    ...object,
    properties: { id: { type: "integer", readOnly: true }, name, diet },
    required: ["id", "name", "diet"],
    additionalProperties: false,
  });
  expect(() => json(Animal, "openapi-3.0")).toThrow("draft-2020-12");
});

test("a stored value is read once, whatever it is", async () => {
  let reads = 0;
  const row = {
    get name() {
      reads++;
      return null;
    },
  };
  expect(await shown(s.serializer({ name: s.string({ nullable: true }) }), row)).toEqual({ name: null });
  expect(reads).toBe(1);
});

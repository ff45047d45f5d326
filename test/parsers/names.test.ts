import fc from "fast-check";
import { createApi } from "restline";
import { createClient } from "restline/client";
import { formParser, jsonParser, multipartParser } from "restline/parsers";
import { boolean, file, integer, list, nested, number, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";
import { holds } from "../support/property.ts";

const optional = { optional: true };
const Place = serializer({ street: string(), floor: integer(optional) });
const place = z.object({ street: z.string(), floor: z.coerce.number().optional() });
const schemas = {
  "a serializer": serializer({
    tags: list(string(), optional),
    home: nested(Place, optional),
    stops: list(nested(Place), optional),
    "a.b": string(optional),
  }),
  Zod: z.object({ tags: z.array(z.string()), home: place, stops: z.array(place), "a.b": z.string() }).partial(),
};
const parsers = [jsonParser(), formParser(), multipartParser()];

describe.for(Object.keys(schemas).flatMap((name) => ["a query", "a form", "multipart"].map((where) => [name, where])))(
  "with %s, in %s",
  ([name, where]) => {
    const api = createApi({ parsers, limits: { depth: 5 } });
    api.get("/", { query: schemas[name] }, ({ query }) => query);
    api.post("/", { body: schemas[name] }, ({ body }) => body);
    const send = (text) => {
      const form = new FormData();
      for (const pair of new URLSearchParams(text)) form.append(...pair);
      return where === "a query"
        ? read(api, `/?${text}`)
        : read(api, "/", { body: where === "a form" ? new URLSearchParams(text) : form });
    };

    test.for([
      ["tags[]=a&tags[]=b", { tags: ["a", "b"] }],
      ["tags[]=a", { tags: ["a"] }],
      ["tags[4294967294]=b&tags[0]=a", { tags: ["a", "b"] }],
      ["tags=a&tags[]=b", { tags: ["a", "b"] }],
      ["home[street]=Main&home.floor=2", { home: { street: "Main", floor: 2 } }],
      ["stops[0][street]=A&stops[1].street=B", { stops: [{ street: "A" }, { street: "B" }] }],
      ["stops[][street]=A", { stops: [{ street: "A" }] }],
      ["a.b=x&other[]=y", { "a.b": "x" }],
      ["home[street]=A&home[__proto__][x]=1", { home: { street: "A" } }],
    ])("%s is read", async ([text, expected]) => {
      expect([(await send(text)).body, {}.x]).toEqual([expected, undefined]);
    });

    test.for([
      "tags[a]=x",
      "home=x&home[street]=A",
      "home[]=x",
      "home[street][a]=x",
      "stops[][street]=A&stops[][street]=B&stops[][floor]=1",
    ])("%s is refused by name", async (text) => {
      expect((await send(text)).body.errors[0].pointer).toContain(`/${/\w+/.exec(text)[0]}`);
    });

    test("a name is no deeper than the limit", async () => {
      expect((await send(`home${"[a]".repeat(5)}=1`)).body.code).toBe("too_deep");
    });
  },
);

test("without a schema, names stay flat", async () => {
  const api = createApi({ parsers });
  api.post("/", async ({ query, data }) => [query, await data()]);
  expect((await read(api, "/?a[]=1", { body: new URLSearchParams("b[c]=2") })).body).toEqual([
    { "a[]": "1" },
    { "b[c]": "2" },
  ]);
});

test("a part of type JSON is its value, unless the schema wants a file", async () => {
  const api = createApi({ parsers });
  api.post("/", { body: serializer({ home: nested(Place), raw: file() }) }, ({ body }) => [body.home, body.raw.size]);
  const send = (json) => {
    const body = new FormData();
    for (const name of ["home", "raw"]) body.append(name, new Blob([json], { type: "application/json" }));
    return read(api, "/", { body });
  };
  expect((await send('{"street":"A"}')).body).toEqual([{ street: "A" }, 14]);
  expect((await send("{")).body).toMatchObject({ status: 400, detail: expect.stringContaining('"home"') });
});

describe("any value that a route's types allow arrives unchanged", () => {
  const text = fc.oneof(
    fc.constantFrom("", " ", "a,b", "null", "[]", "5", "a\nb", "{}"),
    fc.string({ unit: "grapheme" }),
  );
  const maybe = (value) => fc.oneof(fc.constant(null), value);
  const home = fc.record({ street: text, floor: fc.integer() }, { requiredKeys: ["street"] });
  const values = fc.record(
    {
      ...{
        text,
        note: maybe(text),
        size: fc.double({ noNaN: true, min: 1e-9, max: 1e9 }),
        open: fc.boolean(),
        home: maybe(home),
      },
      ...{
        tags: fc.array(maybe(text), { maxLength: 3 }),
        stops: fc.array(home, { maxLength: 2 }),
        grid: fc.array(fc.array(fc.integer(), { maxLength: 2 }), { maxLength: 2 }),
      },
    },
    { requiredKeys: [] },
  );
  const nullable = { ...optional, nullable: true };
  const fields = {
    ...{
      text: string(optional),
      note: string(nullable),
      size: number(optional),
      open: boolean({ default: true }),
      home: nested(Place, nullable),
    },
    ...{
      tags: list(string({ nullable: true }), optional),
      stops: list(nested(Place), optional),
      grid: list(list(integer()), optional),
    },
  };
  const exact = place.extend({ floor: z.int().optional() });
  const zod = z
    .object({
      text: z.string(),
      note: z.string().nullable(),
      size: z.number(),
      home: exact.nullable(),
      tags: z.array(z.string().nullable()),
      stops: z.array(exact),
      grid: z.array(z.array(z.int())),
    })
    .partial()
    .extend({ open: z.boolean().default(true) });

  test.for([
    [
      "a serializer",
      serializer(fields),
      serializer({ ...fields, photos: list(nested(serializer({ photo: file() }))) }),
    ],
    ["Zod", zod, zod.extend({ photos: z.array(z.object({ photo: z.file() })) })],
  ])("with %s", async ([, plain, withFiles]) => {
    const api = createApi({ parsers });
    api.get("/", { query: plain }, ({ query }) => query);
    api.post("/", { body: plain }, ({ body }) => body);
    api.put("/", { body: withFiles }, ({ body: { photos, ...rest } }) => ({
      ...rest,
      names: photos.map(({ photo }) => photo.name),
    }));
    const typed = createClient({ baseUrl: "https://api.test", fetch: api.fetch });
    const photos = ["a", "b"].map((name) => ({ photo: new File(["x"], name) }));
    await holds([values], async (value) => {
      const expected = { open: true, ...value };
      expect(await typed.get("/", { query: value })).toEqual(expected);
      expect((await testClient(api).get("/", { query: value })).body).toEqual(expected);
      expect(await typed.post("/", { body: value })).toEqual(expected);
      expect(await typed.put("/", { body: { ...value, photos } })).toEqual({ ...expected, names: ["a", "b"] });
    });
  });
});

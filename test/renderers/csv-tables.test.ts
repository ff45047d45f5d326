import fc from "fast-check";
import { createApi } from "restline";
import { csvParser } from "restline/parsers";
import { csvRenderer, jsonRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import * as s from "restline/serializer";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { call, read } from "../support/call.ts";

const headers = { accept: "text/csv" };

describe("the schema gives the columns", () => {
  const api = createApi({ renderers: [jsonRenderer(), csvRenderer()] });
  resource(api, "/sums", {
    name: "sums",
    serializer: s.serializer({
      id: s.integer({ readOnly: true }),
      note: s.string({ optional: true }),
      amount: s.decimal(),
      home: s.nested(s.serializer({ city: s.string() }), { nullable: true }),
    }),
    repository: memoryRepository({
      rows: [
        { id: 1, amount: "-12.50", home: null },
        { id: 2, note: "-1+1", amount: "3.00", home: { city: "Oslo" } },
      ],
    }),
  });
  const text = async (path) => (await read(api, path, { headers })).body;

  test("every page has the same header, and a negative decimal is no formula", async () => {
    expect(await text("/sums?page_size=1")).toBe("id,note,amount,home.city\r\n1,,-12.50,\r\n");
    expect(await text("/sums?page_size=1&page=2")).toBe("id,note,amount,home.city\r\n2,'-1+1,3.00,Oslo\r\n");
    expect(await text("/sums/1?fields=note,home")).toBe("note,home.city\r\n,\r\n");
  });
});

describe("an async iterable", () => {
  function streamOf(source, options = {}) {
    const errors = [];
    const api = createApi({ renderers: [csvRenderer()], onError: (error) => errors.push(error) });
    api.get("/", options, source);
    return { errors, response: call(api, "/") };
  }
  const response = z.object({ a: z.number(), b: z.string().optional() });

  test("is sent row by row through the schema, no faster than it is read, and ends with its reader", async () => {
    let [made, ended] = [0, false];
    const stream = streamOf(
      async function* () {
        try {
          for (;;) yield { a: ++made, secret: "x" };
        } finally {
          ended = true;
        }
      },
      { response },
    );
    const reader = (await stream.response).body.pipeThrough(new TextDecoderStream()).getReader();
    expect([(await reader.read()).value, (await reader.read()).value]).toEqual(["a,b\r\n1,\r\n", "2,\r\n"]);
    await reader.cancel();
    await expect.poll(() => ended).toBe(true);
    expect(made).toBeLessThan(6);
  });

  test("with no rows is its header", async () => {
    expect(await (await streamOf(async function* () {}, { response }).response).text()).toBe("a,b\r\n");
  });

  test("without a schema has the columns of its first row", async () => {
    const stream = streamOf(async function* () {
      yield* [
        { a: 1, b: { c: 2 } },
        { a: 3, b: null },
      ];
    });
    expect(await (await stream.response).text()).toBe("a,b.c\r\n1,2\r\n3,\r\n");
  });

  test.each([
    ["its source fails", () => Promise.reject(new Error("Gone")), "Gone"],
    ["a later row has a new key", async () => ({ a: 2, late: 1 }), '"late"'],
  ])("breaks when %s", async (_, second, message) => {
    const stream = streamOf(async function* () {
      yield { a: 1 };
      yield await second();
    });
    await expect((await stream.response).text()).rejects.toThrow();
    expect(stream.errors).toMatchObject([{ message: expect.stringContaining(message) }]);
  });
});

test("any rows that are written load again as they were", async () => {
  const Row = z.object({
    text: z.string(),
    maybe: z.string().nullable(),
    extra: z.string().optional(),
    amount: z.number(),
    count: z.int().nullable(),
    flag: z.boolean(),
    tags: z.array(z.string()),
    home: z.object({ city: z.string(), zip: z.int().optional() }).nullable(),
    any: z.unknown(),
  });
  const api = createApi({ parsers: [csvParser()] });
  let current = [];
  api.get("/", { renderers: [csvRenderer({ bom: true })], response: z.array(Row) }, () => current);
  api.post("/", { body: z.array(Row) }, (ctx) => ctx.body);
  const unit = fc.constantFrom(...`'"=-+@,;|\t\r\n \u00a0a1.é[{`, "e\u0301", "true", "null");
  const text = fc.string({ unit, maxLength: 5 });
  const model = {
    text,
    maybe: fc.option(text),
    extra: fc.option(text, { nil: undefined }),
    amount: fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((units) => units / 1000),
    ),
    count: fc.option(fc.maxSafeInteger()),
    flag: fc.boolean(),
    tags: fc.array(text, { maxLength: 2 }),
    home: fc.option(fc.record({ city: text, zip: fc.integer() }, { requiredKeys: ["city"] })),
    any: fc.oneof(text, fc.integer(), fc.boolean(), fc.record({ a: text })),
  };
  const property = fc.asyncProperty(fc.array(fc.record(model), { minLength: 1, maxLength: 4 }), async (rows) => {
    current = rows;
    const body = await (await call(api, "/")).arrayBuffer();
    const loaded = await read(api, "/", { body, headers: { "content-type": "text/csv" } });
    expect(loaded.body).toEqual(JSON.parse(JSON.stringify(rows)));
  });
  await fc.assert(property, { numRuns: 500 });
});

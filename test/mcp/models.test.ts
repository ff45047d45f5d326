// Calls as language models really send them.
import { createApi } from "restline";
import { mcp } from "restline/mcp";
import { memoryRepository, resource } from "restline/resource";
import { boolean, integer, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { problemIn, run } from "./rpc.ts";

function library() {
  const api = createApi();
  const books = resource(api, "/books", {
    name: "books",
    repository: memoryRepository({ rows: ["a", "b"].map((title, at) => ({ id: at + 1, title, year: 1, lent: true })) }),
    serializer: serializer({
      id: integer({ readOnly: true }),
      title: string(),
      year: integer({ nullable: true }),
      lent: boolean(),
    }),
    filters: ["title", "year"],
    search: ["title"],
    bodySearch: true,
    bulkDelete: true,
  });
  mcp(api, "/mcp", { name: "test", tools: [books] });
  return api;
}

/** Calls a tool that answers with the body that it got. */
function echo(body, given) {
  const api = createApi();
  mcp(api, "/mcp", { name: "test", tools: [api.post("/echo", { name: "echo", body }, (ctx) => ctx.body)] });
  return run(api, "echo", given);
}

const idsIn = ({ structuredContent }) => structuredContent.results.map(({ id }) => id);
const wrongIn = (result) => problemIn(result).errors.map(({ argument }) => argument);

describe.each([null, ""])("an optional argument that is %j", (blank) => {
  test.each(["books_list", "books_search"])("is left out of %s", async (tool) => {
    const unused = { year: blank, search: blank, page: blank, fields: blank, title__in: blank };
    expect(idsIn(await run(library(), tool, { ...unused, title: "b" }))).toEqual([2]);
  });

  test("is no filter, so a bulk delete with no other deletes nothing", async () => {
    const api = library();
    expect(problemIn(await run(api, "books_bulkDelete", { title: blank, year: blank })).code).toBe("missing_filter");
    expect(idsIn(await run(api, "books_list", {}))).toEqual([1, 2]);
  });

  test("is left out of the headers", async () => {
    expect((await run(library(), "books_update", { id: 1, year: 2, "if-match": blank })).structuredContent.year).toBe(
      2,
    );
  });
});

test("a required argument of a query is not left out", async () => {
  const api = createApi();
  const find = api.get("/find", { name: "find", query: z.object({ q: z.string() }) }, () => ({}));
  mcp(api, "/mcp", { name: "test", tools: [find] });
  for (const q of [null, ""]) expect(wrongIn(await run(api, "find", { q }))).toEqual(["q"]);
});

describe("null in a body", () => {
  test("keeps a field that cannot be null, and clears one that can", async () => {
    const { structuredContent } = await run(library(), "books_update", { id: 1, title: null, year: null, lent: false });
    expect(structuredContent).toEqual({ id: 1, title: "a", year: null, lent: false });
  });

  test("is left out at any depth, so that a default applies", async () => {
    const body = z.object({ lines: z.array(z.object({ count: z.number().default(1), note: z.string().optional() })) });
    const { structuredContent } = await echo(body, { lines: [{ count: null, note: null }, { note: "" }] });
    expect(structuredContent).toEqual({ lines: [{ count: 1 }, { count: 1, note: "" }] });
  });

  test("stays an error for a required field, an item of a list and an entry of a record", async () => {
    const body = z.object({ a: z.string(), b: z.array(z.string()), c: z.record(z.string(), z.string()) });
    expect(wrongIn(await echo(body, { a: null, b: [null], c: { x: null } }))).toEqual(["a", "b.0", "c.x"]);
  });
});

describe("text", () => {
  test("is read as the number or boolean that a resource takes", async () => {
    const { structuredContent } = await run(library(), "books_create", { title: "5", year: "5", lent: "false" });
    expect(structuredContent).toEqual({ id: 3, title: "5", year: 5, lent: false });
  });

  test.each([
    ["-1.5e2", z.number(), -150],
    ["2", z.literal([1, 2]), 2],
    ["true", z.boolean().nullable(), true],
    ["5", z.union([z.number(), z.string()]), "5"],
    ["5", z.unknown(), "5"],
    ['["1", 2]', z.array(z.number()), [1, 2]],
    ['{"on":"true"}', z.object({ on: z.boolean() }), { on: true }],
  ])("%s is read by its schema (%#)", async (value, schema, read) => {
    expect((await echo(z.object({ value: schema }), { value })).structuredContent).toEqual({ value: read });
  });

  test.each([
    ["", z.number()],
    ["0x10", z.number()],
    ["1,5", z.number()],
    ["1e999", z.number()],
    ["9007199254740993", z.number()],
    ["1.5", z.int()],
    ["1", z.boolean()],
    ["no", z.boolean()],
    ["null", z.number().nullable()],
  ])("%j is not guessed at (%#)", async (value, schema) => {
    expect(wrongIn(await echo(z.object({ value: schema }), { value }))).toEqual(["value"]);
  });

  test("hides no unknown argument, and no endless depth", async () => {
    const body = z.object({ at: z.object({ x: z.unknown() }) });
    expect(wrongIn(await echo(body, { at: '{"y":1}' }))).toEqual(["at.y"]);
    expect(wrongIn(await echo(body, { at: `{"x":${"[".repeat(1000)}${"]".repeat(1000)}}` }))).toEqual(["at"]);
  });
});

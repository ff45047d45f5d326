// A route's adapters reach every success, and say at start-up where they do not reach.
import { createApi, reply } from "restline";
import { listing, memoryRepository, resource } from "restline/resource";
import { fromPath, fromQuery, versionAdapters, versioning } from "restline/versioning";
import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";

afterEach(() => vi.restoreAllMocks());

const renamed = { name: "title" };
const Book = z.object({ title: z.string(), extra: z.string() });
const versioned = (from = fromPath()) =>
  createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [from] }) });

test.each([
  ["the schema of the route", { response: Book, responses: { 201: Book } }, 201, { name: "a" }],
  ["the only schema", { responses: { 201: Book } }, 201, { name: "a" }],
  ["another schema", { response: Book, responses: { 202: Book.extend({}) } }, 202, { name: "a", extra: "b" }],
  ["a second schema", { responses: { 200: Book, 202: Book.extend({}) } }, 202, { name: "a", extra: "b" }],
  ["an error's schema", { response: Book, responses: { 409: Book } }, 409, { title: "a", extra: "b" }],
])("a reply with %s in an older version", async (_, schemas, status, shown) => {
  const api = versioned();
  const adapters = versionAdapters({ v1: { renamed, down: ({ extra: _, ...rest }) => rest } });
  api.get("/book", { adapters, ...schemas }, () => reply({ title: "a", extra: "b", secret: 1 }, { status }));
  expect((await read(api, "/v1/book")).body).toEqual(shown);
  expect((await read(api, "/v2/book")).body).toEqual({ title: "a", extra: "b" });
});

test.each([new Uint8Array([65, 66]), new Uint8Array([65, 66]).buffer, new Blob(["AB"])])(
  "bytes stay bytes in an older version %#",
  async (bytes) => {
    const api = versioned();
    api.get("/file", { adapters: versionAdapters({ v1: { renamed } }) }, () => bytes);
    expect((await read(api, "/v1/file")).body).toBe("AB");
  },
);

const query = z.object({ title: z.string().optional() });
const response = z.object({ results: z.array(Book) });

test.each([
  [{ query }, { renamed }, ["in the query"]],
  [{ query }, { renamed, upQuery: ({ name }) => ({ title: name }) }, []],
  [{ query: z.object({ page: z.string() }) }, { renamed }, []],
  [{ response }, { renamed }, ['{ "results.name": "results.title" }']],
  [{ response }, { renamed: { ...renamed, "results.name": "results.title" } }, []],
])("a rename that misses its field is told of at start-up %#", (schemas, v1, warnings) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  versioned().get("/books", { adapters: versionAdapters({ v1 }), ...schemas }, () => {});
  expect(warn.mock.calls.flat()).toEqual(warnings.map((text) => expect.stringContaining(text)));
});

test("a resource's action has its other successes renamed too", async () => {
  const api = versioned();
  const handler = () => reply({ title: "a", extra: "b" }, { status: 202 });
  resource(api, "/books", {
    name: "books",
    repository: memoryRepository(),
    body: Book,
    response: Book,
    adapters: versionAdapters({ v1: { renamed } }),
    actions: { list: { responses: { 202: Book }, handler } },
  });
  expect((await read(api, "/v1/books")).body).toEqual({ name: "a", extra: "b" });
});

test("a list renames its own filters, and gets no warning", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const adapters = versionAdapters({ v1: { renamed } });
  versioned().get("/books", listing({ response: Book, filters: ["title"], adapters }), () => []);
  expect(warn).not.toHaveBeenCalled();
});

test("a query that names two versions is refused", async () => {
  const api = versioned(fromQuery());
  api.get("/", ({ version }) => version);
  expect((await read(api, "/?version=v1&version=v2")).body.code).toBe("unknown_version");
  expect((await read(api, "/?version=1&version=v1")).body).toBe("v1");
});

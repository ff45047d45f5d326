// The real providers, in a browser, on a page of another origin.
import { build } from "esbuild";
import type { Browser, Page } from "playwright-core";
import { createApi } from "restline";
import { cors } from "restline/middleware";
import { jsonServer, memoryRepository, resource } from "restline/resource";
import { boolean, integer, related, serializer, string } from "restline/serializer";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { chromiumPath, launchChromium } from "../support/chromium.ts";
import { root } from "../support/programs.ts";
import { serve } from "../support/serve.ts";

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
const post = (id) => ({ id, title: `Post ${id}`, views: id, published: id % 2 === 0, author: (id % 3) + 1 });

function blog(origin) {
  const api = createApi({ middleware: [cors({ origins: [origin] })] });
  const admin = jsonServer({ maxSize: 50 });
  const authors = resource(api, "/authors", {
    ...admin,
    name: "authors",
    repository: memoryRepository({ rows: range(1, 3).map((id) => ({ id })) }),
    serializer: serializer({ id: integer({ readOnly: true }) }),
  });
  resource(api, "/posts", {
    ...admin,
    name: "posts",
    repository: memoryRepository({ rows: range(1, 30).map(post) }),
    serializer: serializer({
      id: integer({ readOnly: true }),
      title: string(),
      views: integer({ default: 0 }),
      published: boolean({ default: false }),
      author: related(authors),
    }),
    filters: ["title", "views", "published", "author"],
    search: ["title"],
    ordering: ["views", "published"],
  });
  return api;
}

describe.skipIf(!chromiumPath)("admin screens", () => {
  let api: ReturnType<typeof blog>;
  let server: Awaited<ReturnType<typeof serve>>;
  let site: typeof server;
  let browser: Browser;
  let page: Page;

  beforeAll(async () => {
    server = await serve((request) => api.fetch(request));
    site = await serve(() => new Response("<!doctype html>", { headers: { "content-type": "text/html" } }));
    const contents = `
      import reactAdmin from "ra-data-json-server";
      import refine from "@refinedev/simple-rest";
      globalThis.providers = { reactAdmin: reactAdmin("${server.url}"), refine: refine("${server.url}") };`;
    const bundle = await build({
      stdin: { contents, resolveDir: root },
      bundle: true,
      write: false,
      logLevel: "error",
    });
    browser = await launchChromium();
    page = await browser.newPage();
    await page.goto(site.url);
    await page.addScriptTag({ content: bundle.outputFiles[0].text });
  });
  beforeEach(() => {
    api = blog(site.url);
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop(), site?.stop()]));

  const ask = (...given) =>
    page.evaluate(
      ([provider, method, ...rest]) =>
        globalThis.providers[provider]
          [method](...rest)
          .catch((error) => ({ failed: error.status ?? error.statusCode })),
      given,
    );
  const idsOf = ({ data, total }) => [data.map(({ id }) => id), total];
  const stored = async (id) => (await fetch(`${server.url}/posts/${id}`)).json();

  describe("react-admin", () => {
    const send = (method, params) => ask("reactAdmin", method, "posts", params);
    const first = { pagination: { page: 1, perPage: 3 }, sort: { field: "id", order: "ASC" }, filter: {} };

    test.each([
      ["a page", { pagination: { page: 2, perPage: 3 } }, [[4, 5, 6], 30]],
      ["a page past the end", { pagination: { page: 20, perPage: 3 } }, [[], 30]],
      ["an ordering", { sort: { field: "views", order: "DESC" } }, [[30, 29, 28], 30]],
      ["a filter", { filter: { published: true } }, [[2, 4, 6], 15]],
      ["a bound", { filter: { views_gte: 28 } }, [[28, 29, 30], 3]],
      ["several values", { filter: { views: [7, 9] } }, [[7, 9], 2]],
      ["a search", { filter: { q: "post 17" } }, [[17], 1]],
    ])("getList with %s", async (_, params, outcome) => {
      expect(idsOf(await send("getList", { ...first, ...params }))).toEqual(outcome);
    });

    test("getList fails for a filter that is not offered, and for too long a page", async () => {
      expect(await send("getList", { ...first, filter: { colour: "red" } })).toEqual({ failed: 400 });
      expect(await send("getList", { ...first, pagination: { page: 1, perPage: 51 } })).toEqual({ failed: 400 });
    });

    test("getOne, getMany and getManyReference", async () => {
      expect(await send("getOne", { id: 3 })).toEqual({ data: post(3) });
      expect(await send("getOne", { id: 99 })).toEqual({ failed: 404 });
      expect((await send("getMany", { ids: range(3, 28) })).data).toEqual(range(3, 28).map(post));
      expect((await ask("reactAdmin", "getMany", "authors", { ids: [2] })).data).toEqual([{ id: 2 }]);
      expect(idsOf(await send("getManyReference", { ...first, target: "author", id: 1 }))).toEqual([[3, 6, 9], 10]);
    });

    test("create, update and updateMany", async () => {
      const created = await send("create", { data: { title: "New", author: 1 } });
      expect(created.data).toEqual({ id: 31, title: "New", views: 0, published: false, author: 1 });
      const changed = { ...post(3), title: "Changed" };
      expect(await send("update", { id: 3, data: changed })).toEqual({ data: changed });
      expect(await send("updateMany", { ids: [5, 7], data: { published: true } })).toEqual({ data: [5, 7] });
      expect(await stored(5)).toEqual({ ...post(5), published: true });
    });

    test("delete and deleteMany", async () => {
      expect(await send("delete", { id: 3 })).toEqual({ data: post(3) });
      expect(await send("deleteMany", { ids: [1, 2] })).toEqual({ data: [1, 2] });
      expect(idsOf(await send("getList", first))).toEqual([[4, 5, 6], 27]);
    });
  });

  describe("Refine", () => {
    const send = (method, params) => ask("refine", method, { resource: "posts", ...params });
    const where = (field, operator, value) => ({ filters: [{ field, operator, value }] });
    const sorters = [
      { field: "published", order: "desc" },
      { field: "views", order: "asc" },
    ];

    test.each([
      ["a page", { pagination: { currentPage: 2, pageSize: 3 } }, [[4, 5, 6], 30]],
      ["no pages", { pagination: { mode: "off" } }, [range(1, 30), 30]],
      ["two orderings", { sorters }, [[2, 4, 6], 30]],
      ["eq", where("author", "eq", 1), [[3, 6, 9], 10]],
      ["ne", where("views", "ne", 1), [[2, 3, 4], 29]],
      ["gte", where("views", "gte", 28), [[28, 29, 30], 3]],
      ["lte", where("views", "lte", 2), [[1, 2], 2]],
      ["in", where("views", "in", [7, 9]), [[7, 9], 2]],
      ["contains", where("title", "contains", "st 3"), [[3, 30], 2]],
      ["a search", where("q", "eq", "17"), [[17], 1]],
    ])("getList with %s", async (_, params, outcome) => {
      expect(idsOf(await send("getList", { pagination: { pageSize: 3 }, ...params }))).toEqual(outcome);
    });

    test("getOne, getMany and custom", async () => {
      expect(await send("getOne", { id: 3 })).toEqual({ data: post(3) });
      expect((await send("getMany", { ids: [3, 25] })).data).toEqual([post(3), post(25)]);
      const custom = await send("custom", { url: `${server.url}/posts`, method: "get", ...where("views", "gte", 30) });
      expect(custom.data).toEqual([post(30)]);
    });

    test("create, update and deleteOne", async () => {
      expect((await send("create", { variables: { title: "New", author: 1 } })).data).toMatchObject({ id: 31 });
      expect(await send("create", { variables: {} })).toEqual({ failed: 422 });
      expect((await send("update", { id: 3, variables: { views: 9 } })).data).toEqual({ ...post(3), views: 9 });
      expect((await send("deleteOne", { id: 4 })).data).toEqual(post(4));
      expect((await stored(4)).status).toBe(404);
    });
  });
});

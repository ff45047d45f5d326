import { createApi, reply } from "restline";
import { browsableRenderer } from "restline/browsable";
import { jsonRenderer } from "restline/renderers";
import { cursorPagination, memoryRepository, offsetPagination, pagePagination, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";
import { open, select } from "./markup.ts";

const renderers = [jsonRenderer(), browsableRenderer()];

/** 95 pets, ten to a page. */
function pets(options = {}, apiOptions = {}) {
  const api = createApi({ renderers, ...apiOptions });
  const rows = Array.from({ length: 95 }, (_, at) => ({ id: at + 1, name: `Pet ${at}`, age: at % 10 }));
  resource(api, "/pets", {
    name: "pets",
    repository: memoryRepository({ rows }),
    serializer: serializer({ id: integer({ readOnly: true }), name: string(), age: integer() }),
    pagination: pagePagination({ size: 10 }),
    filters: ["name", "age"],
    search: ["name"],
    ordering: ["name", "age"],
    ...options,
  });
  return api;
}

describe("filters", () => {
  const inUse = ".filter:not([hidden])";

  it("have a row each while they are in use, with the operator in words", async () => {
    const page = await open(pets(), "/pets?age__gte=3&name__contains=1&age__lt=");
    expect(await select(page, `${inUse} label`)).toEqual(["name contains", "age is at least"]);
    expect(await select(page, `${inUse} input`, "value")).toEqual(["1", "3"]);
    expect(await select(await open(pets(), "/pets"), inUse)).toEqual([]);
  });

  it("are told apart from a parameter that the list passes over", async () => {
    const page = await open(pets(), "/pets?age=3&colour=red");
    expect(await select(page, `${inUse} label`)).toEqual(["age is", "colour is"]);
    expect(await select(page, `${inUse} p:not(.error)`)).toEqual(["", "Not a filter."]);
  });

  it("are offered by field", async () => {
    const page = await open(pets({ filters: { name: ["eq"], age: ["ne", "lte"] } }), "/pets");
    const offers = ["name", "is", "age", "is not", "is at most", "fields", "is"];
    expect(await select(page, "#offers dl *:not(dd)")).toEqual(offers);
  });

  it("keep every parameter of the URL but the page", async () => {
    const query = "search=pet&ordering=age&page_size=5&age__in=1&age__in=2&age__range=1,5&x__constructor=y";
    const page = await open(pets(), `/pets?${query}&page=2`);
    const [names, values] = await Promise.all(["name", "value"].map((each) => select(page, ".query input", each)));
    const sent = names.map((name, at) => `${name}=${values[at]}`).filter((pair) => !pair.endsWith("="));
    expect(sent.sort()).toEqual(query.split("&").sort());
  });

  it("lead back to the first page from one that does not exist", async () => {
    expect(await select(await open(pets(), "/pets?page=99"), ".query [type=hidden]")).toEqual([]);
  });

  it("show a required parameter before it has a value", async () => {
    const api = createApi({ renderers });
    api.get("/weather", { query: z.object({ town: z.string(), unit: z.string().optional() }) }, () => ({}));
    expect(await select(await open(api, "/weather"), `${inUse} input`, "name")).toEqual(["town"]);
  });
});

describe("page numbers", () => {
  const numbers = async (api, path) => {
    const page = await open(api, path);
    const [current] = await select(page, ".pager [aria-current]");
    return (await select(page, ".pager .switch a")).map((text) => (text === current ? `[${text}]` : text)).join(" ");
  };
  const byOffset = { pagination: offsetPagination({ size: 10, params: { limit: "take", offset: "skip" } }) };

  it.each([
    ["", {}, "[1] 2 10"],
    ["?page=2", {}, "1 [2] 3 10"],
    ["?page=5", {}, "1 4 [5] 6 10"],
    ["?page=10", {}, "1 9 [10]"],
    ["?page=last", {}, "1 9 [10]"],
    ["?page=2&page_size=50", {}, "1 [2]"],
    ["?age=1", {}, ""],
    ["?page=5", { envelope: { count: "total", results: "data", next: false } }, "1 4 [5] 6 10"],
    ["?page=5", { envelope: { results: false } }, "1 4 [5] 6"],
    ["", byOffset, "[1] 2 10"],
    ["?skip=40&take=20", byOffset, "1 2 [3] 4 5"],
    ["?skip=90", byOffset, "1 9 [10]"],
    ["?skip=500", byOffset, ""],
    ["", { pagination: cursorPagination({ size: 10 }) }, ""],
  ])("of /pets%s (%#)", async (query, options, expected) => {
    expect(await numbers(pets(options), `/pets${query}`)).toBe(expected);
  });

  it("link by the list's own names, and keep the page's size and filters", async () => {
    const page = await open(pets(byOffset), "/pets?take=30&age__gt=0&skip=30");
    const links = [0, 30, 60].map((skip) => `/pets?take=30&age__gt=0&skip=${skip}`);
    expect(await select(page, ".pager .switch a", "href")).toEqual(links);
    expect(await select(page, "th a", "href")).toContain("/pets?take=30&age__gt=0&ordering=age");
  });

  it("are left out where a link is no URL", async () => {
    const api = createApi({ renderers });
    api.get("/it", () => reply([{}], { headers: { link: '<http://[>; rel="next"' } }));
    const page = await open(api, "/it");
    expect([page.status, await select(page, ".pager .switch")]).toEqual([200, []]);
  });
});

it("a heading reads the direction of the ordering from its own parameter", async () => {
  const api = createApi({ renderers });
  const list = { rows: (rows) => rows, ordering: { param: "sortby", direction: "order", fields: ["name"] } };
  api.get("/it", { list }, () => [{ name: "a" }]);
  const page = await open(api, "/it?sortby=name&order=desc");
  expect(await select(page, "th", "aria-sort")).toEqual(["descending"]);
  expect(await select(page, "th a", "href")).toEqual(["/it?sortby=name"]);
  expect(await select(page, ".filter")).toEqual([]);
});

it("a resource's other names for its parameters are followed", async () => {
  const api = pets({ paramNames: { search: "q", ordering: "sort", fields: "only" } });
  const page = await open(api, "/pets?q=pet");
  expect(await select(page, "[type=search]", "value")).toEqual(["pet"]);
  expect(await select(page, "th a", "href")).toContain("/pets?q=pet&sort=age");
  const forms = async (path) => select(await open(api, path), "form[data-do=send]", "id");
  expect(await forms("/pets/1")).toContain("PUT");
  expect(await forms("/pets/1?only=name")).toEqual(["PATCH", "DELETE"]);
});

it("the result of a search by body has no links to pages or orderings, which would lose that body", async () => {
  const headers = { accept: "text/html", "content-type": "application/json" };
  const page = await read(pets({ bodySearch: true }), "/pets/search", {
    method: "POST",
    headers,
    body: '{"age__gt":4}',
  });
  expect(await select(page, ".pager span")).toEqual(["10 of 45 rows"]);
  expect([await select(page, ".pager a"), await select(page, "th a")]).toEqual([[], []]);
});

describe("a link to another version", () => {
  const versioned = { versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }) };
  const adapters = versionAdapters({ v1: { renamed: { years: "old" } }, v2: { renamed: { old: "age" } } });
  const links = async (api, path) =>
    (await select(await open(api, path), "[aria-label=Version] a", "href")).map(decodeURIComponent);

  it("has that version's names in filters, ordering and fields, and leaves values alone", async () => {
    const api = pets({ adapters }, versioned);
    const paths = ["years", "old", "age"].map(
      (age, at) => `/v${at + 1}/pets?${age}__range=1,2&name__ne=old&ordering=-${age},name&fields=id,${age}`,
    );
    for (const path of paths) expect(await links(api, path)).toEqual(paths);
    const answers = await Promise.all(paths.map((path) => read(api, path)));
    expect(answers.map(({ body }) => body.count)).toEqual([20, 20, 20]);
    expect((await links(api, "/v1/pets/1?fields=years")).at(-1)).toBe("/v3/pets/1?fields=age");
  });

  it("keeps the query of a plain route, which an adapter does not rename", async () => {
    expectLogged('"old" is not renamed to "age" in the query');
    const api = createApi({ renderers, ...versioned });
    api.get("/it", { adapters, query: z.object({ age: z.string() }) }, () => ({}));
    expect(await links(api, "/v3/it?age=1")).toEqual(["/v1/it?age=1", "/v2/it?age=1", "/v3/it?age=1"]);
  });
});

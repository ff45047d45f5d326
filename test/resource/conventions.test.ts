import { httpCache } from "restline/middleware";
import { openApiDocument } from "restline/openapi";
import { isOwner, isSignedInOrReadOnly } from "restline/permissions";
import { csvRenderer } from "restline/renderers";
import {
  cursorPagination,
  listing,
  memoryRepository,
  offsetPagination,
  pagePagination,
  resource,
} from "restline/resource";
import { dateTime, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { fill, openApi, pointers, stores, Zoo } from "./zoo.ts";

const rows = [
  { name: "c", town: "Oslo", age: 3, open: true, ownerId: "ann", pin: "1" },
  { name: "a", town: "Washington, DC", age: 1, open: true, ownerId: "bob" },
  { name: "b", town: "Oslo", age: null, open: false, ownerId: "ann" },
];
const offers = { filters: ["city", "age", "id"], search: ["name"], ordering: ["name", "city"] };
const namesIn = ({ body }) => body.results?.map(({ name }) => name).join("") ?? body;

async function setUp(options = {}, apiOptions = {}, store = "memory") {
  const tools = openApi(apiOptions);
  const { zoos } = await stores[store]();
  await fill(zoos, rows);
  resource(tools.api, "/zoos", { name: "zoos", repository: zoos, serializer: Zoo, ...offers, ...options });
  return { ...tools, zoos };
}

describe("paramNames", () => {
  const paramNames = { ordering: "sortby", direction: "order", search: "q", fields: "select" };

  test.each([
    ["sortby=name&order=asc", "abc"],
    ["sortby=name&order=DESC", "cba"],
    ["sortby=-name", "cba"],
    ["sortby=city,name&order=desc,asc", "abc"],
    ["order=desc", "bac"],
    ["q=b", "b"],
  ])("?%s gives %s", async (query, names) => {
    expect(namesIn(await (await setUp({ paramNames })).send("GET", `/zoos?${query}`))).toBe(names);
  });

  test.each([
    ["?sortby=-name&order=asc", "/order"],
    ["?sortby=name&order=asc,desc", "/order"],
    ["?order=up", "/order"],
    ["?ordering=name", "/ordering"],
    ["?search=b", "/search"],
    ["/1?fields=name", "/fields"],
  ])("%s is refused at %s", async (query, pointer) => {
    expect(pointers(await (await setUp({ paramNames })).send("GET", `/zoos${query}`))).toEqual([pointer]);
  });

  test("items and documents go by them, and one name cannot serve twice", async () => {
    const { api, send } = await setUp({ paramNames });
    expect((await send("GET", "/zoos/1?select=name")).body).toEqual({ name: "c" });
    const { parameters } = openApiDocument(api, { title: "Zoo" }).paths["/zoos"].get;
    expect(parameters.map(({ name }) => name).slice(-4)).toEqual(["q", "sortby", "order", "select"]);
    await expect(setUp({ paramNames: { search: "city" } })).rejects.toThrow("Two query parameters");
    await expect(setUp({ paramNames: { sort: "by" } })).rejects.toThrow("Unknown option");
  });
});

test.each([
  [{ pagination: pagePagination({ size: 1, lastLink: true }) }, "", "page=3"],
  [{ pagination: pagePagination({ size: 1, lastLink: true }) }, "?page=3", undefined],
  [{ pagination: offsetPagination({ size: 2, lastLink: true }) }, "", "offset=2"],
  [{ pagination: offsetPagination({ size: 1, lastLink: true }) }, "?offset=1", "offset=2"],
  [{ pagination: pagePagination({ size: 1, lastLink: true }), envelope: { count: false } }, "", undefined],
])("lastLink %#: /zoos%s leads to %s", async (options, query, last) => {
  const { headers } = await (await setUp(options)).send("GET", `/zoos${query}`);
  expect(/\?([^>]*)>; rel="last"/.exec(headers.get("link"))?.[1]).toBe(last);
});

describe.for([
  ["memory", "POST", "/zoos/search"],
  ["D1", "QUERY", "/zoos"],
])("on %s, %s %s", ([store, method, path]) => {
  const searching = async (options?, apiOptions?) => {
    const { send } = await setUp({ bodySearch: true, ...options }, apiOptions, store);
    return Object.assign(
      (body, rest = "", headers?, prefix = "") => send(method, prefix + path + rest, body, headers),
      { send },
    );
  };

  test("takes the list's parameters from the body, as a read", async () => {
    const search = await searching({ permissions: [isSignedInOrReadOnly()] });
    const cases = [
      [{}, "cab"],
      [{ city__in: ["Washington, DC"] }, "a"],
      [{ age: { gte: 1, lt: 3 } }, "a"],
      [{ age__isnull: true }, "b"],
      [{ id__in: [] }, ""],
      [{ city: "Oslo", ordering: ["name"] }, "bc"],
      [{ search: "c" }, "c"],
    ];
    for (const [body, names] of cases) expect(namesIn(await search(body))).toBe(names);
    expect((await search({ id: 1, fields: ["name"] })).body.results).toEqual([{ name: "c" }]);
  });

  test("pages by links, to which the same body is sent", async () => {
    const search = await searching();
    const first = await search({ city: "Oslo" }, "?page_size=1");
    expect([namesIn(first), namesIn(await search.send(method, first.body.next, { city: "Oslo" }))]).toEqual(["c", "b"]);
  });

  test("passes over nothing", async () => {
    const search = await searching();
    const bodies = [
      { cty: "Oslo" },
      { pin: "1" },
      { city: null },
      { city: "" },
      { page: 2 },
      { id: 2 ** 53 },
      { id__in: [{}] },
    ];
    for (const body of bodies) expect(pointers(await search(body))).toEqual([`/${Object.keys(body)}`]);
    expect(pointers(await search({ city: "Oslo" }, "?city=Rome"))).toEqual(["/city"]);
    expect(pointers(await search({ age__gt: 1, age: { gt: 2 } }))).toEqual(["/age__gt"]);
    expect([(await search([])).status, (await search(undefined)).status]).toEqual([422, 400]);
  });

  test("shows no more than the list", async () => {
    const listedBy = (list) => searching({ actions: { list } });
    expect(namesIn(await (await listedBy({ permissions: [isOwner("ownerId")] }))({}, "", { as: "bob" }))).toBe("a");
    expect((await (await listedBy({ permissions: [{ allows: (ctx) => ctx.method !== "GET" }] }))({})).status).toBe(401);
    const handler = async (_, standard) => ({ results: (await standard()).data.results.slice(1) });
    expect(namesIn(await (await listedBy({ handler }))({ city: "Oslo" }))).toBe("b");
  });

  test("goes by the names of the caller's version", async () => {
    const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
    const search = await searching(
      { adapters },
      { versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) },
    );
    const { body } = await search({ town: "Oslo", fields: "town" }, "", {}, "/v1");
    expect(body.results).toEqual([{ town: "Oslo" }, { town: "Oslo" }]);
    expect((await search({ city: "Oslo" }, "", {}, "/v1")).status).toBe(422);
  });
});

describe("listing()", () => {
  const array = rows.map((row, at) => ({ id: 9 - at, ...row }));

  test.each(["an array", "D1"])("pages, filters and orders %s on a plain route", async (source) => {
    const { api, send, zoos } = await setUp({}, {}, "D1");
    api.get("/plain", listing({ response: Zoo, ...offers }), () => (source === "D1" ? zoos : array));
    const cases = { "": "cab", "city=Oslo&ordering=name": "bc", "search=A": "a", "age__gte=2": "c" };
    for (const [query, names] of Object.entries(cases))
      expect(namesIn(await send("GET", `/plain?${query}`))).toBe(names);
    const { body, headers } = await send("GET", "/plain?page_size=1&fields=name,city");
    expect(body).toMatchObject({ count: 3, results: [{ name: "c", city: "Oslo" }] });
    expect(headers.get("link")).toBe(`<${body.next}>; rel="next"`);
    expect(JSON.stringify((await send("GET", "/plain")).body)).not.toMatch(/pin|ownerId/);
    const refused = ["page=9", "age__gte=x", "ordering=pin"].map(
      async (query) => (await send("GET", `/plain?${query}`)).status,
    );
    expect(await Promise.all(refused)).toEqual([404, 400, 400]);
  });

  test("holds the rows to object permissions, and works with cursors, CSV, versions, Zod and a body", async () => {
    const { api, send } = openApi({
      versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }),
    });
    const Item = z.object({ name: z.string() });
    const adapters = versionAdapters({ v1: { renamed: { title: "name" } } });
    api.get("/mine", { ...listing({ response: Item }), permissions: [isOwner("ownerId")] }, () => array);
    api.get("/walk", listing({ response: Item, pagination: cursorPagination({ size: 2 }) }), () => array);
    api.get("/csv", { ...listing({ response: Item }), renderers: [csvRenderer()] }, () => array);
    api.query("/find", listing({ response: Item, filters: ["name"], bodySearch: true, adapters }), () => array);
    expect(namesIn(await send("GET", "/mine", undefined, { as: "ann" }))).toBe("cb");
    const first = await send("GET", "/walk");
    expect([namesIn(first), namesIn(await send("GET", first.body.next))]).toEqual(["ba", "c"]);
    expect((await send("GET", "/csv?page_size=1")).body).toBe("name\r\nc\r\n");
    expect((await send("QUERY", "/v1/find", { title: "a" })).body.results).toEqual([{ title: "a" }]);
  });

  test("takes the rows of a resource's action", async () => {
    const open = (on) => on.collection("GET", "/open", listing({ response: Zoo, ...offers }), (_, all) => all);
    const { send } = await setUp({ scope: () => ({ open: true }), extra: (on) => ({ open: open(on) }) });
    expect(namesIn(await send("GET", "/zoos/open?ordering=name"))).toBe("ac");
  });

  test("fails, and does not drop its filters, where a route replaces its query", async () => {
    const { api, send, errors } = openApi();
    api.get("/odd", { ...listing({ response: Zoo, ...offers }), query: z.object({}) }, () => array);
    expect([(await send("GET", "/odd?city=Oslo")).status, errors[0].message]).toEqual([
      500,
      expect.stringContaining("of its own"),
    ]);
  });
});

describe("modifiedField", () => {
  const [BEFORE, AT] = ["Sun, 01 Mar 2026 17:59:59 GMT", "Sun, 01 Mar 2026 18:00:00 GMT"];
  const Note = serializer({ text: string(), at: dateTime({ readOnly: true }) });

  async function notes(options = {}) {
    const { api, send } = openApi();
    const repository = memoryRepository();
    await fill(repository, [{ text: "a", at: "2026-03-01 18:00:00.500" }]);
    resource(api, "/notes", { name: "notes", repository, serializer: Note, modifiedField: "at", ...options });
    return send;
  }

  test("gives Last-Modified, and a 304 until the next write", async () => {
    const send = await notes();
    const since = async (date, more?) =>
      (await send("GET", "/notes/1", undefined, { "if-modified-since": date, ...more })).status;
    const { headers } = await send("GET", "/notes/1");
    expect([headers.get("last-modified"), headers.get("expires")]).toEqual([AT, AT]);
    expect([await since(AT), await since(BEFORE), await since(AT, { "if-none-match": '"x"' })]).toEqual([
      304, 200, 200,
    ]);
    const patched = await send("PATCH", "/notes/1", { text: "b" });
    expect([patched.headers.get("last-modified"), await since(AT)]).toEqual([
      new Date(patched.body.at).toUTCString(),
      200,
    ]);
    expect((await send("POST", "/notes", { text: "c" })).headers.has("last-modified")).toBe(true);
  });

  test.each(["PUT", "PATCH", "DELETE"])(
    "a %s with an older If-Unmodified-Since is a 412, and of two at once one wins",
    async (method) => {
      const send = await notes();
      const write = async (date) =>
        (await send(method, "/notes/1", { text: "b" }, { "if-unmodified-since": date })).status;
      expect([await write(BEFORE), (await send("GET", "/notes/1")).body.text]).toEqual([412, "a"]);
      expect((await Promise.all([write(AT), write(AT)])).sort()).toEqual(method === "DELETE" ? [204, 404] : [200, 412]);
    },
  );

  test.each([[[]], [[httpCache()]]])(
    "an item that embeds other rows is never a 304 by its time %#",
    async (middleware) => {
      const send = await notes({ middleware, embed: { more: (all) => all.map(() => 1) } });
      expect((await send("GET", "/notes/1", undefined, { "if-modified-since": AT })).status).toBe(200);
    },
  );

  test("a delete by filter removes nothing if a precondition fails for one item", async () => {
    const send = await notes({ bulkDelete: true, filters: ["text"] });
    const remove = async (headers) => (await send("DELETE", "/notes?text=a", undefined, headers)).status;
    expect([await remove({ "if-unmodified-since": BEFORE }), await remove({ "if-match": '"x"' })]).toEqual([412, 412]);
    expect((await send("GET", "/notes/1")).status).toBe(200);
    expect(await remove({ "if-unmodified-since": AT })).toBe(204);
    expect((await send("GET", "/notes/1")).status).toBe(404);
  });

  test("a delete by filter runs no hook before every date has held, and If-Match outranks the date", async () => {
    const hooked = [];
    const send = await notes({ bulkDelete: true, filters: ["text"], beforeDelete: (row) => void hooked.push(row.id) });
    await send("POST", "/notes", { text: "a" });
    const remove = async (more?) =>
      (await send("DELETE", "/notes?text=a", undefined, { "if-unmodified-since": AT, ...more })).status;
    expect([await remove(), hooked]).toEqual([412, []]);
    expect(await remove({ "if-match": "*" })).toBe(204);
  });

  test("a delete by filter does not go by what a repository's own class adds to a row", async () => {
    class Row {
      loadedAt = Math.random();
    }
    const stored = memoryRepository();
    await fill(stored, [{ text: "a", at: "2026-03-01 18:00:00" }]);
    const find = async (...given) => (await stored.find(...given)).map((row) => Object.assign(new Row(), row));
    const send = await notes({ repository: { ...stored, find }, bulkDelete: true, filters: ["text"] });
    expect((await send("DELETE", "/notes?text=a", undefined, { "if-unmodified-since": AT })).status).toBe(204);
  });

  test("must name a column that can hold a time", async () => {
    await expect(setUp({ modifiedField: "age" }, {}, "D1")).rejects.toThrow("no column for a time");
  });
});

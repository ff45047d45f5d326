import { formParser, jsonParser } from "restline/parsers";
import { isOwner, isSignedIn } from "restline/permissions";
import { cursorPagination, listing, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";
import { fill, openApi, pointers, stores, Zoo } from "./zoo.ts";

const rows = [
  { name: "c", town: "Oslo", open: true, ownerId: "ann" },
  { name: "a", town: "Rome", open: true, ownerId: "bob" },
  { name: "b", town: "Oslo", open: false, ownerId: "ann" },
];
const namesIn = ({ body }) => body.results?.map(({ name }) => name).join("") ?? body;
const inVersions = { versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }) };

describe.for([
  ["memory", "POST", "/zoos/search"],
  ["D1", "QUERY", "/zoos"],
])("on %s, %s %s", ([store, method, path]) => {
  async function setUp(options = {}, apiOptions = {}) {
    const { api, send } = openApi(apiOptions);
    const { zoos: repository } = await stores[store]();
    await fill(repository, rows);
    const offers = { filters: ["city", "open", "id"], search: ["name"], ordering: ["name"], bodySearch: true };
    resource(api, "/zoos", { name: "zoos", repository, serializer: Zoo, ...offers, ...options });
    return { api, send, search: (body, headers?) => send(method, path, body, headers) };
  }

  test.for([
    ["a condition", isOwner("ownerId")],
    ["a judge of single rows", { allowsObject: ({ user }, zoo) => zoo.ownerId === user.id }],
  ])("is narrowed by %s in the permissions of search", async ([, permission]) => {
    const { search } = await setUp({ actions: { search: { permissions: [permission] } } });
    expect(namesIn(await search({}, { as: "bob" }))).toBe("a");
  });

  test("has the guards and the handler of search, where there is no list", async () => {
    const handler = async (_, standard) => ({ results: (await standard()).data.results.slice(1) });
    const { search } = await setUp({
      only: ["retrieve"],
      actions: { search: { permissions: [isSignedIn()], handler } },
    });
    expect([(await search({})).status, namesIn(await search({}, { as: "ann" }))]).toEqual([401, "ab"]);
  });

  test("shows the body's parameters to a permission of the list, as text", async () => {
    const permissions = [{ allows: ({ query, user }) => query.open !== "false" || !!user }];
    const { search } = await setUp({ actions: { list: { permissions } } });
    expect((await search({ open: false })).status).toBe(401);
    expect(namesIn(await search({ open: false }, { as: "ann" }))).toBe("b");
  });

  test("shows them to `where`, as they were read", async () => {
    const where = ({ query }) => query.open === false || { field: "open", op: "eq", value: true };
    const { search } = await setUp({ where });
    expect([namesIn(await search({})), namesIn(await search({ open: false }))]).toEqual(["ca", "b"]);
  });

  test("keeps a filter that the list's middleware sets", async () => {
    const inRome = (ctx, next) => Object.assign(ctx.query, { city: "Rome" }) && next();
    const { search } = await setUp({ actions: { list: { middleware: [inRome] } } });
    expect(namesIn(await search({ city: "Oslo" }))).toBe("a");
  });

  test.for([{ id: {} }, { nope: {} }, { ordering: [] }, { fields: [] }, { "id:json": "{}" }])(
    "refuses %j, which asks for nothing",
    async (body) => {
      expect(pointers(await (await setUp()).search(body))).toEqual([`/${Object.keys(body)}`]);
    },
  );

  test("names a parameter that is given twice as the caller does", async () => {
    const { send } = await setUp({ paramNames: { search: "q" } });
    expect(pointers(await send(method, `${path}?q=a`, { q: "b" }))).toEqual(["/q"]);
  });

  test("takes a boolean that a form leaves out for no filter", async () => {
    const { api } = await setUp({}, { parsers: [jsonParser(), formParser()] });
    const found = async (form) => namesIn(await read(api, path, { method, body: new URLSearchParams(form) }));
    expect([await found("city=Oslo"), await found("city=Oslo&open=false")]).toEqual(["cb", "b"]);
  });

  test("goes through an upQuery that renames a parameter, sent or not", async () => {
    const adapters = versionAdapters({ v1: { upQuery: ({ town, ...rest }) => ({ ...rest, city: town }) } });
    const { send } = await setUp({ adapters }, inVersions);
    const found = async (body) => namesIn(await send(method, `/v1${path}`, body));
    expect([await found({ town: "Rome" }), await found({ id: 1 })]).toEqual(["a", "c"]);
  });

  test("bounds the number of parameters and the length of their names", async () => {
    const { search } = await setUp();
    const members = (length) => Object.fromEntries(Array.from({ length }, (_, at) => [at, 1]));
    expect((await search({ id: members(1001) })).status).toBe(400);
    expect(pointers(await search({ ["k".repeat(20_000)]: members(1000) }))).toEqual([""]);
  });

  test("takes values that no URL could hold", async () => {
    const { search } = await setUp();
    const letters = Array.from({ length: 20_000 }, (_, at) => String.fromCodePoint(0x100 + at)).join("");
    expect(namesIn(await search({ id__in: Array.from({ length: 50_000 }, (_, at) => at + 2) }))).toBe("ab");
    for (const text of [letters, "x".repeat(100_000), "\ud800"]) {
      for (const name of ["search", "city", "city__contains"]) {
        expect([name, (await search({ [name]: text })).status]).toEqual([name, expect.toBeOneOf([200, 422])]);
      }
    }
  });
});

describe("listing()", () => {
  const array = rows.map((row, at) => ({ id: 9 - at, ...row }));

  test("keeps an array's order under a permission that judges single rows", async () => {
    const { api, names } = openApi();
    api.get("/", { ...listing({ response: Zoo }), permissions: [{ allowsObject: () => true }] }, () => array);
    expect(await names("/")).toEqual(["c", "a", "b"]);
  });

  test("finds a key that is stored under another name", async () => {
    const { api, names } = openApi();
    const response = serializer({ id: integer({ source: "_id" }), name: string() });
    const stored = array.map(({ id, name }) => ({ _id: id, name }));
    api.get("/", listing({ response, pagination: cursorPagination() }), () => stored);
    expect(await names("/")).toEqual(["b", "a", "c"]);
  });

  test("shows its handler the parameters of a body", async () => {
    const { api, send } = openApi();
    const options = listing({ response: Zoo, filters: ["open"], bodySearch: true });
    api.query("/", options, ({ query }) => array.filter(({ open }) => open || query.open === false));
    expect(namesIn(await send("QUERY", "/", { open: false }))).toBe("b");
  });

  test("takes the adapters of its route as its own", async () => {
    const { api, send } = openApi(inVersions);
    const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
    api.get("/all", { ...listing({ response: Zoo, filters: ["city"] }), adapters }, () => array);
    const towns = (await send("GET", "/v1/all?town=Oslo")).body.results.map(({ town }) => town);
    expect([...new Set(towns)]).toEqual(["Oslo"]);
  });
});

import { openApiDocument } from "restline/openapi";
import { listing, memoryRepository, resource } from "restline/resource";
import { choice, integer, list, nested, related, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { openApi, pointers } from "./zoo.ts";

const refusal = (answer) => [answer.status, ...pointers(answer)];
const Zoo = serializer({
  id: integer({ readOnly: true }),
  name: string(),
  city: string({ default: "Oslo" }),
  note: string({ default: "" }),
  state: choice(["open", "busy", "shut"], { default: "open" }),
});
const ROWS = [
  { id: 1, name: "a", city: "Oslo", note: "zebra", state: "open" },
  { id: 2, name: "b", city: "Rome", note: "lion", state: "shut" },
];
const FIELDS = ["name", "city", "note"];
const down = ({ note: _, ...rest }) => rest;

function world(adapters, options = {}) {
  const tools = openApi({ versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }) });
  const repository = memoryRepository({ rows: ROWS });
  const shared = {
    adapters: versionAdapters(adapters),
    filters: [...FIELDS, "state"],
    search: FIELDS,
    ordering: FIELDS,
    ...options,
  };
  const bulk = { bodySearch: true, bulkCreate: true, bulkDelete: true, bulkUpdate: true };
  const zoos = resource(tools.api, "/zoos", {
    name: "zoos",
    repository,
    serializer: Zoo,
    createByPut: true,
    ...bulk,
    ...shared,
  });
  tools.api.get("/listed", listing({ response: Zoo, ...shared }), () => ROWS);
  tools.api.on("PUT", "/plain", { adapters: shared.adapters, body: Zoo, response: Zoo }, ({ body }) => ({
    id: 1,
    ...body,
  }));
  const refused = async (path, method = "GET", json?) => refusal(await tools.send(method, path, json));
  return { ...tools, zoos, refused, stored: () => repository.find({ orderBy: [{ field: "id" }] }) };
}

describe("a field that only another version's body has, where the version has a down and no response", () => {
  const body = z.object({ name: z.string() });

  test("is refused", async () => {
    const { refused, stored } = world({ v1: { body, down } });
    const sent = { name: "c", note: "zebra" };
    for (const request of ["POST /zoos", "PUT /zoos/1", "PUT /zoos/9", "PUT /plain"]) {
      const [method, path] = request.split(" ");
      expect([request, ...(await refused(`/v1${path}`, method, sent))]).toEqual([request, 422, "/note"]);
    }
    expect(await refused("/v1/zoos/bulk", "POST", [{ name: "d" }, sent])).toEqual([422, "/1/note"]);
    expect(await refused("/v1/zoos/1", "PUT", { name: "c", city: "Bern" })).toEqual([422, "/city"]);
    expect(await stored()).toEqual(ROWS);
  });

  test("is refused in a patch, where the version's own body reads that", async () => {
    const { refused, stored } = world({ v1: { body: serializer({ name: string() }), down } });
    for (const path of ["/v1/zoos/1", "/v1/zoos?name=a"]) {
      expect(await refused(path, "PATCH", { note: "x" })).toEqual([422, "/note"]);
    }
    expect(await stored()).toEqual(ROWS);
  });

  test("is stored by a patch that passes it on", async () => {
    const { send, stored, errors } = world({ v1: { body, down } });
    expect([(await send("PATCH", "/v1/zoos/1", { city: "Bern" })).status, errors]).toEqual([200, []]);
    expect((await stored())[0]).toEqual({ ...ROWS[0], city: "Bern" });
  });

  test("can be sent back as down gave it", async () => {
    const { send, stored } = world({ v1: { body, down } });
    const { body: shown } = await send("GET", "/v1/zoos/2");
    expect((await send("PUT", "/v1/zoos/2", { ...shown, name: "c" })).status).toBe(200);
    expect((await stored())[1]).toEqual({ ...ROWS[1], name: "c" });
    expect((await send("PUT", "/v1/plain", shown)).status).toBe(200);
  });
});

test.for([true, false])("a nested field that only another version has is refused (response: %s)", async (isKnown) => {
  const { api, send } = openApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const linesOf = (fields) => list(nested(serializer({ sku: string(), ...fields })), { key: "sku" });
  const count = integer({ default: 1 });
  const v1 = {
    renamed: { items: "lines" },
    body: serializer({ items: linesOf({}) }),
    response: isKnown ? serializer({ items: linesOf({ count }) }) : undefined,
    down: ({ lines }) => ({ lines: lines.map(({ discount: _, ...line }) => line) }),
  };
  const rows = [{ id: 1, lines: [{ sku: "x", count: 2, discount: 3 }] }];
  const repository = memoryRepository({ rows });
  const Order = serializer({ lines: linesOf({ count, discount: integer({ default: 0 }) }) });
  resource(api, "/orders", { name: "orders", repository, serializer: Order, adapters: versionAdapters({ v1 }) });
  for (const request of ["POST /v1/orders", "PUT /v1/orders/1", "PATCH /v1/orders/1"]) {
    const answer = await send(...request.split(" "), { items: [{ sku: "x", discount: 5 }] });
    expect(refusal(answer)).toEqual([422, "/items/0/discount"]);
  }
  expect((await send("PUT", "/v1/orders/1", (await send("GET", "/v1/orders/1")).body)).status).toBe(200);
  expect(await repository.find({})).toEqual(rows);
});

describe("a filter in a version that has an upQuery", () => {
  const renamed = { town: "city" };
  const upQuery = ({ q, ...rest }) => ({ ...rest, search: q });

  test.for([
    ["its own", { v1: { renamed, upQuery } }],
    ["a later one", { v1: { renamed }, v2: { upQuery } }],
  ])("follows renamed where %s passes it on", async ([, adapters]) => {
    const { names, refused } = world(adapters);
    for (const query of ["town=Rome", "town__ne=Oslo", "town[contains]=om", "town_like=om", "q=lion"]) {
      for (const path of ["zoos", "listed"])
        expect([query, await names(`/v1/${path}?${query}`)]).toEqual([query, ["b"]]);
    }
    expect(await refused("/v1/zoos?town__typo=Rome")).toEqual([400, "/town__typo"]);
    expect(await refused("/v3/zoos?town=Rome")).toEqual([400, "/town"]);
  });

  test("is refused under an older version's name", async () => {
    const { refused } = world({ v1: { renamed }, v2: { upQuery } });
    expect(await refused("/v2/zoos?town=Rome")).toEqual([400, "/town"]);
  });

  test("is refused under a newer version's name, which upQuery overwrites", async () => {
    const { refused, names } = world({ v1: { renamed, upQuery: ({ town, ...rest }) => ({ ...rest, city: town }) } });
    expect(await names("/v1/zoos?town=Rome")).toEqual(["b"]);
    expect(await refused("/v1/zoos?city=Rome")).toEqual([400, "/city"]);
  });

  test.for([undefined, z.object({ q: z.string().optional() })])(
    "is refused where upQuery never reads it",
    async (query) => {
      const { refused, names } = world({ v1: { renamed, query, upQuery: ({ q }) => ({ search: q }) } });
      for (const name of ["town", "city", "name"])
        expect(await refused(`/v1/zoos?${name}=b`)).toEqual([400, `/${name}`]);
      expect(await names("/v1/zoos?q=lion&utm=1&name=")).toEqual(["b"]);
    },
  );

  test("is refused in the other versions, where its own query declares it", async () => {
    const query = z.object({ town: z.string().optional(), name: z.string().optional() });
    const { refused, names } = world({ v1: { query, upQuery: ({ town, name }) => ({ city: town, name }) } });
    expect(await refused("/v3/zoos?town=Rome")).toEqual([400, "/town"]);
    expect([await names("/v1/zoos?town=Rome"), await names("/v3/zoos?name=b")]).toEqual([["b"], ["b"]]);
  });

  test("may be taken to mean all rows", async () => {
    const { names } = world({ v1: { renamed, upQuery: ({ town }) => ({ city: town === "any" ? undefined : town }) } });
    expect(await names("/v1/zoos?town=any")).toEqual(["a", "b"]);
  });
});

describe("a field that an older version does not show", () => {
  const response = z.object({ id: z.int(), name: z.string().regex(/^[a-z]$/), city: z.string() });

  test.for([
    ["down", { v1: { down } }],
    ["a later version's down", { v1: { renamed: { title: "name" } }, v2: { down: async (zoo) => down(zoo) } }],
    ["response", { v1: { response } }],
    ["a serializer as its response", { v1: { response: serializer({ name: string(), city: string() }) } }],
    ["down, beside an upQuery", { v1: { down, upQuery: (query) => query } }],
  ])("by %s cannot be filtered, ordered or searched by", async ([, adapters]) => {
    const { refused, send, stored } = world(adapters);
    const count = async (path) => (await send("GET", path)).body.count;
    for (const path of ["zoos", "listed"]) {
      expect(await refused(`/v1/${path}?note=lion`)).toEqual([400, "/note"]);
      expect(await refused(`/v1/${path}?note_like=li`)).toEqual([400, "/note_like"]);
      expect(await refused(`/v1/${path}?ordering=city,-note`)).toEqual([400, "/ordering"]);
      expect(await count(`/v1/${path}?search=lion`)).toBe(0);
      expect(await count(`/v1/${path}?search=Rome&city=Rome&ordering=city`)).toBe(1);
      expect(await count(`/v3/${path}?search=lion&note=lion&ordering=note`)).toBe(1);
    }
    expect(await refused("/v1/zoos/search", "POST", { note: "lion" })).toEqual([422, "/note"]);
    expect(await refused("/v1/zoos?note=lion", "DELETE")).toEqual([400, "/note"]);
    expect(await refused("/v1/zoos?note=lion", "PATCH", { city: "Bern" })).toEqual([400, "/note"]);
    expect(await stored()).toEqual(ROWS);
  });

  test("cannot be reached through a relation", async () => {
    const { api, zoos, refused, names } = world({ v1: { down } });
    resource(api, "/animals", {
      name: "animals",
      repository: memoryRepository({ rows: [{ id: 1, name: "Leo", zooId: 2 }] }),
      serializer: serializer({ name: string(), zoo: related(zoos, { source: "zooId" }) }),
      filters: ["zoo__note", "zoo__city"],
    });
    expect(await refused("/v1/animals?zoo__note=lion")).toEqual([400, "/zoo__note"]);
    expect([await names("/v1/animals?zoo__city=Rome"), await names("/v3/animals?zoo__note=lion")]).toEqual([
      ["Leo"],
      ["Leo"],
    ]);
  });

  test("leaves no search where it is the only field to search in", async () => {
    const { refused } = world({ v1: { down } }, { search: ["note"] });
    expect(await refused("/v1/zoos?search=lion")).toEqual([400, "/search"]);
  });

  test("is not in the version's document", () => {
    const { api } = world({ v1: { response } }, { search: ["note"] });
    const offered = (version) => {
      const { paths } = openApiDocument(api, { title: "Zoos", version });
      const [, zoos] = Object.entries(paths).find(([path]) => path.endsWith("/zoos"));
      return JSON.stringify([zoos.get.parameters, zoos.delete.parameters]);
    };
    expect(offered("v1")).toMatch(/"-city"/);
    expect(offered("v1")).not.toMatch(/note|"search"/);
    expect(offered("v3")).toMatch(/"-note"/);
  });

  test("is open to an upQuery that maps a parameter to it, and to the version's own query", async () => {
    const mapped = world({ v1: { down, upQuery: ({ animal, sort }) => ({ note: animal, ordering: sort && "note" }) } });
    expect(await mapped.names("/v1/zoos?animal=lion")).toEqual(["b"]);
    expect(await mapped.names("/v1/zoos?sort=animal")).toEqual(["b", "a"]);
    const declared = world({ v1: { down, query: z.object({ note: z.string() }), upQuery: (query) => query } });
    expect(await declared.names("/v1/zoos?note=lion")).toEqual(["b"]);
  });

  test.for([
    ["under another name", ({ note, ...rest }) => ({ ...rest, remark: note }), "note=lion&search=lion"],
    ["in another form", ({ state, ...rest }) => ({ ...rest, isShut: state === "shut" }), "state=shut"],
    ["for some items", (zoo) => (zoo.state === "shut" ? zoo : down(zoo)), "note=lion"],
    ["by a down that knows its rows", (zoo) => ({ ...zoo, code: { a: "x", b: "y" }[zoo.name].trim() }), "note=lion"],
  ])("is none that is shown %s", async ([, own, query]) => {
    expect(await world({ v1: { down: own } }).names(`/v1/zoos?${query}`)).toEqual(["b"]);
  });
});

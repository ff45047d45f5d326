import { userIs } from "restline/permissions";
import { cursorPagination, listing, memoryRepository, resource } from "restline/resource";
import { integer, nested, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { openApi, pointers } from "./zoo.ts";

const id = integer({ readOnly: true });
const Zoo = serializer({ id, name: string(), city: string(), note: string({ source: "remark" }), site: string() });
const ROWS = [
  { id: 1, name: "a", city: "Oslo", remark: "zebra", site: "https://a.test/" },
  { id: 2, name: "b", city: "Rome", remark: "lion", site: "https://b.test/" },
  { id: 3, name: "c", city: "Rome", remark: "mouse", site: "https://c.test/" },
];
const FIELDS = ["name", "city", "note", "site"];
const down = ({ note: _, ...rest }) => rest;

function world(v1, { rows = ROWS, ...options } = {}) {
  const tools = openApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const repository = memoryRepository({ rows });
  const shared = { adapters: versionAdapters({ v1 }), filters: FIELDS, search: FIELDS, ordering: FIELDS };
  const own = { name: "zoos", repository, serializer: Zoo, bulkDelete: true, bodySearch: true };
  const zoos = resource(tools.api, "/zoos", { ...own, ...shared, ...options });
  const { defaultOrdering, pagination } = options;
  tools.api.get("/listed", listing({ response: Zoo, ...shared, defaultOrdering, pagination }), () => rows);
  const refused = async (path, method = "GET", json?) => {
    const answer = await tools.send(method, path, json);
    return [answer.status, ...(answer.body.errors ? pointers(answer) : [])];
  };
  return { ...tools, zoos, refused, repository };
}

describe("a parameter that an upQuery loses", () => {
  const upQuery = ({ town, q, sort, ...rest }) => ({ ...rest, city: town, search: q, ordering: sort });

  test.for([
    ["city=Oslo", "/city"],
    ["city=Oslo&town=Rome", "/city"],
    ["search=zebra", "/search"],
    ["ordering=-name", "/ordering"],
  ])("is refused: %s", async ([query, pointer]) => {
    const { refused } = world({ upQuery });
    for (const path of ["zoos", "listed"]) expect(await refused(`/v1/${path}?${query}`)).toEqual([400, pointer]);
  });

  test("is told why, in a URL and in a body", async () => {
    const { send, refused } = world({ upQuery });
    expect((await send("GET", "/v1/zoos?city=Oslo")).body.detail).toContain('This version does not take "city"');
    expect(await refused("/v1/zoos/search", "POST", { city: "Oslo" })).toEqual([422, "/city"]);
    expect(await refused("/v1/zoos?city=Oslo&name=b", "DELETE")).toEqual([400, "/city"]);
  });

  test("is refused where it is taken out", async () => {
    const { refused } = world({ upQuery: ({ city: _, ...rest }) => rest });
    expect(await refused("/v1/zoos?city=Oslo")).toEqual([400, "/city"]);
  });

  test.for([
    [upQuery, "town=Oslo", ["a"]],
    [upQuery, "town=Oslo&city=Oslo", ["a"]],
    [upQuery, "city=&name=b", ["b"]],
    [({ city, ...rest }) => ({ ...rest, name: city }), "city=b", ["b"]],
    [({ city = "rome" }) => ({ city: city.replace("r", "R") }), "city=rome", ["b", "c"]],
    [({ city }) => ({ city: city === "all" ? undefined : city }), "city=all", ["a", "b", "c"]],
    [({ city }) => ({ city: city === "true" ? "Oslo" : undefined }), "city=false", ["a", "b", "c"]],
  ])("is not one that it makes use of: case %#", async ([upQuery, query, names]) => {
    expect(await world({ upQuery }).names(`/v1/zoos?${query}`)).toEqual(names);
  });
});

describe("a down that throws on a made-up item", () => {
  const picky = ({ note: _, site, ...rest }) => ({ ...rest, host: new URL(site).host });

  test("still closes the fields that it drops", async () => {
    const { refused, names } = world({ down: picky });
    expect(await refused("/v1/zoos?note=lion")).toEqual([400, "/note"]);
    expect(await refused("/v1/zoos?ordering=note")).toEqual([400, "/ordering"]);
    expect(await refused("/v1/zoos?note=lion", "DELETE")).toEqual([400, "/note"]);
    expect(await names("/v1/zoos?search=lion")).toEqual([]);
  });

  test("leaves those open that it shows, in any form", async () => {
    const { names, errors } = world({ down: picky });
    expect(await names("/v1/zoos?city=Rome&ordering=-name")).toEqual(["c", "b"]);
    expect(await names("/v1/zoos?site=https://a.test/")).toEqual(["a"]);
    expect(await world({ down: picky }, { rows: [] }).names("/v1/zoos?city=Rome")).toEqual([]);
    expect(errors).toEqual([]);
  });

  test("is known by the rows of a listing()", async () => {
    const { refused, names } = world({ down: picky });
    expect(await refused("/v1/listed?note=lion")).toEqual([400, "/note"]);
    expect(await refused("/v1/listed?ordering=note")).toEqual([400, "/ordering"]);
    expect(await names("/v1/listed?search=lion")).toEqual([]);
    expect(await names("/v1/listed?city=Oslo")).toEqual(["a"]);
  });

  test("lets no dropped field be written over, or be lost from a body", async () => {
    const Placed = serializer({
      id,
      site: string(),
      place: nested(serializer({ city: string(), zip: string(), pin: string() })),
    });
    const row = { id: 1, site: "https://a.test/", place: { city: "Oslo", zip: "0150", pin: "7" } };
    const v1 = {
      body: z.object({ site: z.string(), place: z.object({ city: z.string() }) }),
      up: (body) => ({ ...body, place: { ...body.place, zip: "0150", pin: "0" } }),
      down: ({ site, place: { pin: _, ...place }, ...rest }) => ({ ...rest, site: new URL(site).href, place }),
    };
    const repository = memoryRepository({ rows: [row] });
    const { api, send } = openApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
    const adapters = versionAdapters({ v1 });
    resource(api, "/zoos", { name: "zoos", repository, serializer: Placed, adapters });
    api.on("PUT", "/plain", { adapters, body: Placed, response: Placed }, ({ body }) => ({ id: 1, ...body }));
    const { body: shown } = await send("GET", "/v1/zoos/1");
    for (const path of ["/v1/zoos/1", "/v1/plain"]) {
      const answer = await send("PUT", path, { ...shown, place: { city: "Bern", pin: "9" } });
      expect([answer.status, ...pointers(answer)]).toEqual([422, "/place/pin"]);
    }
    expect((await send("PUT", "/v1/zoos/1", { ...shown, place: { ...shown.place, city: "Bern" } })).status).toBe(200);
    expect(await repository.find({})).toEqual([{ ...row, place: { ...row.place, city: "Bern" } }]);
  });
});

describe("a defaultOrdering", () => {
  const pagination = cursorPagination({ size: 2 });
  const firstPage = async (send, path, as?) => {
    const { results, next } = (await send("GET", path, undefined, { as })).body;
    const cursor = atob(new URL(next).searchParams.get("cursor").replaceAll("-", "+").replaceAll("_", "/"));
    return [results.map((item) => item.id), JSON.parse(cursor).slice(3)];
  };

  test.for(["note", "remark"])("by %s holds in a version that drops it, so its cursors stay good", async (name) => {
    const { send } = world({ down }, { defaultOrdering: ["-city", `-${name}`], pagination });
    for (const path of ["/v1/zoos", "/v1/listed", "/v2/zoos"]) {
      expect(await firstPage(send, path)).toEqual([
        [3, 2],
        ["Rome", "lion", 2],
      ]);
    }
  });

  test("holds in a version that renames the field", async () => {
    const v1 = { down: ({ note, ...rest }) => ({ ...rest, text: note }) };
    expect(await world(v1, { defaultOrdering: ["note"] }).names("/v1/zoos")).toEqual(["b", "c", "a"]);
  });

  test.for(["note", "remark"])("by %s is skipped for a caller who may not see it", async (name) => {
    const note = string({ source: "remark", permissions: [userIs((user) => user.id === "boss")] });
    const options = { defaultOrdering: [name], pagination, serializer: serializer({ ...Zoo.fields, note }) };
    const { send } = world({ renamed: { town: "city" } }, options);
    expect(await firstPage(send, "/v1/zoos", "ann")).toEqual([[1, 2], [2]]);
    expect(await firstPage(send, "/v1/zoos", "boss")).toEqual([
      [2, 3],
      ["mouse", 3],
    ]);
  });
});

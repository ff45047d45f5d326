import { env } from "cloudflare:workers";
import { createApi, reply } from "restline";
import { bearerAuth } from "restline/auth";
import { mcp } from "restline/mcp";
import { formatInUrl, httpCache } from "restline/middleware";
import { openApiHandler } from "restline/openapi";
import { csvParser, jsonParser } from "restline/parsers";
import { isOwner, userIs } from "restline/permissions";
import { csvRenderer, jsonRenderer } from "restline/renderers";
import { memoryRepository, resource, sqlRepository } from "restline/resource";
import * as s from "restline/serializer";
import { fromHeader, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { call, read } from "../support/call.ts";

const Person = s.serializer({
  id: s.integer({ readOnly: true }),
  name: s.string(),
  age: s.integer({ nullable: true }),
});
const columns = { id: "integer", name: "text", age: "integer", owner: "text" };
const rows = Array.from({ length: 11 }, (_, at) => ({
  id: at + 1,
  name: `p${at + 1}`,
  age: at % 3 || null,
  owner: at % 2 ? "bob" : "ann",
}));
const asJson = { accept: "application/json" };
const signedIn = { authenticators: [bearerAuth({ verify: (id) => ({ id }) })] };
const as = (user) => ({ headers: { ...asJson, authorization: `Bearer ${user}` } });
const idsOf = ({ body }) => body.map(({ id }) => id);

const stores = {
  memory: async (held) => memoryRepository({ rows: held, unique: ["name"] }),
  async D1(held) {
    await env.DB.exec("DROP TABLE IF EXISTS people");
    await env.DB.exec("CREATE TABLE people (id INTEGER PRIMARY KEY, name TEXT UNIQUE, age INTEGER, owner TEXT)");
    const insert = env.DB.prepare("INSERT INTO people VALUES (?, ?, ?, ?)");
    if (held.length) await env.DB.batch(held.map((row) => insert.bind(...Object.values(row))));
    return sqlRepository({ database: env.DB, table: "people", columns });
  },
};

function apiOf(repository, options = {}, apiOptions = {}) {
  const api = createApi({ parsers: [jsonParser(), csvParser()], ...apiOptions });
  const routes = resource(api, "/people", {
    name: "people",
    repository,
    serializer: Person,
    filters: ["age"],
    search: ["name"],
    ordering: ["age", "name"],
    bulkExport: { batchSize: 3 },
    bulkCreate: true,
    ...options,
  });
  return Object.assign(api, { people: routes });
}

describe.each(Object.entries(stores))("on %s", (_, store) => {
  test.each(["", "ordering=-age", "ordering=age,-name", "age__gte=1&search=p1&fields=name", "age=9"])(
    "an export of ?%s is the whole list",
    async (query) => {
      const api = apiOf(await store(rows));
      const { results } = (await read(api, `/people?${query}`)).body;
      expect((await read(api, `/people/export?${query}`, { headers: asJson })).body).toEqual(results);
      const lines = await call(api, `/people/export?${query}`, { headers: { accept: "application/x-ndjson" } });
      const text = new TextDecoder().decode(await lines.arrayBuffer());
      expect(text).toBe(results.map((row) => `${JSON.stringify(row)}\n`).join(""));
    },
  );

  test("an export loads again as it was", async () => {
    const odd = ["=1+1", "'=1", " padded ", 'a "b", c', "two\nlines", "007"].map((name, at) => ({ ...rows[at], name }));
    const file = (await read(apiOf(await store(odd)), "/people/export")).body;
    const api = apiOf(await store([]));
    expect((await read(api, "/people/bulk", { body: file, headers: { "content-type": "text/csv" } })).status).toBe(201);
    expect((await read(api, "/people/export")).body).toBe(file);
  });

  test("a value that is taken has its line, unless the row that has it is out of reach", async () => {
    const api = apiOf(await store(rows), { scope: () => ({ owner: "ann" }) });
    const post = (body) => read(api, "/people/bulk", { body, headers: { "content-type": "text/csv" } });
    const { status, body } = await post("Name,age\nnew,1\np3,1\nother,1\nnew,2");
    expect([status, body.detail]).toEqual([409, expect.stringContaining('Line 3, column "Name"')]);
    expect(body.errors).toMatchObject([
      { pointer: "/1/name", code: "unique", line: 3 },
      { pointer: "/3/name", code: "unique", line: 5 },
    ]);
    const unseen = await post("name,age\np2,1");
    expect([unseen.status, unseen.body.errors]).toEqual([409, undefined]);
    expect((await read(api, "/people")).body.count).toBe(6);
  });

  test("10,000 rows go in one commit, and one bad row or one more stores none", async () => {
    const api = apiOf(await store([]), { bulkCreate: { maxItems: 10_000 }, bulkExport: true });
    const lines = ["name,age", ...Array.from({ length: 10_000 }, (_, at) => `n${at},${at % 90}`)];
    const post = (all) => read(api, "/people/bulk", { body: all.join("\n"), headers: { "content-type": "text/csv" } });
    expect((await post([...lines, "x,1"])).body).toMatchObject({ status: 422, errors: [{ line: 10_002 }] });
    expect((await post(lines.with(9000, "x,old"))).body.errors).toMatchObject([{ line: 9001, column: "age" }]);
    expect((await read(api, "/people/bulk", { json: Array(10_001).fill({}) })).body.detail).toContain("1 to 10000");
    expect((await read(api, "/people")).body.count).toBe(0);
    expect((await post(lines)).body).toHaveLength(10_000);
    expect((await post(lines)).body.errors).toHaveLength(1000);
    expect((await read(api, "/people/export?fields=name,age")).body).toBe(`${lines.join("\r\n")}\r\n`);
  });
});

const inMemory = (...options) => apiOf(memoryRepository({ rows }), ...options);

test("it is a file named for the resource, in CSV unless another format is asked for", async () => {
  const api = inMemory({}, { middleware: [formatInUrl(), httpCache()], successEnvelope: (data) => ({ data }) });
  const { headers, body } = await read(api, "/people/export?search=p2");
  expect(body).toBe("id,name,age\r\n2,p2,1\r\n");
  expect(headers.get("content-disposition")).toBe('attachment; filename="people.csv"');
  expect((await read(api, "/people/export?age=9")).body).toBe("id,name,age\r\n");
  const json = await read(api, "/people/export.json");
  expect([json.body.length, json.headers.get("content-disposition")]).toEqual([11, expect.stringContaining(".json")]);
  expect((await call(api, "/people/export", { headers: { accept: "application/xml" } })).status).toBe(406);
  expect((await call(api, "/people/export?age=old")).status).toBe(400);
});

test("it uses the api's own CSV renderer, and the caller's version", async () => {
  const api = inMemory(
    { adapters: versionAdapters({ v1: { renamed: { years: "age" } } }) },
    {
      renderers: [jsonRenderer(), csvRenderer({ bom: true })],
      versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromHeader()] }),
    },
  );
  const response = await call(api, "/people/export?years=2&ordering=-years", { headers: { "api-version": "v1" } });
  const text = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true }).decode(await response.arrayBuffer());
  expect(text).toBe("\uFEFFid,name,years\r\n9,p9,2\r\n6,p6,2\r\n3,p3,2\r\n");
});

describe("it shows no row that the list hides", () => {
  const owned = [isOwner("owner")];
  test.each([
    ["a scope", { scope: ({ user }) => ({ owner: user.id }) }],
    ["the list's permissions", { actions: { list: { permissions: owned } } }],
    ["those, where it has its own", { actions: { list: { permissions: owned }, bulkExport: { permissions: [] } } }],
    ["its own permissions", { actions: { bulkExport: { permissions: owned } } }],
    [
      "the list's handler",
      {
        actions: {
          list: {
            async handler({ user }, standard) {
              const { data } = await standard();
              return reply({ ...data, results: data.results.filter(({ owner }) => owner === user.id) });
            },
          },
        },
      },
    ],
  ])("by %s", async (_, options) => {
    const api = inMemory(options, signedIn);
    expect(idsOf(await read(api, "/people/export", as("bob")))).toEqual([2, 4, 6, 8, 10]);
  });

  test("a caller whom the list refuses is refused", async () => {
    const list = { permissions: [userIs(({ id }) => id === "ann")] };
    for (const actions of [{ list }, { list, bulkExport: { permissions: [] } }]) {
      const api = inMemory({ actions }, signedIn);
      expect((await call(api, "/people/export", as("bob"))).status).toBe(403);
      expect((await call(api, "/people/export")).status).toBe(401);
    }
  });
});

describe("reading", () => {
  function counted(failAt = 0) {
    const inner = memoryRepository({ rows });
    const state = { finds: 0, errors: [] };
    const find = (...given) => (++state.finds === failAt ? Promise.reject(new Error("Gone")) : inner.find(...given));
    const options = { bulkCreate: false };
    return { state, api: apiOf({ ...inner, find }, options, { onError: (error) => state.errors.push(error) }) };
  }

  test("goes no faster than the client, and stops when it leaves", async () => {
    const { api, state } = counted();
    const reader = (await call(api, "/people/export")).body.getReader();
    await reader.read();
    await reader.read();
    await reader.cancel();
    await scheduler.wait(20);
    expect(state).toEqual({ finds: 2, errors: [] });
  });

  test.each(["text/csv", "application/json", "application/x-ndjson"])("that fails midway breaks %s", async (accept) => {
    const { api, state } = counted(3);
    await expect((await call(api, "/people/export", { headers: { accept } })).arrayBuffer()).rejects.toThrow();
    expect(state.errors).toMatchObject([{ message: "Gone" }]);
  });

  test("that fails at once is a 500, and no file", async () => {
    const { status, headers } = await call(counted(1).api, "/people/export");
    expect([status, headers.get("content-disposition")]).toEqual([500, null]);
  });
});

test("an expanded field is columns of its own, and a key that is refused has its line", async () => {
  const api = inMemory();
  resource(api, "/pets", {
    name: "pets",
    repository: memoryRepository({ rows: [{ id: 1, keeper: 2 }] }),
    serializer: s.serializer({ id: s.integer({ readOnly: true }), keeper: s.related(api.people, { nullable: true }) }),
    expand: ["keeper"],
    bulkExport: true,
    bulkCreate: true,
  });
  expect((await read(api, "/pets/export")).body).toBe("id,keeper\r\n1,2\r\n");
  const expanded = await read(api, "/pets/export?expand=keeper");
  expect(expanded.body).toBe("id,keeper.id,keeper.name,keeper.age\r\n1,2,p2,1\r\n");
  const refused = await read(api, "/pets/bulk", { body: "Keeper\n1\n99", headers: { "content-type": "text/csv" } });
  expect(refused.body.errors).toMatchObject([{ line: 3, column: "Keeper" }]);
});

test("a field that the caller may not see has no column, also with no rows or in an expanded item", async () => {
  const age = s.integer({ nullable: true, permissions: [userIs(({ id }) => id === "ann")] });
  const Guarded = s.serializer({ id: s.integer({ readOnly: true }), name: s.string(), age });
  const api = inMemory({ serializer: Guarded }, { ...signedIn, renderers: [csvRenderer()] });
  resource(api, "/pets", {
    name: "pets",
    repository: memoryRepository({ rows: [{ id: 1, keeper: 2 }] }),
    serializer: s.serializer({ keeper: s.related(api.people) }),
    expand: ["keeper"],
    bulkExport: true,
  });
  const text = async (user, path) => (await read(api, path, { headers: { authorization: `Bearer ${user}` } })).body;
  for (const path of ["/people?search=p2", "/people/2", "/people/export?search=p2"]) {
    expect(await text("ann", path)).toBe("id,name,age\r\n2,p2,1\r\n");
    expect(await text("bob", path)).toBe("id,name\r\n2,p2\r\n");
  }
  expect(await text("bob", "/people/export?search=none")).toBe("id,name\r\n");
  expect(await text("bob", "/pets/export?expand=keeper")).not.toContain("age");
  for (const query of ["age=1", "age_gte=1", "ordering=age"]) {
    expect((await text("bob", `/people/export?${query}`)).status).toBe(403);
  }
});

describe.each([
  ["as columns", {}],
  ["as one cell", { permissions: [userIs(() => true)] }],
])("an item that is expanded %s loads again", (_, guards) => {
  test.each([{ expanded: true }, { expanded: false }, { by: "name" }])("with %o", async (options) => {
    const api = createApi({ parsers: [csvParser()], ...signedIn });
    const id = s.integer({ readOnly: true });
    const teams = resource(api, "/teams", {
      name: "teams",
      repository: memoryRepository({ rows: [{ id: 7, name: "Reds", budget: 5 }] }),
      serializer: s.serializer({ id, name: s.string(), budget: s.integer(guards) }),
    });
    const repository = memoryRepository({ rows: [7, null].map((team, at) => ({ id: at + 1, team })) });
    const team = s.related(teams, { optional: true, nullable: true, ...options });
    const bulk = { bulkExport: true, bulkCreate: true, expand: ["team"] };
    resource(api, "/players", { name: "players", repository, serializer: s.serializer({ id, team }), ...bulk });
    const headers = { authorization: "Bearer ann" };
    const body = await (await call(api, "/players/export?expand=team", { headers })).text();
    expect(body.split("\r\n")[0]).toBe(guards.permissions ? "id,team" : "id,team.id,team.name,team.budget");
    await call(api, "/players/bulk", { method: "POST", body, headers: { ...headers, "content-type": "text/csv" } });
    expect((await repository.find({})).map((row) => row.team)).toEqual([7, null, 7, null]);
  });
});

describe("in a version with no schemas", () => {
  const versioned = { versioning: versioning({ versions: ["v1", "v2"], default: "v1", from: [fromHeader()] }) };
  const down = ({ age, ...rest }) => ({ ...rest, ...(age && { life: { age } }) });
  const adapters = versionAdapters({ v1: { down, up: ({ life, ...rest }) => ({ ...rest, age: life?.age ?? null }) } });
  const older = () => apiOf(memoryRepository({ rows }), { adapters }, versioned);

  test("a response schema gives a column to a field that only a late row has", async () => {
    const response = s.serializer({ id: s.integer(), last: s.boolean({ optional: true }) });
    const down = ({ id }) => ({ id, ...(id === rows.length && { last: true }) });
    const options = { adapters: versionAdapters({ v1: { down, response } }), bulkExport: { batchSize: 2 } };
    const csv = await (await call(apiOf(memoryRepository({ rows }), options, versioned), "/people/export")).text();
    expect(csv).toMatch(/^id,last\r\n1,\r\n.*\r\n11,true\r\n$/s);
  });

  const late = ({ id }) => ({ id, ...(id === 5 && { more: { a: 1 } }), ...(id === 11 && { more: { b: 2 } }) });
  test.for([
    ["no schema", { down: late }],
    ["a schema that takes any field", { down: late, response: z.looseObject({ id: z.int() }) }],
  ])("a field that only a late row has gets its column with %s too", async ([, v1]) => {
    const options = { adapters: versionAdapters({ v1 }), bulkExport: { batchSize: 2 } };
    const csv = await (await call(apiOf(memoryRepository({ rows }), options, versioned), "/people/export")).text();
    const lines = csv.split("\r\n");
    expect([lines[0], lines[1], lines[5], lines[11], lines.length]).toEqual([
      "id,more.a,more.b",
      "1,,",
      "5,1,",
      "11,,2",
      13,
    ]);
  });

  test.for([
    ["v1", "text/csv", 100, 1],
    ["v1", "text/csv", 6, 3],
    ["v1", "application/json", 6, 2],
    ["v2", "text/csv", 6, 2],
  ])("%s as %s in batches of %i is read in %i queries", async ([version, accept, batchSize, queries]) => {
    const inner = memoryRepository({ rows });
    const find = vi.fn(inner.find);
    const api = apiOf({ ...inner, find }, { adapters, bulkCreate: false, bulkExport: { batchSize } }, versioned);
    await read(api, "/people/export", { headers: { accept, "api-version": version } });
    expect(find).toHaveBeenCalledTimes(queries);
  });

  test("a down that fails on a late row is an error, and no half file", async () => {
    const down = (item) => (item.id === 11 ? item.no.such : item);
    const options = { adapters: versionAdapters({ v1: { down } }), bulkExport: { batchSize: 2 } };
    const api = apiOf(memoryRepository({ rows }), options, { ...versioned, onError() {} });
    const { status, headers } = await read(api, "/people/export");
    expect([status, headers.get("content-disposition")]).toEqual([500, null]);
  });

  test("the columns are those of the whole first batch", async () => {
    const lines = (await (await call(older(), "/people/export")).text()).split("\r\n");
    expect([lines.slice(0, 3), lines.length]).toEqual([["id,name,life.age", "1,p1,", "2,p2,1"], 13]);
  });

  test("a column inside an object is refused, and not dropped", async () => {
    const sent = { method: "POST", body: "name,life.age\r\nAda,3\r\n", headers: { "content-type": "text/csv" } };
    const { status, body } = await read(older(), "/people/bulk", sent);
    expect([status, body.errors]).toMatchObject([422, [{ code: "unknown_column", column: "life.age" }]]);
  });
});

test("no item takes the export's address", async () => {
  const { status, body } = await read(inMemory({ lookup: "name" }), "/people", { json: { name: "export", age: 1 } });
  expect([status, body.errors]).toMatchObject([422, [{ pointer: "/name", code: "address" }]]);
});

test("documents list its formats and no paging, and it is no tool", async () => {
  const api = inMemory();
  api.get("/openapi.json", openApiHandler({ title: "People" }));
  mcp(api, "/mcp", { name: "people", tools: [api.people] });
  const { get } = (await read(api, "/openapi.json")).body.paths["/people/export"];
  expect(Object.keys(get.responses[200].content)).toEqual(["text/csv", "application/json", "application/x-ndjson"]);
  expect(get.parameters.map(({ name }) => name)).not.toContain("page");
  const headers = { accept: "application/json, text/event-stream" };
  const listed = await read(api, "/mcp", { json: { jsonrpc: "2.0", id: 1, method: "tools/list" }, headers });
  expect(listed.body.result.tools.map(({ name }) => name)).toContain("people_list");
  expect(JSON.stringify(listed.body)).not.toContain("bulkExport");
});

test.each([{ bulkExport: { batchSize: 0 } }, { bulkExport: { size: 5 } }, { bulkCreate: { maxItems: 1.5 } }])(
  "%j throws at start-up",
  (options) => expect(() => inMemory(options)).toThrow(/batchSize|maxItems/),
);

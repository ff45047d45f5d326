import { HttpError } from "restline";
import { mcp } from "restline/mcp";
import { describeOptions, openApiDocument } from "restline/openapi";
import { anyOf, isOwner, isReadOnly, userIs } from "restline/permissions";
import { csvRenderer } from "restline/renderers";
import { cursorPagination, listing, memoryRepository, resource } from "restline/resource";
import {
  boolean,
  computed,
  integer,
  list,
  nested,
  owned,
  related,
  relatedMany,
  serializer,
  string,
} from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { send as callTool } from "../mcp/rpc.ts";
import { fill, openApi, pointers, stores } from "./zoo.ts";

const isAdmin = userIs((user) => user.id === "admin");
const isSlowAdmin = userIs(async (user) => user.id === "admin");
const id = integer({ readOnly: true });
const inVersions = { versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) };

function callers(options?) {
  const tools = openApi(options);
  const as = (user) => (method, path, json?, headers?) => tools.send(method, path, json, { ...headers, as: user });
  return { ...tools, admin: as("admin"), ann: as("ann"), bob: as("bob"), nobody: as(undefined) };
}

function things(fields, rows, options = {}, apiOptions?) {
  const tools = callers(apiOptions);
  const repository = memoryRepository({ rows });
  const schema = fields["~standard"] ? fields : serializer({ id, name: string(), ...fields });
  const routes = resource(tools.api, "/things", { name: "things", repository, serializer: schema, ...options });
  return { ...tools, routes, stored: () => repository.find({}) };
}

const refusal = (answer) => [answer.status, ...pointers(answer)];

describe.each([
  ["memory", isAdmin],
  ["D1", isSlowAdmin],
])("on %s", (store, admins) => {
  async function setUp(options = {}) {
    const tools = callers();
    const { zoos } = await stores[store]();
    await fill(zoos, [
      { name: "a", age: 30, town: "Oslo", open: true, ownerId: "ann" },
      { name: "b", age: 10, town: "Rome", open: true, ownerId: "bob" },
      { name: "c", age: 20, town: "Oslo", open: false, ownerId: "ann" },
    ]);
    const Zoo = serializer({
      id,
      name: string(),
      ownerId: string({ readOnly: true }),
      age: integer({ default: 1, permissions: [admins] }),
      town: string({ optional: true, permissions: [anyOf(admins, isOwner("ownerId"))] }),
      open: boolean({ default: false, writePermissions: [admins] }),
    });
    resource(tools.api, "/zoos", {
      name: "zoos",
      repository: zoos,
      serializer: Zoo,
      filters: ["age", "town", "ownerId"],
      search: ["name", "town"],
      ordering: ["age", "town"],
      bulkCreate: true,
      bulkDelete: true,
      bodySearch: true,
      beforeSave: (values, ctx, current) => (current ? values : { ...values, ownerId: ctx.user.id }),
      ...options,
    });
    return { ...tools, first: async () => (await zoos.find({ orderBy: [{ field: "id" }] }))[0] };
  }

  test("each caller is shown the fields that are open to it, row by row", async () => {
    const { admin, ann, nobody } = await setUp();
    const open = { id: 1, name: "a", ownerId: "ann", open: true };
    expect((await admin("GET", "/zoos/1")).body).toEqual({ ...open, age: 30, town: "Oslo" });
    expect((await ann("GET", "/zoos/1")).body).toEqual({ ...open, town: "Oslo" });
    expect((await nobody("GET", "/zoos/1")).body).toEqual(open);
    expect((await ann("GET", "/zoos?fields=age,town")).body.results).toEqual([{ town: "Oslo" }, {}, { town: "Oslo" }]);
  });

  test("a filter or an ordering needs the field in every row that it looks at", async () => {
    const { admin, ann, names } = await setUp();
    expect(await names("/zoos?ordering=age&age__gt=10", "admin")).toEqual(["c", "a"]);
    for (const query of ["age=30", "age__gt=0", "age__range=1,99", "ordering=-age", "town=Rome", "ordering=town"]) {
      expect([query, (await ann("GET", `/zoos?${query}`)).status]).toEqual([query, 403]);
    }
    expect(refusal(await ann("POST", "/zoos/search", { age: 30 }))).toEqual([403, "/age"]);
    expect((await ann("DELETE", "/zoos?age=10")).status).toBe(403);
    expect(await names("/zoos?ownerId=ann&town=Oslo&ordering=town", "ann")).toEqual(["a", "c"]);
    expect((await admin("GET", "/zoos")).body.count).toBe(3);
  });

  test("a search looks only where the caller sees", async () => {
    const { names } = await setUp();
    const found = (user) => names("/zoos?search=Rome", user);
    expect([await found("admin"), await found("bob"), await found("ann"), await found(undefined)]).toEqual([
      ["b"],
      ["b"],
      [],
      [],
    ]);
  });

  test("neither a list's own order nor its cursors give a field away", async () => {
    const { ann, admin, names } = await setUp({ defaultOrdering: ["age"], pagination: cursorPagination() });
    expect([await names("/zoos", "admin"), await names("/zoos", "ann")]).toEqual([
      ["b", "c", "a"],
      ["a", "b", "c"],
    ]);
    const cursorOf = async (as) => new URL((await as("GET", "/zoos?page_size=1")).body.next).searchParams.get("cursor");
    expect(atob(await cursorOf(ann))).not.toContain("age");
    expect((await ann("GET", `/zoos?cursor=${await cursorOf(admin)}`)).status).toBe(400);
  });

  test("naming a hidden field is a 403, whether or not the guess is right", async () => {
    const { ann, first } = await setUp();
    const before = await first();
    for (const age of [30, 31, 1, null]) expect(refusal(await ann("PATCH", "/zoos/1", { age }))).toEqual([403, "/age"]);
    expect(refusal(await ann("PUT", "/zoos/1", { name: "x", age: 30 }))).toEqual([403, "/age"]);
    expect(refusal(await ann("PATCH", "/zoos/2", { town: "Rome" }))).toEqual([403, "/town"]);
    expect(refusal(await ann("POST", "/zoos", { name: "x", age: 1 }))).toEqual([403, "/age"]);
    expect(refusal(await ann("POST", "/zoos/bulk", [{ name: "x" }, { name: "y", open: true }]))).toEqual([
      403,
      "/1/open",
    ]);
    expect(await first()).toEqual(before);
  });

  test("a locked field may be sent back or left out, and keeps what is stored", async () => {
    const { bob, first } = await setUp();
    const shown = (await bob("GET", "/zoos/1")).body;
    expect((await bob("PUT", "/zoos/1", { ...shown, name: "x" })).status).toBe(200);
    expect((await bob("PUT", "/zoos/1", { name: "y" })).status).toBe(200);
    expect(refusal(await bob("PATCH", "/zoos/1", { open: false }))).toEqual([403, "/open"]);
    expect(await first()).toMatchObject({ name: "y", age: 30, town: "Oslo", open: true });
  });

  test("a caller who passes writes the field as any other", async () => {
    const { admin, ann, first } = await setUp();
    expect((await ann("PATCH", "/zoos/1", { town: "Bern" })).body.town).toBe("Bern");
    expect((await ann("POST", "/zoos", { name: "x", town: "Bern" })).body).toMatchObject({ town: "Bern", open: false });
    await admin("PUT", "/zoos/1", { name: "a" });
    expect(await first()).toMatchObject({ age: 1, town: null, open: false });
  });

  test("a new item is judged as it would be stored", async () => {
    const { ann } = await setUp({ beforeSave: (values) => ({ ...values, ownerId: "bob" }) });
    expect(refusal(await ann("POST", "/zoos", { name: "x", town: "Bern" }))).toEqual([403, "/town"]);
  });
});

const price = integer({ permissions: [isAdmin] });
const priced = [{ id: 1, name: "a", price: 5 }];

test.for([undefined, "revision"])(
  "an ETag does not depend on a hidden value (revisionField: %s)",
  async (revisionField) => {
    const tagFor = async (value) => {
      const { ann } = things({ price }, [{ id: 1, name: "a", price: value, revision: 1 }], { revisionField });
      return (await ann("GET", "/things/1")).headers.get("etag");
    };
    expect(await tagFor(5)).toBe(await tagFor(6));
  },
);

test("seeing is judged as a read, so the tag of a GET fits a write", async () => {
  const { ann } = things({ price: integer({ permissions: [anyOf(isReadOnly(), isAdmin)] }) }, priced);
  const etag = (await ann("GET", "/things/1")).headers.get("etag");
  expect((await ann("PATCH", "/things/1", { name: "b" }, { "if-match": etag })).body.price).toBe(5);
  expect((await ann("PATCH", "/things/1", { price: 6 })).status).toBe(403);
});

test("a required field is asked only of those who may write it", async () => {
  const { ann, admin, stored } = things({ price }, priced, { createByPut: true });
  expect((await ann("PUT", "/things/1", { name: "b" })).body).toEqual({ id: 1, name: "b" });
  for (const [method, path] of [
    ["POST", "/things"],
    ["PUT", "/things/9"],
  ]) {
    expect(refusal(await ann(method, path, { name: "b" }))).toEqual([403, "/price"]);
    expect(refusal(await admin(method, path, { name: "b" }))).toEqual([422, "/price"]);
  }
  expect(refusal(await admin("PUT", "/things/1", { name: "c" }))).toEqual([422, "/price"]);
  expect(await stored()).toEqual([{ id: 1, name: "b", price: 5 }]);
});

test("a rule across fields sees the stored value of one that the caller lacks", async () => {
  const fields = { id, cost: integer({ default: 0, permissions: [isAdmin] }), price: integer() };
  const Thing = serializer(fields, { validate: ({ cost, price }) => (price < cost ? "Too low." : undefined) });
  const { ann } = things(Thing, [{ id: 1, cost: 5, price: 9 }]);
  const statuses = [];
  for (const method of ["PUT", "PATCH"])
    for (const price of [4, 6]) statuses.push((await ann(method, "/things/1", { price })).status);
  statuses.push((await ann("POST", "/things", { price: -1 })).status);
  expect(statuses).toEqual([422, 200, 422, 200, 422]);
});

test("fields inside objects, lists and owned rows are hidden, and kept", async () => {
  const cost = integer({ default: 0, permissions: [isSlowAdmin] });
  const Part = serializer({ sku: string(), count: integer(), cost });
  const lines = memoryRepository({ rows: [{ id: 1, thing: 1, sku: "a", count: 1, cost: 7 }] });
  const part = { sku: "a", count: 1, cost: 7 };
  const { ann, admin } = things(
    {
      main: nested(Part, { optional: true }),
      parts: list(nested(Part), { key: "sku" }),
      lines: owned(serializer({ id, ...Part.fields }), { repository: lines, from: "thing" }),
    },
    [{ id: 1, name: "a", main: part, parts: [part] }],
  );
  expect(JSON.stringify((await ann("GET", "/things")).body)).not.toContain("cost");
  const [edited, added] = [
    { sku: "a", count: 2 },
    { sku: "b", count: 1 },
  ];
  await ann("PUT", "/things/1", { name: "a", main: edited, parts: [added, edited], lines: [{ id: 1, ...edited }] });
  expect((await admin("GET", "/things/1")).body).toMatchObject({
    main: { count: 2, cost: 7 },
    parts: [{ cost: 0 }, { count: 2, cost: 7 }],
    lines: [{ count: 2, cost: 7 }],
  });
  for (const [patch, pointer] of [
    [{ main: { cost: 7 } }, "/main/cost"],
    [{ main: null }, "/main"],
    [{ parts: [part] }, "/parts/0/cost"],
    [{ parts: [{ ...part, sku: "new" }] }, "/parts/0/cost"],
    [{ lines: [{ id: 1, ...part }] }, "/lines/0/cost"],
    [{ lines: [part] }, "/lines/0/cost"],
  ]) {
    expect(refusal(await ann("PATCH", "/things/1", patch))).toEqual([403, pointer]);
  }
  expect(refusal(await ann("POST", "/things", { name: "b", parts: [part], lines: [] }))).toEqual([
    403,
    "/parts/0/cost",
  ]);
});

test("an expansion, and a query across a relation, follow the other resource's fields and the relation's own", async () => {
  const { api, routes, ann, admin } = things({ price }, [...priced, { id: 2, name: "b", price: 6 }]);
  const Order = serializer({
    id,
    thing: related(routes),
    gift: related(routes, { permissions: [isAdmin] }),
  });
  const repository = memoryRepository({ rows: [{ id: 1, thing: 1, gift: 1 }] });
  const filters = ["thing__price", "gift", "gift__name"];
  resource(api, "/orders", {
    name: "orders",
    repository,
    serializer: Order,
    expand: ["thing", "gift"],
    filters,
    ordering: filters,
  });
  const seen = await ann("GET", "/orders/1?expand=thing,gift");
  expect(seen.body).toEqual({ id: 1, thing: { id: 1, name: "a" } });
  for (const query of ["thing__price=5", "gift=1", "gift__name=a", ...filters.map((name) => `ordering=${name}`)]) {
    expect([
      query,
      (await ann("GET", `/orders?${query}`)).status,
      (await admin("GET", `/orders?${query}`)).body.count,
    ]).toEqual([query, 403, 1]);
  }
  await admin("PATCH", "/orders/1", { gift: 2 });
  expect((await ann("PUT", "/orders/1?expand=thing,gift", seen.body)).headers.get("etag")).toBe(
    seen.headers.get("etag"),
  );
  expect(await repository.find({})).toEqual([{ id: 1, thing: 1, gift: 2 }]);
});

test("an older version hides the field, and names it in its own words", async () => {
  const adapters = versionAdapters({ v1: { renamed: { cost: "price" } } });
  const { ann, admin } = things(
    { price },
    priced,
    { adapters, filters: ["price"] },
    { ...inVersions, middleware: [describeOptions()] },
  );
  expect((await ann("PUT", "/v1/things/1", { name: "b" })).body).toEqual({ id: 1, name: "b" });
  expect(refusal(await ann("PATCH", "/v1/things/1", { cost: 5 }))).toEqual([403, "/cost"]);
  expect(refusal(await ann("GET", "/v1/things?cost=5"))).toEqual([403, "/cost"]);
  const offered = async (as) => Object.keys((await as("OPTIONS", "/v1/things/1")).body.actions.PUT.body.properties);
  expect([await offered(ann), await offered(admin)]).toEqual([["name"], ["name", "cost"]]);
});

test("an adapter's own schemas may share a field that has permissions", async () => {
  const Old = serializer({ id, name: string(), price });
  const adapters = versionAdapters({ v1: { body: Old, response: Old } });
  const { ann, admin } = things({ price }, priced, { adapters }, inVersions);
  expect((await ann("PUT", "/v1/things/1", { name: "b" })).body).toEqual({ id: 1, name: "b" });
  expect((await ann("PUT", "/v1/things/1", { name: "b", price: 5 })).status).toBe(403);
  expect((await admin("PATCH", "/v1/things/1", { price: 6 })).body.price).toBe(6);
  expect(() => things({ price: integer() }, priced, { adapters }, inVersions)).toThrow("in an adapter's schema alone");
});

test("a filter function under the field's name needs the field too", async () => {
  const filters = { price: (value) => ({ field: "price", op: "gte", value: Number(value) }) };
  const { ann, admin } = things({ price }, priced, { filters });
  expect([(await ann("GET", "/things?price=1")).status, (await admin("GET", "/things?price=1")).status]).toEqual([
    403, 200,
  ]);
});

test("an MCP tool's result has no more than the route's", async () => {
  const { api, routes } = things({ price }, priced);
  mcp(api, "/mcp", { name: "things", tools: [routes.retrieve] });
  const resultFor = async (user) =>
    (await callTool(api, "things_retrieve", { id: 1 }, { headers: { authorization: `Bearer ${user}` } })).body.result;
  expect((await resultFor("admin")).structuredContent.price).toBe(5);
  expect(JSON.stringify(await resultFor("ann"))).not.toContain("price");
});

test("a computed field is not worked out for a refused caller, even to check a write", async () => {
  const viewer = computed(string({ permissions: [isAdmin] }), (_row, ctx) => ctx.user.id);
  const { nobody } = things({ viewer }, []);
  expect((await nobody("POST", "/things", { name: "a" })).body).toEqual({ id: 1, name: "a" });
});

test("an object that goes back to its default keeps what the caller may not write", async () => {
  const terms = nested(serializer({ note: string(), price }), { default: { note: "", price: 1 } });
  const { ann, admin, stored } = things({ terms }, [{ id: 1, name: "a", terms: { note: "n", price: 5 } }]);
  for (const [as, method, json, price] of [
    [ann, "PUT", { name: "a" }, 5],
    [ann, "PATCH", { terms: null }, 5],
    [admin, "PUT", { name: "a" }, 1],
  ]) {
    expect([(await as(method, "/things/1", json)).status, (await stored())[0].terms]).toEqual([
      200,
      { note: "", price },
    ]);
  }
});

test("hidden links and owned rows outlast a PUT, and locked ones can be sent back expanded", async () => {
  const { api, routes, ann } = things({}, priced);
  const rowsOf = (more) => memoryRepository({ rows: [{ id: 1, order: 1, ...more }] });
  const [secret, open, notes] = [rowsOf({ thing: 1 }), rowsOf({ thing: 1 }), rowsOf({})];
  const Order = serializer({
    secret: relatedMany(routes, { through: secret, from: "order", to: "thing", permissions: [isAdmin] }),
    open: relatedMany(routes, { through: open, from: "order", to: "thing", writePermissions: [isAdmin] }),
    notes: owned(serializer({ id }), { repository: notes, from: "order", permissions: [isAdmin] }),
  });
  resource(api, "/orders", { name: "orders", repository: rowsOf({}), serializer: Order, expand: ["open"] });
  for (const json of [{}, (await ann("GET", "/orders/1?expand=open")).body]) {
    expect((await ann("PUT", "/orders/1", json)).body).toEqual({ open: [1] });
  }
  for (const name of ["secret", "open", "notes"])
    expect((await ann("PATCH", "/orders/1", { [name]: [] })).status).toBe(403);
  expect(await Promise.all([secret, open, notes].map((rows) => rows.count(true)))).toEqual([1, 1, 1]);
});

test("a CSV has no column for a hidden field", async () => {
  const { ann, admin } = things({ price }, priced, {}, { renderers: (all) => [...all, csvRenderer()] });
  const csvFor = async (as) =>
    (await as("GET", "/things", undefined, { accept: "text/csv" })).body.trim().split("\r\n");
  expect([await csvFor(ann), await csvFor(admin)]).toEqual([
    ["id,name", "1,a"],
    ["id,name,price", "1,a,5"],
  ]);
});

test("OPTIONS offers no search by a field that the caller may not see", async () => {
  const options = { filters: { name: ["eq"], price: ["eq", "gte"] }, ordering: ["name", "price"], bodySearch: true };
  const { ann, admin } = things({ price }, priced, options, { middleware: [describeOptions()] });
  const offered = async (as) => (await as("OPTIONS", "/things/search")).body.actions.POST.body.properties;
  expect(Object.keys(await offered(admin))).toEqual(["name", "price", "price__gte", "ordering", "fields"]);
  expect(Object.keys(await offered(ann))).toEqual(["name", "ordering", "fields"]);
  expect(JSON.stringify(await offered(ann))).not.toContain("price");
});

test("CSV spreads an object into columns, though a related item in it has such a field", async () => {
  const { api, ann, routes } = things({ price }, priced, {}, { renderers: [csvRenderer()] });
  resource(api, "/boxes", {
    name: "boxes",
    repository: memoryRepository({ rows: [{ id: 1, thing: 1 }] }),
    serializer: serializer({ id, thing: related(routes, { expanded: true }) }),
    envelope: { item: "box" },
  });
  expect((await ann("GET", "/boxes/1")).body).toBe('box.id,box.thing\r\n1,"{""id"":1,""name"":""a""}"\r\n');
});

test("OPTIONS goes by the item at the path", async () => {
  const fields = { note: string({ optional: true, writePermissions: [isOwner("ownerId")] }) };
  const { ann, bob } = things(fields, [{ id: 1, name: "a", ownerId: "ann" }], {}, { middleware: [describeOptions()] });
  for (const method of ["PUT", "PATCH"]) {
    const offered = async (as) => Object.keys((await as("OPTIONS", "/things/1")).body.actions[method].body.properties);
    expect([method, await offered(ann), await offered(bob)]).toEqual([method, ["name", "note"], ["name"]]);
  }
});

test("an action's own handler is never given a field that the caller may not write", async () => {
  const handler = () => new Response("taken");
  const actions = { create: { handler }, update: { handler }, replace: { handler } };
  const { ann } = things({ price }, priced, { actions });
  for (const [method, path] of [
    ["POST", ""],
    ["PUT", "/1"],
    ["PATCH", "/1"],
    ["PATCH", "/9"],
  ]) {
    expect((await ann(method, `/things${path}`, { name: "b", price: 1 })).status).toBe(403);
  }
});

test("the app's own code writes any field", async () => {
  const { ann, stored } = things({ price }, priced, {
    actions: { update: { handler: (ctx, standard) => Object.assign(ctx.body, { price: 6 }) && standard() } },
    extra: (on) => ({ raise: on.item("POST", "/raise", {}, (_ctx, row, update) => update({ price: row.price + 1 })) }),
  });
  await ann("PATCH", "/things/1", { name: "b" });
  expect((await ann("POST", "/things/1/raise")).body).toEqual({ id: 1, name: "b" });
  expect(await stored()).toEqual([{ id: 1, name: "b", price: 7 }]);
});

describe.each([
  ["at once", isAdmin],
  ["later", isSlowAdmin],
])("on a plain route, with a permission that answers %s", (_, admins) => {
  const Thing = serializer({
    name: string(),
    price: integer({ default: 1, permissions: [admins] }),
    note: string({ optional: true, permissions: [anyOf(admins, isOwner("ownerId"))] }),
    margin: computed(integer({ permissions: [admins] }), (row) => row.price - 1),
  });
  const row = { name: "a", price: 5, note: "n", ownerId: "ann" };

  test("a response leaves the field out", async () => {
    const { api, ann, bob, admin } = callers();
    api.get("/one", { response: Thing }, () => row);
    api.get("/many", { response: Thing.many }, () => [row]);
    api.get("/list", listing({ response: Thing, ordering: ["price"] }), () => [row]);
    expect((await admin("GET", "/one")).body).toEqual({ name: "a", price: 5, note: "n", margin: 4 });
    expect((await ann("GET", "/many")).body).toEqual([{ name: "a", note: "n" }]);
    expect((await bob("GET", "/list")).body.results).toEqual([{ name: "a" }]);
    expect((await bob("GET", "/list?ordering=price")).status).toBe(403);
  });

  test("a body may not name it, and a PUT keeps it", async () => {
    const { api, ann, admin } = callers();
    api.post("/one", { body: Thing }, (ctx) => ctx.body);
    api.put("/one", { body: Thing }, (ctx) => Thing.replace(row, ctx.body));
    expect(refusal(await ann("POST", "/one", { name: "a", price: 1 }))).toEqual([403, "/price"]);
    expect(refusal(await ann("POST", "/one", { name: "a", note: "n" }))).toEqual([403, "/note"]);
    expect((await ann("POST", "/one", { name: "a" })).body).toEqual({ name: "a", price: 1 });
    expect((await ann("PUT", "/one", { name: "b" })).body).toEqual({ name: "b" });
    expect((await admin("PUT", "/one", { name: "b", note: "m" })).body).toEqual({ name: "b", price: 1, note: "m" });
  });
});

test("a permission that throws a refusal costs the field alone, and is asked once for a page", async () => {
  let asked = 0;
  const allows = () => {
    asked++;
    throw new HttpError(403);
  };
  const { ann } = things({ price: integer({ permissions: [{ allows }] }) }, [
    ...priced,
    { id: 2, name: "b", price: 1 },
  ]);
  expect([(await ann("GET", "/things")).body.results[1], asked]).toEqual([{ id: 2, name: "b" }, 1]);
});

test("with no request, a serializer shows no such field", () => {
  expect(serializer({ price }).representation["~standard"].validate({ price: 5 })).toEqual({ value: {} });
});

test("documents give the field as optional", () => {
  const { api } = things(serializer({ name: string(), price }, { title: "Thing" }), priced);
  const schemas = [];
  JSON.stringify(openApiDocument(api, { title: "T" }), (_, value) => {
    if (value?.properties?.price) schemas.push(value);
    return value;
  });
  expect(schemas.length).toBeGreaterThan(1);
  for (const { required = [] } of schemas) expect(required).not.toContain("price");
});

test("a declaration that would give the field away does not start", () => {
  const open = serializer({ id, price: integer() });
  expect(() => things({ price }, [], { listResponse: open })).toThrow("in one schema and not in another");
  expect(() => things({ price }, [], { body: open })).toThrow("in one schema and not in another");
  expect(() => things({ price }, [], { lookup: "price" })).toThrow("URLs or headers hold it");
  expect(() => serializer({ price: integer({ permissions: isAdmin }) })).toThrow("must be a list");
  expect(() => serializer({ price: integer({ permissions: [isOwner] }) })).toThrow("Call each function");
  expect(() => list(price)).toThrow("Give them to list()");
  const { api, routes } = things({ price }, []);
  const orders = {
    name: "orders",
    repository: memoryRepository(),
    serializer: serializer({ thing: related(routes, { by: "price" }) }),
  };
  expect(() => resource(api, "/orders", orders)).toThrow('do not show "price"');
});

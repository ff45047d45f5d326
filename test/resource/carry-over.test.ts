import { createApi, HttpError } from "restline";
import { apiKeyAuth, bearerAuth } from "restline/auth";
import { httpCache } from "restline/middleware";
import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { dateTime, integer, related, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { throttle } from "restline/throttle";
import { describe, expect, test, vi } from "vitest";
import { expectLogged } from "../support/console.ts";

const id = integer({ readOnly: true });
const Named = serializer({ id, name: string() });
const named = (api, name, options = {}, path = `/${name}`) =>
  resource(api, path, {
    name,
    repository: memoryRepository({ rows: [{ id: 1, name: "one" }] }),
    serializer: Named,
    ...options,
  });
const naming = (api, target, options = {}, path = "/posts") =>
  resource(api, path, {
    name: "posts",
    repository: memoryRepository({ rows: [{ id: 1, userId: 1 }] }),
    serializer: serializer({ id, user: related(target, { source: "userId" }) }),
    expand: ["user"],
    ...options,
  });
const refusing = () => {
  throw new HttpError(403);
};

describe.for([
  ["handler", { handler: refusing }],
  ["middleware", { middleware: [refusing] }],
])("a %s that another route passes by", ([part, own]) => {
  const acting = (kind, path) => ({ extra: (on) => ({ act: on[kind]("GET", path, {}, (_ctx, given) => given) }) });
  const Soft = serializer({ id, gone: dateTime({ nullable: true }) });
  const setUps = [
    ["retrieve", '"user" of "posts"', (api, actions) => naming(api, named(api, "users", { actions }))],
    ["list", '"user" of "posts"', (api, actions) => naming(api, named(api, "users", { actions, only: ["list"] }))],
    ["create", "POST users/bulk", (api, actions) => named(api, "users", { actions, bulkCreate: true })],
    ["create", "A PUT that creates in users", (api, actions) => named(api, "users", { actions, createByPut: true })],
    [
      "delete",
      "DELETE users by filter",
      (api, actions) => named(api, "users", { actions, bulkDelete: true, filters: ["name"] }),
    ],
    [
      "delete",
      'A write of "gone" in users',
      (api, actions) => named(api, "users", { actions, serializer: Soft, softDelete: "gone" }),
    ],
    ["retrieve", "GET users/card", (api, actions) => named(api, "users", { actions, ...acting("item", "/card") })],
    ["list", "GET users/all", (api, actions) => named(api, "users", { actions, ...acting("collection", "/all") })],
    [
      "retrieve",
      '"pets"',
      (api, actions) =>
        named(
          api,
          "pets",
          { parent: { resource: named(api, "users", { actions }), field: "id" } },
          "/users/:user/pets",
        ),
    ],
    // The bulk routes start from the policies of their models, and so do run their middleware.
  ].filter(([, who]) => part === "handler" || !/bulk|filter/.test(who));

  test.for(setUps)("is told of: %s, for %s", ([action, who, declare]) => {
    expectLogged(`${who} does not run the ${part} of users.${action}.`);
    declare(createApi(), { [action]: own });
  });

  test.for(setUps)("is not told of where it restricts nothing: %s, for %s", ([action, , declare]) => {
    const warn = vi.spyOn(console, "warn");
    declare(createApi(), { [action]: { ...own, restricts: false } });
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });
});

test("middleware that both routes have, and Restline's own, needs no warning", () => {
  const warn = vi.spyOn(console, "warn");
  const group = createApi().group("", { middleware: [refusing] });
  naming(group, named(group, "users", { middleware: [httpCache()] }));
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});

test("a resource that is declared later is told of at the first request", async () => {
  const api = createApi();
  naming(api, () => users);
  const users = named(api, "users", { actions: { retrieve: { handler: refusing } } });
  expectLogged("does not run the handler of users.retrieve");
  await testClient(api).get("/posts");
});

test.for([
  ["/posts", "/posts has no :org"],
  ["/teams/:org/posts", ":org may be another thing in /teams/:org/posts"],
])("a related scope that may read a parameter is told of at %s", ([path, fault]) => {
  const api = createApi();
  const scope = ({ params }) => ({ org: params.org });
  expectLogged(fault);
  naming(api, named(api, "users", { scope }, "/orgs/:org/users"), { scope: () => ({}) }, path);
});

test("a PUT that creates is charged to the throttles of create, and one that replaces is not", async () => {
  const api = createApi({ clientIp: () => "192.0.2.1" });
  named(api, "users", {
    createByPut: true,
    actions: { create: { throttles: [throttle({ name: "creates", rate: "2/day" })] } },
  });
  const client = testClient(api);
  const body = { name: "new" };
  await client.options("/users/5");
  expect((await client.post("/users", { body })).status).toBe(201);
  expect((await client.put("/users/5", { body })).status).toBe(201);
  const refused = await client.put("/users/6", { body });
  expect([refused.status, refused.headers.has("retry-after")]).toEqual([429, true]);
  expect((await client.put("/users/5", { body })).status).toBe(200);
  expect((await client.get("/users")).body.count).toBe(3);
});

test("a PUT that creates by a related field needs a row that the caller may see", async () => {
  const api = createApi();
  const repository = memoryRepository({ rows: [1, 2].map((id) => ({ id, name: `n${id}` })) });
  const users = named(api, "users", { repository, where: () => ({ field: "id", op: "eq", value: 1 }) });
  const profiles = memoryRepository();
  resource(api, "/profiles", {
    name: "profiles",
    repository: profiles,
    serializer: serializer({ user: related(users, { source: "userId", readOnly: true }), bio: string() }),
    lookup: "user",
    createByPut: true,
  });
  const put = (key) => testClient(api).put(`/profiles/${key}`, { body: { bio: "Hi" } });
  expect([(await put(2)).status, (await put(9)).status, (await put("x")).status]).toEqual([404, 404, 404]);
  expect((await put(1)).body).toEqual({ user: 1, bio: "Hi" });
  expect(await profiles.find({})).toEqual([{ id: 1, userId: 1, bio: "Hi" }]);
});

describe("a soft delete", () => {
  function open(options = {}) {
    const api = createApi({ authenticators: [bearerAuth({ verify: () => null })] });
    const repository = memoryRepository({ rows: [{ id: 1, name: "one", gone: null, at: "2020-01-01T00:00:00.000Z" }] });
    named(api, "users", {
      repository,
      serializer: serializer({ ...Named.fields, gone: dateTime({ nullable: true, optional: true }) }),
      softDelete: "gone",
      actions: { delete: { permissions: [userIs((user) => user.admin)] } },
      ...options,
    });
    const [user, admin] = [false, true].map((admin) => testClient(api).as({ id: 1, admin }));
    return { user, admin, row: async () => (await repository.find({}))[0] };
  }
  const body = { name: "two", gone: "2024-01-01T00:00:00Z" };

  test.for(["patch", "put"])("by %s passes the guards and hooks of delete", async (method) => {
    const hooks = [];
    const note = (name) => () => void hooks.push(name);
    const { user, admin, row } = open({ beforeDelete: note("before"), afterDelete: note("after") });
    expect((await user[method]("/users/1", { body })).status).toBe(403);
    expect((await user[method]("/users/1", { body: { ...body, gone: null } })).status).toBe(200);
    expect([(await row()).gone, hooks]).toEqual([null, []]);
    expect((await admin[method]("/users/1", { body })).status).toBe(200);
    expect([(await admin.get("/users/1")).status, hooks]).toEqual([404, ["before", "after"]]);
  });

  test.for(["/users/1", "/users?name=one"])("at %s sets modifiedField", async (path) => {
    const { admin, row } = open({ modifiedField: "at", bulkDelete: true, filters: ["name"] });
    await admin.delete(path);
    const { gone, at } = await row();
    expect([typeof gone, at]).toEqual(["string", gone]);
  });
});

test("an answer that shows what another route's credential opened is private, and varies by it", async () => {
  const api = createApi();
  const authenticators = [apiKeyAuth({ verify: (key) => (key === "k" ? { id: 1 } : null) })];
  const users = named(api, "users", { authenticators });
  naming(api, users, { middleware: [httpCache({ shared: true, maxAgeSeconds: 60 })] });
  naming(api, users, { name: "notes" }, "/notes");
  const get = async (path, headers) => {
    const answer = await testClient(api).get(path, { headers });
    return [answer.body.user, answer.headers.get("cache-control"), answer.headers.get("vary")?.toLowerCase()];
  };
  const key = { "x-api-key": "k" };
  expect(await get("/posts/1?expand=user", key)).toEqual([{ id: 1, name: "one" }, "private, max-age=60", "x-api-key"]);
  expect(await get("/posts/1", key)).toEqual([1, "private, max-age=60", "x-api-key"]);
  expect(await get("/posts/1?expand=user")).toEqual([null, "public, max-age=60", "x-api-key"]);
  expect(await get("/notes/1", key)).toEqual([1, "private", "x-api-key"]);
});

test("a where that only its own request can answer costs a create neither its 201 nor its Location", async () => {
  const api = createApi();
  named(api, "users", { where: ({ method, body }) => method === "POST" || body.name === "one" });
  const { status, headers } = await testClient(api).post("/users", { body: { name: "two" } });
  expect([status, headers.get("location")]).toEqual([201, "https://api.test/users/2"]);
});

test("checkWrites needs a where", () => {
  expect(() => named(createApi(), "users", { checkWrites: true })).toThrow('no "where" to check');
});

import { anyOf, isOwner, not, userIs } from "restline/permissions";
import { cursorPagination, memoryRepository, resource } from "restline/resource";
import { describe, expect, test } from "vitest";
import { Animal, fill, openApi, stores, Zoo } from "./zoo.ts";

const owned = ["ann", "bob", "ann", null].map((ownerId, at) => ({ name: "abcd"[at], ownerId }));
const rowByRow = { allowsObject: async ({ user }, zoo) => zoo.ownerId === user?.id };
const itemActions = [
  ["GET", ""],
  ["PUT", "", { name: "x" }],
  ["PATCH", "", { name: "x" }],
  ["DELETE", ""],
  ["POST", "/poke"],
];
const extra = (on) => ({
  poke: on.item("POST", "/poke", {}, (_ctx, _row, update) => update({ name: "x" })),
  total: on.collection("GET", "/total", {}, (_ctx, rows) => rows.count()),
});

describe.for(Object.keys(stores))("on %s", (store) => {
  async function setUp(options) {
    const tools = { ...openApi(), ...(await stores[store]()) };
    await fill(tools.zoos, owned);
    const base = { name: "zoos", repository: tools.zoos, serializer: Zoo, filters: ["id"], bulkDelete: true, extra };
    return { ...tools, routes: resource(tools.api, "/zoos", { ...base, ...options }) };
  }

  test.for([
    ["a scope", { scope: (ctx) => ({ ownerId: ctx.user.id }) }, 404],
    ["a condition", { where: (ctx) => ({ field: "ownerId", op: "eq", value: ctx.user.id }) }, 404],
    ["isOwner", { permissions: [isOwner("ownerId")] }, 403],
    [
      "anyOf",
      {
        permissions: [
          anyOf(
            userIs(({ id }) => id === "admin"),
            isOwner("ownerId"),
          ),
        ],
      },
      403,
    ],
    ["a permission with no where", { permissions: [rowByRow] }, 403],
    ["one inside not()", { permissions: [not(not(rowByRow))] }, 403],
  ])(
    "under %s other people's rows are in no list or count, and no action reaches them",
    async ([, options, status]) => {
      const { send, zoos } = await setUp(options);
      const asAnn = (method, path, json) => send(method, path, json, { as: "ann" });
      expect((await asAnn("GET", "/zoos?page_size=1&page=2")).body).toMatchObject({
        count: 2,
        next: null,
        results: [{ name: "c" }],
      });
      expect((await asAnn("GET", "/zoos?id=2")).body.count).toBe(0);
      expect((await asAnn("GET", "/zoos/total")).body).toBe(2);
      for (const [method, rest, json] of itemActions)
        expect((await asAnn(method, `/zoos/2${rest}`, json)).status).toBe(status);
      expect((await asAnn("DELETE", "/zoos?id__gt=0")).status).toBe(204);
      expect((await zoos.find({ orderBy: [{ field: "id" }] })).map(({ name }) => name)).toEqual(["b", "d"]);
    },
  );

  test("cursors walk only the rows that a permission with no where passes", async () => {
    const { send, names } = await setUp({ permissions: [rowByRow], pagination: cursorPagination({ size: 1 }) });
    expect(await names((await send("GET", "/zoos", undefined, { as: "ann" })).body.next, "ann")).toEqual(["c"]);
  });

  test("every write stays in the scope, whatever a hook says", async () => {
    const { send, names } = await setUp({
      scope: (ctx) => ({ ownerId: ctx.user.id }),
      beforeSave: (values) => ({ ...values, ownerId: "bob" }),
    });
    await send("POST", "/zoos", { name: "e" }, { as: "ann" });
    await send("PATCH", "/zoos/1", { name: "f" }, { as: "ann" });
    expect(await names("/zoos", "ann")).toEqual(["f", "c", "e"]);
  });

  test("a scope that gives undefined opens nothing", async () => {
    const { send, errors } = await setUp({ scope: (ctx) => ({ ownerId: ctx.user?.id }) });
    expect((await send("GET", "/zoos")).status).toBe(500);
    expect(errors[0].message).toContain("gave undefined");
  });

  test("a row that changes hands during a request is not written", async () => {
    const { send, zoos } = await setUp({
      permissions: [isOwner("ownerId")],
      beforeSave: (values) => zoos.update(true, { ownerId: "bob" }).then(() => values),
    });
    expect((await send("PATCH", "/zoos/1", { name: "x" }, { as: "ann" })).status).toBe(403);
    expect(await zoos.count({ field: "name", op: "eq", value: "x" })).toBe(0);
  });

  test.for([
    ["scope", { scope: (ctx) => ({ ownerId: ctx.user.id }), permissions: [userIs(() => true)] }],
    ["permissions", { permissions: [isOwner("ownerId")] }],
  ])(
    "a nested resource neither reaches nor moves another parent's rows, and keeps its parent's %s",
    async ([, options]) => {
      const { api, send, names, routes, animals } = await setUp(options);
      await fill(
        animals,
        [1, 2, 3].map((zooId) => ({ name: `of ${zooId}`, zooId })),
      );
      const base = {
        name: "animals",
        repository: animals,
        serializer: Animal,
        filters: ["zooId"],
        extra,
        createByPut: true,
      };
      resource(api, "/zoos/:zoo/animals", { ...base, parent: { resource: routes, field: "zooId" } });
      const asAnn = (method, path, json) => send(method, path, json, { as: "ann" });

      expect(await names("/zoos/1/animals", "ann")).toEqual(["of 1"]);
      expect(await names("/zoos/1/animals?zooId=3", "ann")).toEqual([]);
      for (const [method, rest, json] of itemActions) {
        expect((await asAnn(method, `/zoos/1/animals/3${rest}`, json)).status).toBe(method === "PUT" ? 409 : 404);
        expect((await asAnn(method, `/zoos/2/animals/2${rest}`, json)).status).toBe(404);
      }
      for (const zoo of [2, 99]) expect((await asAnn("POST", `/zoos/${zoo}/animals`, { name: "x" })).status).toBe(404);
      expect((await send("GET", "/zoos/1/animals")).status).toBe(404);

      const made = await asAnn("POST", "/zoos/1/animals", { name: "new", zooId: 3 });
      expect(made.headers.get("location")).toBe("https://api.test/zoos/1/animals/4");
      for (const method of ["PUT", "PATCH"]) {
        expect((await asAnn(method, "/zoos/1/animals/1", { name: "moved", zooId: 3 })).status).toBe(422);
        await asAnn(method, "/zoos/1/animals/1", { name: "kept", zooId: 1 });
      }
      const all = await animals.find({ orderBy: [{ field: "id" }] });
      expect(all.map(({ name, zooId }) => `${name}:${zooId}`)).toEqual(["kept:1", "of 2:2", "of 3:3", "new:1"]);
    },
  );
});

test("every ancestor in a path must be the right one", async () => {
  const { api, send } = openApi();
  const level = (name, path, parent) => {
    const repository = memoryRepository({ rows: [1, 2].map((id) => ({ id, name, up: id })) });
    return resource(api, path, {
      name,
      repository,
      serializer: Animal,
      parent: parent && { resource: parent, field: "up" },
    });
  };
  level("meals", "/zoos/:zoo/animals/:animal/meals", level("animals", "/zoos/:zoo/animals", level("zoos", "/zoos")));
  expect((await send("GET", "/zoos/1/animals/1/meals/1")).status).toBe(200);
  expect((await send("GET", "/zoos/2/animals/1/meals/1")).status).toBe(404);
});

test("a list too long to judge row by row fails, and says how to mend it", async () => {
  const { api, send, errors } = openApi();
  const repository = memoryRepository({ rows: Array.from({ length: 5001 }, (_, id) => ({ id, name: "a" })) });
  resource(api, "/zoos", { name: "zoos", repository, serializer: Zoo, permissions: [rowByRow] });
  expect((await send("GET", "/zoos")).status).toBe(500);
  expect(errors[0].message).toContain('Give it a "where"');
});

test("a parent's permissions see the parent's own parameter, and not the child's", async () => {
  const { api, send } = openApi();
  const users = resource(api, "/users", {
    name: "users",
    repository: memoryRepository({ rows: [1, 2].map((id) => ({ id, name: "user" })) }),
    serializer: Animal,
    permissions: [{ allows: ({ params, user }) => params.id === user.id }],
  });
  resource(api, "/users/:user/notes", {
    name: "notes",
    repository: memoryRepository({ rows: [{ id: 1, name: "secret", userId: 2 }] }),
    serializer: Animal,
    parent: { resource: users, field: "userId" },
  });
  expect((await send("GET", "/users/2/notes/1", undefined, { as: "1" })).status).toBe(404);
  expect((await send("GET", "/users/2/notes/1", undefined, { as: "2" })).status).toBe(200);
});

test("a bulk delete that extends its policies keeps those of delete", async () => {
  const { api, send } = openApi();
  const ran = [];
  resource(api, "/zoos", {
    name: "zoos",
    repository: memoryRepository(),
    serializer: Zoo,
    filters: ["id"],
    bulkDelete: true,
    actions: {
      delete: { permissions: [userIs(({ id }) => id === "admin")], middleware: [(_, next) => ran.push(1) && next()] },
      bulkDelete: { permissions: (inherited) => [...inherited, userIs(() => true)], middleware: [(_, next) => next()] },
    },
  });
  expect((await send("DELETE", "/zoos?id=1", undefined, { as: "ann" })).status).toBe(403);
  expect([(await send("DELETE", "/zoos?id=1", undefined, { as: "admin" })).status, ran]).toEqual([204, [1]]);
});

test("not() refuses a caller whom no object could save, also where there is no object", async () => {
  const { api, send } = openApi();
  const permissions = [
    not(
      anyOf(
        userIs(({ id }) => id === "banned"),
        isOwner("ownerId"),
      ),
    ),
  ];
  resource(api, "/zoos", { name: "zoos", repository: memoryRepository(), serializer: Zoo, permissions });
  expect((await send("POST", "/zoos", { name: "a" }, { as: "banned" })).status).toBe(403);
  expect((await send("POST", "/zoos", { name: "a" }, { as: "ann" })).status).toBe(201);
});

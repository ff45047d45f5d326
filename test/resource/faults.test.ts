import { env } from "cloudflare:workers";
import { memoryRepository, resource, sqlRepository } from "restline/resource";
import { expect, test } from "vitest";
import { call } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";
import { fill, openApi, stores, Zoo } from "./zoo.ts";

const plain = { name: "zoos", serializer: Zoo, filters: ["id"], bulkDelete: true };

test.for([
  ["GET", "/zoos"],
  ["POST", "/zoos", { name: "c", tags: ["x"] }],
  ["PUT", "/zoos/1", { name: "c" }],
  ["PATCH", "/zoos/1", { name: "c", age: 3 }],
  ["DELETE", "/zoos/1"],
  ["DELETE", "/zoos?id__gt=0"],
])(
  "when the database fails at any step of %s %s, the answer is a 503 and nothing is written",
  async ([method, path, json]) => {
    let left = Infinity;
    const failing = {
      prepare(sql) {
        if (left-- <= 0) throw new Error("D1_ERROR: Network connection lost.");
        return env.DB.prepare(sql);
      },
    };
    const { api, send, errors } = openApi();
    const { zoos } = await stores.D1(failing);
    resource(api, "/zoos", { ...plain, repository: zoos });
    await fill(zoos, [{ name: "a" }, { name: "b" }]);
    const table = async () => (await env.DB.prepare("SELECT * FROM zoos").all()).results;
    const before = await table();

    let steps = 0;
    for (; ; steps++) {
      left = steps;
      const { status, body } = await send(method, path, json);
      if (status < 300) break;
      expect([status, JSON.stringify(body).includes("D1"), await table()]).toEqual([503, false, before]);
    }
    expect(steps).toBeGreaterThan(0);
    expect(errors).toHaveLength(steps);
  },
);

test("a bulk delete that one row stands against deletes none", async () => {
  const { api, send, names } = openApi();
  const { zoos, animals } = await stores.D1();
  resource(api, "/zoos", { ...plain, repository: zoos });
  await fill(zoos, [{ name: "a" }, { name: "b" }]);
  await fill(animals, [{ zooId: 2 }]);
  expect((await send("DELETE", "/zoos?id__gt=0")).status).toBe(409);
  expect(await names("/zoos")).toEqual(["a", "b"]);
});

test("a bulk delete of too many rows is refused", async () => {
  const { api, send } = openApi();
  const repository = memoryRepository({ rows: Array.from({ length: 1001 }, (_, id) => ({ id })) });
  resource(api, "/zoos", { ...plain, repository });
  expect((await send("DELETE", "/zoos?id__gte=0")).body.code).toBe("too_many_items");
  expect(await repository.count(true)).toBe(1001);
});

test("a client that leaves in the middle of its body creates nothing", async () => {
  const { api } = openApi();
  const repository = memoryRepository();
  resource(api, "/zoos", { ...plain, repository });
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(new TextEncoder().encode('{"name":"a"}')),
    pull: (controller) => controller.error(new Error("gone")),
  });
  const { status } = await call(api, "/zoos", { body, headers: { "content-type": "application/json" } });
  expect([status, await repository.count(true)]).toEqual([400, 0]);
});

test("a request that hangs in the database holds up no other", async () => {
  const { api, send } = openApi();
  const inner = memoryRepository({ rows: [{ id: 1, name: "a" }] });
  const { promise: released, resolve: release } = Promise.withResolvers();
  const update = async (where, changes) =>
    inner.update(changes.name === "slow" ? await released.then(() => where) : where, changes);
  resource(api, "/zoos", { ...plain, repository: { ...inner, update } });
  const slow = send("PATCH", "/zoos/1", { name: "slow" });
  expect((await send("PATCH", "/zoos/1", { age: 4 })).status).toBe(200);
  release();
  expect((await slow).body).toMatchObject({ name: "slow", age: 4 });
});

test("a missing binding, a missing column and a row that cannot be compared are each named to onError", async () => {
  expectLogged("fits no column");
  await stores.D1();
  const inexact = { ...memoryRepository({ rows: [{ id: 1, name: "a" }] }), update: async () => [] };
  const onZoos = (database) => sqlRepository({ database, table: "zoos", columns: { id: "integer", name: "text" } });
  for (const [repository, method, path, message] of [
    [onZoos(() => undefined), "DELETE", "/zoos/1", 'The database of "zoos" is missing'],
    [onZoos(env.DB), "POST", "/zoos", 'no field "age"'],
    [inexact, "PATCH", "/zoos/1", 'Set "revisionField"'],
  ]) {
    const { api, send, errors } = openApi();
    resource(api, "/zoos", { ...plain, repository });
    expect((await send(method, path, { name: "b" })).status).toBe(500);
    expect(errors[0].message).toContain(message);
  }
});

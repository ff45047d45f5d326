import { HttpError } from "restline";
import { createClient } from "restline/client";
import { formatInUrl, idempotency, memoryIdempotencyStore } from "restline/middleware";
import { resource } from "restline/resource";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { fill, openApi, stores, Zoo } from "./zoo.ts";

const named = (name) => ({ field: "name", op: "eq", value: name });
const kinds = { ...stores, "five methods": async () => ({ zoos: { ...(await stores.memory()).zoos } }) };

describe.for(Object.keys(kinds))("on %s", (store) => {
  async function setUp(optionsFor, apiOptions?) {
    const tools = { ...openApi(apiOptions), ...(await kinds[store]()) };
    await fill(
      tools.zoos,
      ["a", "b", "c"].map((name) => ({ name, age: 0, open: true, tags: ["x"] })),
    );
    const base = { name: "zoos", repository: tools.zoos, serializer: Zoo, filters: ["id", "name"], bulkDelete: true };
    resource(tools.api, "/zoos", { ...base, ...optionsFor(tools.zoos) });
    return tools;
  }

  test("of 20 extra actions that judged one row, one writes, and those that read nothing all do", async () => {
    const extra = (on) => ({
      close: on.item("POST", "/close", {}, (_, zoo, update) => {
        if (!zoo.open) throw new HttpError(409);
        return update({ open: false });
      }),
      age: on.item("POST", "/age", {}, (_ctx, _zoo, update) => update((zoo) => ({ age: zoo.age + 1 }))),
    });
    const { send } = await setUp(() => ({ extra }));
    const statuses = async (path) =>
      (await Promise.all(Array.from({ length: 20 }, () => send("POST", path)))).map(({ status }) => status).sort();
    expect(await statuses("/zoos/1/close")).toEqual([200, ...Array(19).fill(409)]);
    expect(await statuses("/zoos/1/age")).toEqual(Array(20).fill(200));
    expect((await send("GET", "/zoos/1")).body.age).toBe(20);
  });

  test("a bulk delete judges a row again that changed after its hook, and then deletes none", async () => {
    const { send, names } = await setUp((zoos) => ({
      async beforeDelete({ name, age, tags }) {
        if (age || !tags.length) throw new HttpError(409);
        if (name === "c") await zoos.update(named("a"), { age: 1 });
      },
    }));
    expect([(await send("DELETE", "/zoos?id__gt=0")).status, await names("/zoos")]).toEqual([409, ["a", "b", "c"]]);
    expect([(await send("DELETE", "/zoos?id__gt=1")).status, await names("/zoos")]).toEqual([204, ["a"]]);
  });

  test("each afterDelete of a bulk delete runs, though some throw", async () => {
    const { send, errors } = await setUp(() => ({ afterDelete: ({ name }) => Promise.reject(new Error(name)) }));
    expect((await send("DELETE", "/zoos?id__gt=0")).status).toBe(500);
    expect(errors.map(({ message }) => message).sort()).toEqual(["a", "b", "c"]);
  });

  test("the tag of a deleted item is stale for one that is made in its place", async () => {
    const { send, zoos } = await setUp(() => ({ revisionField: "revision", createByPut: true }));
    const etag = (await send("PUT", "/zoos/9", { name: "first" })).headers.get("etag");
    const write = async () => (await send("PUT", "/zoos/9", { name: "x" }, { "if-match": etag })).status;
    await send("DELETE", "/zoos/9");
    await send("PUT", "/zoos/9", { name: "first" });
    expect(await write()).toBe(412);
    // As another isolate would make it.
    await zoos.update(named("first"), { revision: 1, tags: ["other"] });
    expect(await write()).toBe(412);
  });

  test("a bulk delete takes no parameter that would have no effect", async () => {
    const query = z.object({ id__gt: z.string().optional(), q: z.string().optional(), kind: z.string().optional() });
    const adapters = versionAdapters({
      v1: { query, upQuery: ({ q, id__gt }) => ({ ...(q && { name: q }), ...(id__gt && { id__gt }) }) },
    });
    const versions = { versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }) };
    const { api, send, names } = await setUp(() => ({ adapters }), versions);
    for (const path of ["/zoos?id__gt=0&format=pdf", "/v1/zoos?id__gt=0&kind=x", "/v1/zoos?id__gt=0&other=x"]) {
      expect((await send("DELETE", path)).status).toBe(400);
    }
    const client = createClient({ baseUrl: "https://api.test", fetch: api.fetch });
    await client.delete("/zoos", { query: { name: "a", id__in: [] } }).catch(() => {});
    expect((await send("DELETE", "/v1/zoos?id__gt=0&q=b")).status).toBe(204);
    expect(await names("/zoos")).toEqual(["a", "c"]);
  });

  test("a bulk delete takes ?format= where that chooses the renderer", async () => {
    const { send } = await setUp(() => ({}), { middleware: [formatInUrl()] });
    expect((await send("DELETE", "/zoos?id=1&format=json")).status).toBe(204);
  });
});

describe("with idempotency", () => {
  async function setUp(options, wrap = (zoos) => zoos) {
    const { api, send } = openApi();
    const { zoos } = await stores.memory();
    const middleware = [idempotency({ store: memoryIdempotencyStore() })];
    resource(api, "/zoos", { name: "zoos", repository: wrap(zoos), serializer: Zoo, middleware, ...options });
    return { zoos, retry: (method, path, json) => send(method, path, json, { "idempotency-key": "k" }) };
  }
  const fail = () => Promise.reject(new Error("The reply was lost."));
  const unnamed = { beforeSave: () => ({ name: crypto.randomUUID() }) };

  test.for([
    ["an afterSave that throws", { ...unnamed, afterSave: fail }],
    ["a reply that is lost", unnamed, (zoos) => ({ ...zoos, insert: (values) => zoos.insert(values).then(fail) })],
  ])("%s leaves the key taken", async ([, options, wrap]) => {
    const { zoos, retry } = await setUp(options, wrap);
    expect((await retry("POST", "/zoos", { name: "a" })).status).toBe(500);
    expect((await retry("POST", "/zoos", { name: "a" })).body.code).toBe("idempotency_outcome_unknown");
    expect(await zoos.count(true)).toBe(1);
  });

  test("a failure before any write frees the key", async () => {
    let calls = 0;
    const { retry } = await setUp({ beforeSave: (values) => (calls++ ? values : fail()) });
    expect((await retry("POST", "/zoos", { name: "a" })).status).toBe(500);
    expect((await retry("POST", "/zoos", { name: "a" })).status).toBe(201);
  });

  test("a write conflict runs again", async () => {
    let isBusy = true;
    const { zoos, retry } = await setUp({
      beforeSave: async (values, _, { age }) =>
        isBusy ? (await zoos.update(true, { age: age + 1 })) && values : values,
    });
    await fill(zoos, [{ name: "a", age: 0 }]);
    expect((await retry("PATCH", "/zoos/1", { name: "b" })).body.code).toBe("write_conflict");
    isBusy = false;
    expect((await retry("PATCH", "/zoos/1", { name: "b" })).status).toBe(200);
  });
});

import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { memoryRepository, resource } from "restline/resource";
import { serializer, string, uuid } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { fill, openApi, pointers, stores, Zoo } from "./zoo.ts";

const zod = {
  name: z.string(),
  age: z.int().optional(),
  address: z.object({ street: z.string(), zip: z.string().optional() }),
};
const ark = { name: "string", "age?": "number.integer", address: { street: "string", "zip?": "string" } };
const valibot = {
  name: v.string(),
  age: v.optional(v.number()),
  address: v.object({ street: v.string(), zip: v.optional(v.string()) }),
};
const libraries = {
  Zod: { body: z.object(zod), response: z.object({ id: z.int(), ...zod }) },
  ArkType: { body: type(ark), response: type({ id: "number.integer", ...ark }) },
  Valibot: {
    body: toStandardJsonSchema(v.object(valibot)),
    response: toStandardJsonSchema(v.object({ id: v.number(), ...valibot })),
  },
};

describe.for(Object.keys(libraries))("with %s", (library) => {
  test("a resource creates, patches, replaces and filters, and no undeclared key goes in or out", async () => {
    const { api, send, names } = openApi();
    const { zoos } = await stores.D1();
    resource(api, "/zoos", { name: "zoos", repository: zoos, ...libraries[library], filters: ["age"] });
    const address = { street: "Main", zip: "1" };
    const made = await send("POST", "/zoos", { id: 9, pin: "1", name: "a", age: 3, address });
    expect(made.body).toEqual({ id: 1, name: "a", age: 3, address });
    expect(await names("/zoos?age__lt=4")).toEqual(["a"]);

    const patch = JSON.parse('{"id":null,"pin":"2","age":null,"address":{"zip":null,"__proto__":{"x":1}}}');
    expect((await send("PATCH", "/zoos/1", patch)).body).toEqual({ id: 1, name: "a", address: { street: "Main" } });
    expect(pointers(await send("PATCH", "/zoos/1", { name: null }))).toEqual(["/name"]);
    await send("PATCH", "/zoos/1", { age: 5 });
    expect((await send("PUT", "/zoos/1", { name: "b", address })).body).toEqual({ id: 1, name: "b", address });
    expect([(await zoos.find({}))[0].pin, {}.x]).toEqual([null, undefined]);
  });
});

test("a PATCH applies a transform only to what it sends, or goes by a schema of its own", async () => {
  const { api, send } = openApi();
  const response = z.object({ name: z.string(), age: z.int() });
  const options = () => ({ repository: memoryRepository({ rows: [{ id: 1, name: "a!", age: 1 }] }), response });
  resource(api, "/a", {
    name: "a",
    ...options(),
    body: response.extend({ name: z.string().transform((name) => `${name}!`) }),
  });
  resource(api, "/b", { name: "b", ...options(), body: response, patch: z.object({ age: z.int().optional() }) });
  expect((await send("PATCH", "/a/1", { age: 2 })).body).toEqual({ name: "a!", age: 2 });
  expect((await send("PATCH", "/b/1", { name: "x", age: 2 })).body).toEqual({ name: "a!", age: 2 });
});

test("a schema that cannot describe itself is refused at start-up", () => {
  const options = { name: "zoos", repository: memoryRepository(), serializer: v.object(valibot) };
  expect(() => resource(openApi().api, "/zoos", options)).toThrow("toStandardJsonSchema");
});

test("version adapters reach items, lists, patches, queries and errors", async () => {
  const { api, send } = openApi({ versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }) });
  const adapters = versionAdapters({
    v1: { renamed: { title: "name", place: "city" } },
    v2: {
      up: ({ closed, ...zoo }) => (closed === undefined ? zoo : { ...zoo, open: !closed }),
      down: ({ open, ...zoo }) => ({ ...zoo, closed: !open }),
    },
  });
  const { zoos } = await stores.memory();
  await fill(zoos, [
    { name: "b", town: "Oslo" },
    { name: "c", town: "Rome" },
  ]);
  resource(api, "/zoos", {
    name: "zoos",
    repository: zoos,
    serializer: Zoo,
    adapters,
    filters: ["city"],
    ordering: ["name"],
  });

  const made = await send("POST", "/v1/zoos", { title: "a", place: "Oslo", closed: true });
  expect(made.body).toEqual({ id: 3, title: "a", place: "Oslo", age: null, closed: true });
  expect(made.headers.get("location")).toBe("https://api.test/v1/zoos/3");
  expect((await send("PATCH", "/v1/zoos/3", { age: 2 }, { "if-match": made.headers.get("etag") })).body).toEqual({
    ...made.body,
    age: 2,
  });
  expect((await send("GET", "/v3/zoos/3")).body).toEqual({ id: 3, name: "a", city: "Oslo", age: 2, open: false });
  expect((await send("GET", "/v1/zoos?place=Oslo&ordering=title&fields=title,closed")).body).toMatchObject({
    count: 2,
    results: [
      { title: "a", closed: true },
      { title: "b", closed: false },
    ],
  });
  expect((await send("GET", "/v1/zoos?ordering=name")).status).toBe(400);
  expect(pointers(await send("PATCH", "/v1/zoos/3", { title: "" }))).toEqual(["/title"]);
  expect(pointers(await send("PATCH", "/v1/zoos/3", { title: "b" }))).toEqual(["/title"]);
});

test("no PUT or PATCH changes an item's key, though a client may choose it", async () => {
  const { api, send } = openApi();
  const Note = serializer({ id: uuid({ default: () => crypto.randomUUID() }), name: string() });
  resource(api, "/notes", { name: "notes", repository: memoryRepository(), serializer: Note });
  const { id } = (await send("POST", "/notes", { name: "a" })).body;
  expect((await send("PUT", `/notes/${id}`, { name: "b" })).body).toEqual({ id, name: "b" });
  expect((await send("PATCH", `/notes/${id}`, { id: crypto.randomUUID() })).status).toBe(422);
  expect((await send("PATCH", `/notes/${id}`, { id })).body).toEqual({ id, name: "b" });
});

test("a PUT keeps a field that is in the body and not in the response", async () => {
  const { api, send } = openApi();
  const repository = memoryRepository({ rows: [{ id: 1, name: "a", age: 1, pin: "1" }] });
  const response = z.object({ name: z.string(), age: z.int().optional() });
  resource(api, "/zoos", { name: "zoos", repository, body: response.extend({ pin: z.string().optional() }), response });
  await send("PUT", "/zoos/1", { name: "b" });
  expect(await repository.find({})).toEqual([{ id: 1, name: "b", age: null, pin: "1" }]);
});

test("?fields= goes by the version's own names when an adapter rewrites the query", async () => {
  const { api, send } = openApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const adapters = versionAdapters({
    v1: { renamed: { title: "name" }, upQuery: ({ q, ...rest }) => ({ ...rest, search: q }) },
  });
  const repository = memoryRepository({ rows: ["a", "b"].map((name, id) => ({ id, name })) });
  resource(api, "/zoos", { name: "zoos", repository, serializer: Zoo, adapters, search: ["name"] });
  expect((await send("GET", "/v1/zoos?q=b&fields=title")).body.results).toEqual([{ title: "b" }]);
  expect((await send("GET", "/v1/zoos/1?fields=title")).body).toEqual({ title: "b" });
  expect(pointers(await send("GET", "/v1/zoos?fields=name"))).toEqual(["/fields"]);
});

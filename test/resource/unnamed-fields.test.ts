// Fields with permissions that a request does not name itself: an adapter adds them, or a form leaves their box out.

import { formParser } from "restline/parsers";
import { isOwner, userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { boolean, integer, list, nested, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";
import { openApi, pointers } from "./zoo.ts";

const isAdmin = userIs((user) => user.id === "admin");
const isSlowAdmin = userIs(async (user) => user.id === "admin");
const id = integer({ readOnly: true });
const refusal = (answer) => [answer.status, ...pointers(answer)];

function world(fields, rows, { adapters: given = {}, ...options } = {}) {
  const { api, send } = openApi({
    versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }),
    parsers: (all) => [...all, formParser()],
  });
  const Thing = serializer({ id, name: string(), ...fields });
  const [adapters, repository] = [versionAdapters(given), memoryRepository({ rows })];
  resource(api, "/things", { name: "things", repository, serializer: Thing, adapters, ...options });
  for (const method of ["POST", "PUT"]) api.on(method, "/plain", { adapters, body: Thing }, ({ body }) => body);
  const form = (as, method, path, text) =>
    read(api, path, { method, body: new URLSearchParams(text), headers: { authorization: `Bearer ${as}` } });
  const ann = (method, path, json) => send(method, path, json, { as: "ann" });
  return { ann, form, last: async () => (await repository.find({})).at(-1) };
}

describe("a field that an adapter's up adds", () => {
  const cost = integer({ permissions: [isAdmin] });

  test.for([
    { v2: { up: (body) => ({ ...body, cost: 5 }) } },
    { v1: { up: async (body) => ({ ...body, price: 5 }) }, v2: { renamed: { price: "cost" } } },
    { v1: { renamed: { title: "label" } }, v2: { up: (body) => ({ cost: 5, ...body }) } },
  ])("is stored in a new item (%#)", async (adapters) => {
    const fields = { cost, label: string({ optional: true }) };
    const { ann, last } = world(fields, [], { adapters, bulkCreate: true, createByPut: true });
    const requests = [
      ["POST", "/v1/things", { name: "a" }],
      ["PUT", "/v1/things/7", { name: "b" }],
      ["POST", "/v1/things/bulk", [{ name: "c" }]],
    ];
    for (const request of requests) {
      expect((await ann(...request)).status).toBe(201);
      expect((await last()).cost).toBe(5);
    }
    expect((await ann("POST", "/v1/plain", { name: "a" })).status).toBe(200);
    expect((await ann("PUT", "/v1/plain", { name: "a" })).status).toBe(403);
    expect(refusal(await ann("POST", "/v3/things", { name: "a", cost: 5 }))).toEqual([403, "/cost"]);
  });

  test.for([
    ({ price, ...rest }) => ({ ...rest, cost: price ?? 0 }),
    ({ price, ...rest }) => ({ ...rest, cost: Number(price.toFixed()) }),
    (body) => ({ ...body, cost: body.price > 5 ? 1 : 0 }),
  ])("is the caller's where the body decides it (%#)", async (up) => {
    const { ann, last } = world({ cost }, [], { adapters: { v1: { up } } });
    for (const path of ["/v1/things", "/v1/plain"]) {
      expect(refusal(await ann("POST", path, { name: "a", price: 9 }))).toEqual([403, "/cost"]);
    }
    expect(await last()).toBeUndefined();
  });

  test("is stored in the new items of a list", async () => {
    const lines = list(nested(serializer({ sku: string(), cost })), { key: "sku" });
    const up = (body) => ({ ...body, lines: body.lines?.map((line) => ({ cost: 5, ...line })) });
    const { ann, last } = world({ lines }, [], { adapters: { v1: { up } } });
    expect((await ann("POST", "/v1/things", { name: "a", lines: [{ sku: "x" }] })).status).toBe(201);
    expect((await ann("PATCH", "/v1/things/1", { lines: [{ sku: "x" }, { sku: "y" }] })).status).toBe(200);
    expect((await last()).lines).toEqual(["x", "y"].map((sku) => ({ sku, cost: 5 })));
    const named = { name: "a", lines: [{ sku: "x" }, { sku: "z", cost: 1 }] };
    expect(refusal(await ann("POST", "/v1/things", named))).toEqual([403, "/lines/1/cost"]);
    expect(refusal(await ann("PUT", "/v1/things/1", named))).toEqual([403, "/lines/1/cost"]);
  });

  test("is no list with permissions that the caller sends empty", async () => {
    const lines = list(nested(serializer({ id, cost })), { optional: true, writePermissions: [isAdmin] });
    const { ann } = world({ lines }, [], { adapters: { v1: { up: (body) => body } } });
    expect(refusal(await ann("POST", "/v1/things", { name: "a", lines: [] }))).toEqual([403, "/lines"]);
  });
});

describe("a box with permissions that a form leaves out", () => {
  test.for([
    ["permissions", isAdmin],
    ["writePermissions", isSlowAdmin],
  ])("is false for a caller who may write it, and left alone for another (%s)", async ([option, admins]) => {
    const open = boolean({ default: true, [option]: [admins] });
    const fields = { open, gate: nested(serializer({ side: string(), open }), { optional: true }) };
    const adapters = { v1: { renamed: { isOpen: "open" } } };
    for (const version of ["v1", "v3"]) {
      const { form, last } = world(fields, [], { adapters });
      const after = async (as, method, path) => {
        const { status } = await form(as, method, `/${version}${path}`, "name=a&gate.side=north");
        const { open, gate } = await last();
        return [status, open, gate.open];
      };
      expect(await after("admin", "POST", "/things")).toEqual([201, false, false]);
      expect(await after("ann", "PUT", "/things/1")).toEqual([200, false, false]);
      expect(await after("ann", "POST", "/things")).toEqual([201, true, true]);
      expect(await after("ann", "PUT", "/things/2")).toEqual([200, true, true]);
      expect(await after("admin", "PATCH", "/things/2")).toEqual([200, true, true]);
      expect(await after("admin", "PUT", "/things/2")).toEqual([200, false, false]);
      const plain = async (as, method) =>
        (await form(as, method, `/${version}/plain`, "name=a")).body[version === "v1" ? "isOpen" : "open"];
      expect([await plain("admin", "POST"), await plain("admin", "PUT")]).toEqual([false, false]);
      expect([await plain("ann", "POST"), await plain("ann", "PUT")]).toEqual([true, undefined]);
    }
  });

  test("needs no default, and passes its validator", async () => {
    const validate = async (open, { url }) => (!open && url.search ? "Tick it." : undefined);
    const { form } = world({ open: boolean({ writePermissions: [isAdmin], validate }) }, []);
    for (const path of ["/v3/things", "/v3/plain"]) {
      expect((await form("admin", "POST", path, "name=a")).body.open).toBe(false);
      expect(refusal(await form("admin", "POST", `${path}?strict=1`, "name=a"))).toEqual([422, "/open"]);
    }
  });

  test("goes by the stored item and by middleware, inside an envelope", async () => {
    const isLetIn = { allows: ({ state }) => state.isLetIn };
    const letIn = (ctx, next) => {
      ctx.state.isLetIn = true;
      ctx.body.name += "!";
      return next();
    };
    const open = boolean({ writePermissions: [isLetIn, isOwner("ownerId")] });
    const rows = [{ id: 1, name: "a", ownerId: "ann", open: true }];
    const { form, last } = world({ open }, rows, { envelope: { item: "thing" }, middleware: [letIn] });
    await form("bob", "PUT", "/v3/things/1", "thing.name=b");
    expect(await last()).toMatchObject({ name: "b!", open: true });
    await form("ann", "PUT", "/v3/things/1", "thing.name=c");
    expect(await last()).toMatchObject({ name: "c!", open: false });
  });
});

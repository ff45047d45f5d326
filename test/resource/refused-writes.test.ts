import { HttpError } from "restline";
import { isOwner, userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { dateTime, integer, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { expectLogged } from "../support/console.ts";
import { openApi, pointers } from "./zoo.ts";

const isAdmin = userIs((user) => user.id === "admin");
const id = integer({ readOnly: true });
const refusal = (answer) => [answer.status, ...pointers(answer)];

function world() {
  const { api, send } = openApi();
  const as = (user) => (method, path, json?) => send(method, path, json, { as: user });
  const tags = resource(api, "/tags", {
    name: "tags",
    repository: memoryRepository({
      rows: ["red", "red", "blue", "blue", "green"].map((name, at) => ({ id: at + 1, name })),
    }),
    serializer: serializer({ id, name: string() }),
  });
  const declare = (row, options) => {
    const repository = memoryRepository({ rows: [{ id: 1, ...row }] });
    resource(api, "/things", { name: "things", repository, ...options });
    return () => repository.find({});
  };
  return { tags, declare, ann: as("ann"), admin: as("admin") };
}

describe("a writable revisionField or modifiedField", () => {
  const [AT, OTHER] = ["2026-01-01T00:00:00.000Z", "2020-01-01T00:00:00.000Z"];
  const schemas = {
    serializer: serializer({
      id,
      name: string(),
      revision: integer({ optional: true }),
      at: dateTime({ optional: true }),
    }),
    zod: z.object({ name: z.string(), revision: z.int().optional(), at: z.iso.datetime().optional() }),
  };
  const stamped = (options) => {
    const { declare, ann } = world();
    const stamps = { revisionField: "revision", modifiedField: "at", bulkCreate: true };
    return { ann, stored: declare({ name: "a", revision: 3, at: AT }, { ...stamps, ...options }) };
  };

  test.for(Object.keys(schemas))("of %s is refused unless it is sent back", async (kind) => {
    const { ann, stored } = stamped({ serializer: schemas[kind] });
    for (const [field, value] of Object.entries({ revision: 9, at: OTHER })) {
      const body = { name: "b", [field]: value };
      for (const method of ["PUT", "PATCH"]) {
        expect(refusal(await ann(method, "/things/1", body))).toEqual([422, `/${field}`]);
      }
      expect(refusal(await ann("POST", "/things", body))).toEqual([422, `/${field}`]);
      expect(refusal(await ann("POST", "/things/bulk", [{ name: "c" }, body]))).toEqual([422, `/1/${field}`]);
    }
    expect(await stored()).toEqual([{ id: 1, name: "a", revision: 3, at: AT }]);
    const revisionAfter = async (...request) => (await ann(...request)).body.revision;
    expect(await revisionAfter("PUT", "/things/1", { name: "b", revision: 3, at: AT })).toBe(4);
    expect(await revisionAfter("PUT", "/things/1", { name: "c" })).toBe(5);
    expect(await revisionAfter("PATCH", "/things/1", { revision: 6 })).toBe(6);
    expect(await revisionAfter("POST", "/things", { name: "d", revision: 0 })).toBe(1);
  });

  test("is left to a beforeSave that has its own answer", async () => {
    const beforeSave = (values, _ctx, current) => {
      if (values.revision !== current.revision) throw new HttpError(409);
    };
    const { ann } = stamped({ serializer: schemas.serializer, beforeSave });
    expect((await ann("PATCH", "/things/1", { revision: 2 })).status).toBe(409);
    expect((await ann("PATCH", "/things/1", { revision: 3 })).status).toBe(200);
  });

  test("that every new item must bring is told at start-up, and is stored as it is sent", async () => {
    expectLogged('requires "at" of its clients');
    const { ann, stored } = stamped({ serializer: serializer({ name: string(), at: dateTime() }), createByPut: true });
    const body = { name: "b", at: OTHER };
    expect((await ann("POST", "/things", body)).body).toEqual(body);
    await ann("POST", "/things/bulk", [body]);
    await ann("PUT", "/things/9", body);
    expect((await stored()).map(({ at }) => at)).toEqual([AT, OTHER, OTHER, OTHER]);
    expect(refusal(await ann("PUT", "/things/1", body))).toEqual([422, "/at"]);
    expect((await ann("PUT", "/things/9", { ...body, name: "c" })).body.at > AT).toBe(true);
  });
});

describe("a list that the caller may not write", () => {
  test.for([false, true])("can be sent back expanded (always: %s), and not changed", async (expanded) => {
    const { declare, tags, ann } = world();
    const Line = serializer({
      id,
      note: string({ optional: true }),
      total: integer({ readOnly: true }),
      tag: related(tags, { source: "tagId", expanded }),
    });
    const rows = [{ id: 1, thingId: 1, note: "n", total: 7, tagId: 5 }];
    const lines = owned(Line, { repository: memoryRepository({ rows }), from: "thingId", writePermissions: [isAdmin] });
    declare({ name: "a" }, { serializer: serializer({ id, name: string(), lines }), expand: ["lines.tag"] });
    const { body: shown } = await ann("GET", "/things/1?expand=lines.tag");
    expect(shown.lines[0].tag).toEqual({ id: 5, name: "green" });
    const line = { id: 1, note: "n", tag: 5 };
    for (const method of ["PUT", "PATCH"]) {
      const write = (lines) => ann(method, "/things/1", { name: method, lines });
      expect((await write(shown.lines)).body.name).toBe(method);
      expect((await write([line])).status).toBe(200);
      for (const changed of [{ tag: { id: 1, name: "green" } }, { note: undefined }, { id: undefined }]) {
        expect(refusal(await write([{ ...line, ...changed }]))).toEqual([403, "/lines"]);
      }
      expect(refusal(await write([]))).toEqual([403, "/lines"]);
    }
  });
});

describe("a relation that the caller may not write", () => {
  const NAMES = ["red", "blue", "green", "none"];

  test.for(["permissions", "writePermissions"])("by %s is the same 403, whatever is named", async (option) => {
    const { declare, tags, ann, admin } = world();
    const guard = { by: "name", optional: true, [option]: [isAdmin] };
    const through = memoryRepository({ rows: [{ id: 1, thingId: 1, tagId: 1 }] });
    const Thing = serializer({
      id,
      tag: related(tags, { source: "tagId", ...guard }),
      tags: relatedMany(tags, { through, from: "thingId", to: "tagId", ...guard }),
      open: related(tags, { source: "openId", optional: true }),
    });
    declare({ tagId: 1 }, { serializer: Thing, bulkCreate: true });
    const changed = option === "permissions" ? NAMES : NAMES.slice(1);
    for (const [field, wrap] of Object.entries({ tag: (name) => name, tags: (name) => [name] })) {
      for (const [method, path] of [
        ["PATCH", "/things/1"],
        ["PUT", "/things/1"],
        ["POST", "/things"],
      ]) {
        const answers = await Promise.all(changed.map((name) => ann(method, path, { [field]: wrap(name) })));
        expect(refusal(answers[0])).toEqual([403, `/${field}`]);
        expect(new Set(answers.map(({ body }) => JSON.stringify(body))).size).toBe(1);
      }
    }
    expect(refusal(await ann("POST", "/things/bulk", [{}, { tag: "none" }]))).toEqual([403, "/1/tag"]);
    const beside = async (tag) => refusal(await ann("PATCH", "/things/1", { tag, open: 99 }));
    expect(await beside("blue")).toEqual([403, "/tag"]);
    expect(await beside("red")).toEqual(option === "permissions" ? [403, "/tag"] : [422, "/open"]);
    expect((await admin("PATCH", "/things/1", { tag: "red" })).status).toBe(200);
    expect(refusal(await admin("PATCH", "/things/1", { tag: "blue" }))).toEqual([422, "/tag"]);
  });

  test("in one owned row does not settle a name in another", async () => {
    const { declare, tags, ann } = world();
    const tag = related(tags, { source: "tagId", by: "name", optional: true, permissions: [isOwner("ownerId")] });
    const rows = [
      { id: 1, thingId: 1, ownerId: "ann", tagId: 5 },
      { id: 2, thingId: 1, ownerId: "bob", tagId: 1 },
    ];
    const lines = owned(serializer({ id, tag }), { repository: memoryRepository({ rows }), from: "thingId" });
    declare({}, { serializer: serializer({ id, lines }) });
    const write = async (...lines) => refusal(await ann("PATCH", "/things/1", { lines }));
    for (const name of ["red", "blue"]) {
      expect(await write({ id: 1, tag: name }, { id: 2 })).toEqual([422, "/lines/0/tag"]);
    }
    for (const name of NAMES) expect(await write({ id: 1 }, { id: 2, tag: name })).toEqual([403, "/lines/1/tag"]);
  });
});

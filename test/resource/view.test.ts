import { formParser } from "restline/parsers";
import { cursorPagination, listing, memoryRepository, resource } from "restline/resource";
import {
  bigInteger,
  boolean,
  choice,
  dateTime,
  decimal,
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
import { z } from "zod";
import { read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";
import { openApi, pointers } from "./zoo.ts";

const id = integer({ readOnly: true });
const refusal = (answer) => [answer.status, ...pointers(answer)];
const without =
  (name) =>
  ({ [name]: _, ...rest }) =>
    rest;

/** An api with two versions and a resource of tags, of which "secret" is hidden from all. */
function world(tagOptions = {}) {
  const tools = openApi({
    versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }),
    parsers: (all) => [...all, formParser()],
  });
  const tags = resource(tools.api, "/tags", {
    name: "tags",
    repository: memoryRepository({
      rows: ["red", "secret", "blue", "green"].map((name, at) => ({ id: at + 1, name })),
    }),
    serializer: serializer({ id, name: string() }),
    where: () => ({ field: "name", op: "ne", value: "secret" }),
    ...tagOptions,
  });
  const declare = (row, { v1, ...options }) => {
    const repository = memoryRepository({ rows: [{ id: 1, ...row }] });
    resource(tools.api, "/things", {
      name: "things",
      repository,
      ...options,
      ...(v1 && { adapters: versionAdapters({ v1 }) }),
    });
    return async () => without("id")((await repository.find({}))[0]);
  };
  const inVersion =
    (version) =>
    (method, json?, rest = "/1") =>
      tools.send(method, `/${version}/things${rest}`, json);
  return { ...tools, tags, declare, v1: inVersion("v1"), v2: inVersion("v2") };
}

describe("what a version does not show stays", () => {
  const visibility = string({ default: "public" });

  test.for(["private", null])("a field with a default, stored as %s", async (held) => {
    for (const up of [undefined, (body) => ({ ...body, visibility: "public" })]) {
      const { declare, v1 } = world();
      const options = {
        serializer: serializer({ title: string(), visibility }),
        v1: { down: without("visibility"), up },
      };
      const stored = declare({ title: "a", visibility: held }, options);
      expect((await v1("PUT", { title: "b" })).status).toBe(200);
      expect((await stored()).title).toBe("b");
      expect((await stored()).visibility ?? "public").toBe(held ?? "public");
    }
  });

  test("a member of an object that goes back to its default", async () => {
    const { declare, v1 } = world();
    const meta = nested(serializer({ note: string(), visibility }), { default: { note: "", visibility: "public" } });
    const down = (thing) => ({ meta: without("visibility")(thing.meta) });
    const stored = declare(
      { meta: { note: "n", visibility: "private" } },
      { serializer: serializer({ meta }), v1: { down } },
    );
    await v1("PUT", {});
    expect(await stored()).toEqual({ meta: { note: "", visibility: "private" } });
  });

  test("rules and hooks see the stored value, and not the one that `up` makes up", async () => {
    const { declare, v1 } = world();
    const seen = [];
    const Thing = serializer(
      { price: integer(), floor: integer() },
      { validate: ({ price, floor }) => (price < floor ? "Too low." : undefined) },
    );
    const adapter = { down: without("floor"), up: (body) => ({ ...body, floor: 0 }) };
    declare(
      { price: 9, floor: 5 },
      { serializer: Thing, v1: adapter, beforeSave: (values) => seen.push(values) && values },
    );
    expect([(await v1("PUT", { price: 4 })).status, (await v1("PATCH", { price: 4 })).status]).toEqual([422, 422]);
    await v1("PUT", { price: 6 });
    expect(seen).toEqual([{ price: 6, floor: 5 }]);
  });

  describe.each(["owned rows", "a list with ids", "a list with a key", "a list with neither"])("in %s", (kind) => {
    const rows = [
      { id: 1, sku: "fee", quantity: 1, discount: 0 },
      { id: 2, sku: "a", quantity: 1, discount: 30 },
      { id: 3, sku: "b", quantity: 1, discount: 10 },
    ];
    function setUp(adapter) {
      const tools = world();
      const hasIds = kind === "owned rows" || kind === "a list with ids";
      const fields = { sku: string(), quantity: integer(), discount: integer({ default: 0 }) };
      const Line = serializer(hasIds ? { id: integer({ readOnly: true, optional: true }), ...fields } : fields);
      const repository = memoryRepository({ rows: rows.map((row) => ({ ...row, thing: 1 })) });
      const isOwned = kind === "owned rows";
      const lines = isOwned
        ? owned(Line, { repository, from: "thing", optional: true })
        : list(nested(Line), { optional: true, key: kind === "a list with a key" ? "sku" : undefined });
      tools.declare(isOwned ? {} : { lines: hasIds ? rows : rows.map(without("id")) }, {
        serializer: serializer({ lines }),
        v1: adapter,
      });
      const stored = async () =>
        (await tools.v2("GET")).body.lines.map((line) => `${line.sku} ${line.quantity} ${line.discount}`);
      return { ...tools, stored };
    }
    const noDiscount = ({ lines }) => ({ lines: lines.map(without("discount")) });
    const noFee = ({ lines }) => ({ lines: lines.filter(({ sku }) => sku !== "fee") });
    const zero = ({ lines }) => ({ lines: lines?.map((line) => ({ ...line, discount: 0 })) });

    test.for([
      ["drops a member", { down: noDiscount }],
      ["drops a member and fills it in", { down: noDiscount, up: zero }],
      ["drops the ids too", { down: (thing) => ({ lines: noDiscount(thing).lines.map(without("id")) }) }],
      ["leaves an item out", { down: noFee }],
      ["does both", { down: (thing) => noFee(noDiscount(thing)), up: zero }],
    ])("where an adapter %s", async ([, adapter]) => {
      for (const method of ["PUT", "PATCH"]) {
        const { v1, stored } = setUp(adapter);
        const lines = (await v1("GET")).body.lines.map((line) => (line.sku === "a" ? { ...line, quantity: 5 } : line));
        expect([(await v1(method, { lines })).status, await stored()]).toEqual([200, ["fee 1 0", "a 5 30", "b 1 10"]]);
      }
    });

    test.for([
      ["PUT", {}],
      ["PATCH", { lines: [] }],
      ["PATCH", { lines: null }],
    ])("a %s of %j empties only what was shown", async ([method, json]) => {
      const { v1, stored } = setUp({ down: noFee });
      expect([(await v1(method, json)).status, await stored()]).toEqual([200, ["fee 1 0"]]);
    });

    test("an item that was not shown cannot be changed by naming it", async () => {
      const { v1, stored } = setUp({ down: noFee });
      await v1("PATCH", { lines: [{ id: 1, sku: "fee", quantity: 9 }] });
      expect(await stored()).toContain("fee 1 0");
    });
  });

  test("the rest of a list of which a version shows the first", async () => {
    const { declare, v1 } = world();
    const adapter = { down: ({ authors }) => ({ author: authors[0] }), up: ({ author }) => ({ authors: [author] }) };
    const stored = declare(
      { authors: ["a", "b"] },
      { serializer: serializer({ authors: list(string()) }), v1: adapter },
    );
    await v1("PUT", { author: "c" });
    expect(await stored()).toEqual({ authors: ["c", "b"] });
  });

  test("a list whose shown part cannot be traced is not written", async () => {
    const { declare, v1 } = world();
    const down = ({ authors }) => ({ authors: [authors.join(" and ")] });
    const stored = declare(
      { authors: ["a", "b"] },
      { serializer: serializer({ authors: list(string()) }), v1: { down } },
    );
    expect((await v1("PUT", { authors: ["a and b"] })).status).toBe(200);
    expect(refusal(await v1("PUT", { authors: ["c"] }))).toEqual([422, "/authors"]);
    expect(await stored()).toEqual({ authors: ["a", "b"] });
  });
});

describe("links that the caller was not shown stay", () => {
  function setUp(options) {
    const tools = world();
    const through = memoryRepository({ rows: [1, 2, 4].map((tag) => ({ id: tag, thing: 1, tag })) });
    const links = relatedMany(tools.tags, { through, from: "thing", to: "tag" });
    const stored = tools.declare({ main: 2 }, options(links, tools.tags));
    return { ...tools, stored, linked: async () => (await through.find({})).map(({ tag }) => tag).sort() };
  }

  test("where the body has another name for them", async () => {
    const { v2, linked } = setUp((links) => ({
      body: serializer({ tagIds: links }),
      response: serializer({ tags: links }),
    }));
    expect([(await v2("PATCH", { tagIds: [3] })).body, await linked()]).toEqual([{ tags: [3] }, [2, 3]]);
  });

  test("where an adapter leaves one out too", async () => {
    const down = ({ tags }) => ({ tags: tags.filter((tag) => tag !== 4) });
    const { v1, linked } = setUp((tags) => ({ serializer: serializer({ tags }), v1: { down } }));
    await v1("PUT", { tags: [3] });
    expect(await linked()).toEqual([2, 3, 4]);
  });

  test("where a single one comes back as null under another name", async () => {
    const { v2, stored } = setUp((_, tags) => ({
      body: serializer({ mainId: related(tags, { source: "main", nullable: true }), note: string() }),
      response: serializer({ main: related(tags) }),
    }));
    await v2("PUT", { mainId: null, note: "n" });
    expect(await stored()).toEqual({ main: 2, note: "n" });
  });
});

describe("a list with no key", () => {
  const Member = serializer({
    role: string(),
    name: string(),
    level: integer({ default: 1 }),
    verified: boolean({ readOnly: true, default: false }),
    pin: string({ writeOnly: true, optional: true }),
  });
  const ann = { role: "editor", name: "Ann", level: 1, verified: true, pin: "1" };
  const bob = { role: "editor", name: "Bob", level: 1 };

  test.for([
    ["another name", [bob], 422, [ann]],
    ["another name and a pin", [{ ...bob, pin: "2" }], 422, [ann]],
    ["another name, with its read-only values", [{ ...bob, verified: true }], 200, [{ ...ann, name: "Bob" }]],
    ["another number", [{ role: "editor", name: "Ann", level: 2 }], 200, [{ ...ann, level: 2 }]],
    ["one more", [bob, { role: "editor", name: "Ann" }], 200, [bob, ann]],
    ["none", [], 200, []],
  ])("is told so, and takes %s only where that is clear", async ([, members, status, expected]) => {
    expectLogged('The objects in "members" of "things" have no key');
    const { declare, v2 } = world();
    const stored = declare({ members: [ann] }, { serializer: serializer({ members: list(nested(Member)) }) });
    expect([(await v2("PUT", { members })).status, await stored()]).toEqual([status, { members: expected }]);
  });

  test("goes by a key once it has one", async () => {
    const Marked = z.object({
      role: z.string(),
      name: z.string().meta({ "x-key": true }),
      level: z.int(),
      verified: z.boolean().optional().meta({ readOnly: true }),
    });
    for (const schema of [
      serializer({ members: list(nested(Member), { key: "name" }) }),
      z.object({ members: z.array(Marked) }),
    ]) {
      const { declare, v2 } = world();
      const stored = declare({ members: [ann] }, { serializer: schema });
      await v2("PUT", { members: [{ ...bob, name: "Ann", role: "owner" }] });
      expect(await stored()).toEqual({ members: [{ ...ann, role: "owner" }] });
      await v2("PUT", { members: [bob] });
      expect(await stored()).toEqual({ members: [bob] });
    }
    expect(() => list(nested(Member), { key: "pin" })).toThrow("cannot be the key");
  });

  test("is edited freely where the client sends all that it holds", async () => {
    const { declare, v2 } = world();
    const members = list(nested(serializer({ role: string(), name: string(), level: integer() })));
    const stored = declare({ members: [{ ...bob, name: "Ann" }] }, { serializer: serializer({ members }) });
    await v2("PUT", { members: [bob] });
    expect(await stored()).toEqual({ members: [bob] });
  });
});

describe("a rule sees one form of a value", () => {
  test("whatever the database gives", async () => {
    const { declare, v2 } = world();
    const seen = [];
    const fields = {
      a: dateTime(),
      b: dateTime(),
      big: bigInteger(),
      sum: decimal(),
      on: boolean(),
      size: integer({ default: 3 }),
    };
    const validate = (value) => {
      seen.push(without("id")(value));
      return value.b < value.a ? "Too early." : undefined;
    };
    const row = {
      a: new Date("2026-02-01T00:00Z"),
      b: new Date("2026-03-01T00:00Z"),
      big: 5,
      sum: 1.5,
      on: 1,
      size: null,
    };
    declare(row, { serializer: serializer(fields, { validate }) });
    const b = "2026-01-01T00:00:00Z";
    expect((await v2("PATCH", { b })).status).toBe(422);
    await v2("POST", { a: "2026-02-01T00:00:00Z", b, big: "5", sum: "1.5", on: true }, "");
    expect(seen[0]).toEqual(seen[1]);
  });

  test("whatever the method, where a relation goes by a name", async () => {
    const { declare, v2, tags } = world();
    const seen = [];
    const through = memoryRepository({ rows: [{ id: 1, thing: 1, tag: 3 }] });
    const fields = {
      note: string(),
      main: related(tags, { by: "name", source: "mainId" }),
      tags: relatedMany(tags, { by: "name", through, from: "thing", to: "tag" }),
    };
    declare(
      { note: "a", mainId: 1 },
      { serializer: serializer(fields, { validate: ({ mainId, tags }) => void seen.push([mainId, [...tags]]) }) },
    );
    const body = { note: "b", main: "red", tags: ["blue"] };
    await v2("POST", body, "");
    await v2("PUT", body);
    await v2("PATCH", body);
    await v2("PATCH", { note: "c" });
    expect(seen).toEqual(Array(4).fill(["red", ["blue"]]));
  });

  test.for([undefined, "name"])("where a related item is hidden, and so sent back as null (by: %s)", async (by) => {
    const { declare, v2, tags } = world();
    const validate = ({ from, to }) => (from === to ? "Must differ." : undefined);
    const fields = { from: related(tags, { by, nullable: true }), to: related(tags, { by, nullable: true }) };
    const stored = declare({ from: 2, to: null }, { serializer: serializer(fields, { validate }), createByPut: true });
    const none = { from: null, to: null };
    for (const method of ["PUT", "PATCH"]) expect((await v2(method, none)).status).toBe(200);
    expect([(await v2("PUT", none, "/9")).status, (await v2("POST", none, "")).status]).toEqual([422, 422]);
    expect(await stored()).toEqual({ from: 2, to: null });
  });

  test("before an action's own handler, which may never call the standard one", async () => {
    const { declare, v2, tags } = world();
    const validate = ({ from, to }) => (from === to ? "Must differ." : undefined);
    const actions = { replace: { handler: () => new Response("taken") } };
    declare(
      { from: 1, to: 3 },
      { serializer: serializer({ from: related(tags), to: related(tags) }, { validate }), actions },
    );
    for (const path of ["/1", "/9"]) expect((await v2("PUT", { from: 1, to: 1 }, path)).status).toBe(422);
  });

  test("whatever the spelling of a key", async () => {
    const { declare, v2, tags } = world();
    const validate = ({ from, to }) => (from === to ? "Must differ." : undefined);
    declare({ from: 1, to: 3 }, { serializer: serializer({ from: related(tags), to: related(tags) }, { validate }) });
    for (const to of [1, "1", { id: 1 }]) {
      expect([(await v2("POST", { from: 1, to }, "")).status, (await v2("PATCH", { to })).status]).toEqual([422, 422]);
    }
  });

  test("and `minItems` holds for rows and links that are left out", async () => {
    const { declare, v2, tags } = world();
    const repository = memoryRepository({ rows: [{ id: 1, thing: 1 }] });
    const through = memoryRepository({ rows: [{ id: 1, thing: 1, tag: 1 }] });
    const lines = owned(serializer({ id }), { repository, from: "thing", minItems: 1, optional: true });
    declare(
      {},
      {
        serializer: serializer({ lines, tags: relatedMany(tags, { through, from: "thing", to: "tag", minItems: 1 }) }),
      },
    );
    expect((await v2("PUT", { tags: [3] })).body).toEqual({ lines: [{ id: 1 }], tags: [3] });
    expect(refusal(await v2("PATCH", { lines: null }))).toEqual([422, "/lines"]);
    expect(refusal(await v2("PUT", {}))).toEqual([422, "/tags"]);
  });
});

describe("a value that would be dropped is refused", () => {
  test("in a field of the scope, though a create overrides it", async () => {
    const { declare, v2 } = world();
    const Thing = serializer({ name: string(), team: string({ default: "none" }) });
    const stored = declare({ name: "a", team: "x" }, { serializer: Thing, scope: () => ({ team: "x" }) });
    for (const method of ["PUT", "PATCH"]) {
      expect(refusal(await v2(method, { name: "c", team: "y" }))).toEqual([422, "/team"]);
      for (const team of ["x", undefined]) expect((await v2(method, { name: "b", team })).status).toBe(200);
    }
    expect([await stored(), (await v2("POST", { name: "c", team: "y" }, "")).body.team]).toEqual([
      { name: "b", team: "x" },
      "x",
    ]);
  });

  test("in the address of a PUT that may create", async () => {
    const { declare, v2 } = world();
    declare({ slug: "old" }, { serializer: serializer({ slug: string() }), lookup: "slug", createByPut: true });
    for (const path of ["/old", "/free"])
      expect(refusal(await v2("PUT", { slug: "new" }, path))).toEqual([422, "/slug"]);
    expect((await v2("PUT", { slug: "free" }, "/free")).status).toBe(201);
    expect((await v2("PATCH", { slug: "new" }, "/old")).body.slug).toBe("new");
  });

  test("in the owner or the position of an owned row", async () => {
    const { declare, v2 } = world();
    const repository = memoryRepository({ rows: [1, 2].map((id) => ({ id, thing: 1, at: id - 1 })) });
    const lines = owned(serializer({ id, thing: integer(), at: integer() }), {
      repository,
      from: "thing",
      position: "at",
    });
    declare({}, { serializer: serializer({ lines }) });
    const [first, second] = (await v2("GET")).body.lines;
    expect(refusal(await v2("PATCH", { lines: [{ ...first, thing: 2 }] }))).toEqual([422, "/lines/0/thing"]);
    expect(refusal(await v2("PATCH", { lines: [{ ...first, at: 1 }] }))).toEqual([422, "/lines/0/at"]);
    expect((await v2("PATCH", { lines: [second, first] })).body.lines.map(({ id }) => id)).toEqual([2, 1]);
  });

  const city = string({ optional: true });
  const renamed = { town: "city", "stops.town": "stops.city" };
  const Zoo = serializer({ city, stops: list(nested(serializer({ city })), { optional: true }) });

  test("under another version's name, with this one's", async () => {
    const { declare, v1, v2, api } = world();
    const stored = declare({ city: "Oslo" }, { serializer: Zoo, v1: { renamed } });
    for (const [method, rest] of [["PUT"], ["PATCH"], ["POST", ""]]) {
      expect((await v1(method, { city: "Rome" }, rest)).body.detail).toContain('no "city". Send it as "town"');
      expect((await v2(method, { town: "Rome" }, rest)).body.detail).toContain('no "town". Send it as "city"');
      expect(refusal(await v1(method, { stops: [{ city: "Rome" }] }, rest))).toEqual([422, "/stops/0/town"]);
    }
    expect((await read(api, "/v2/things/1", { method: "PUT", body: new URLSearchParams("town=Rome") })).status).toBe(
      422,
    );
    expect(await stored()).toEqual({ city: "Oslo" });
    expect((await v1("PUT", { town: "Rome", city: "Rome", unknown: 1 })).status).toBe(200);
  });

  test("under a name that only another version's schema has", async () => {
    const { api, send } = world();
    const adapters = versionAdapters({ v1: { body: z.object({ old: z.string().optional() }), up: () => ({}) } });
    api.post("/zoos", { adapters, body: Zoo }, () => ({}));
    expect(refusal(await send("POST", "/v1/zoos", { city: "Oslo" }))).toEqual([422, "/city"]);
    expect(refusal(await send("POST", "/v2/zoos", { old: "Oslo" }))).toEqual([422, "/old"]);
  });

  test("in a query", async () => {
    const { declare, v1, v2 } = world();
    declare(
      { city: "Oslo" },
      { serializer: Zoo, v1: { renamed }, filters: ["city"], bodySearch: true, bulkDelete: true },
    );
    for (const [answer, name] of [
      [await v1("GET", undefined, "?city=Rome"), "town"],
      [await v1("GET", undefined, "?city__contains=R"), "town__contains"],
      [await v2("GET", undefined, "?town=Rome"), "city"],
    ]) {
      expect([answer.status, answer.body.detail]).toEqual([400, expect.stringContaining(`Send it as "${name}"`)]);
    }
    expect((await v1("POST", { city: "Rome" }, "/search")).body.detail).toContain('"town"');
  });
});

describe("in an older version", () => {
  test("each row and link that is left expands to its own item", async () => {
    const { declare, v1, tags } = world();
    const repository = memoryRepository({ rows: [1, 3].map((tag, at) => ({ id: at + 1, thing: 1, tag })) });
    const through = memoryRepository({ rows: [1, 3].map((tag) => ({ id: tag, thing: 1, tag })) });
    const Thing = serializer({
      lines: owned(serializer({ id, tag: related(tags) }), { repository, from: "thing" }),
      tags: relatedMany(tags, { through, from: "thing", to: "tag" }),
    });
    const down = ({ lines, tags }) => ({ lines: lines.slice(1), tags: tags.slice(1) });
    declare({}, { serializer: Thing, expand: ["lines.tag", "tags"], v1: { down } });
    const blue = { id: 3, name: "blue" };
    expect((await v1("GET", undefined, "/1?expand=lines.tag,tags")).body).toEqual({
      lines: [{ id: 2, tag: blue }],
      tags: [blue],
    });
  });

  test("an expanded item can be sent back, though its `by` field is renamed", async () => {
    const { declare, v1, tags } = world({ adapters: versionAdapters({ v1: { renamed: { label: "name" } } }) });
    declare({ tag: 1 }, { serializer: serializer({ tag: related(tags, { by: "name" }) }), expand: ["tag"] });
    const { body } = await v1("GET", undefined, "/1?expand=tag");
    expect([body.tag.label, (await v1("PUT", body)).body]).toEqual(["red", { tag: "red" }]);
  });

  test("an adapter's own schemas may have related fields", async () => {
    const { declare, v1, tags } = world();
    const tag = related(tags, { source: "tagId" });
    const Old = serializer({ tag });
    const stored = declare(
      { tagId: 1, note: "n" },
      { serializer: serializer({ tag, note: string({ optional: true }) }), v1: { body: Old, response: Old } },
    );
    expect([(await v1("PUT", { tag: 3 })).body, (await v1("PATCH", { tag: 4 })).body]).toEqual([
      { tag: 3 },
      { tag: 4 },
    ]);
    expect(refusal(await v1("POST", { tag: 2 }, ""))).toEqual([422, "/tag"]);
    expect(await stored()).toEqual({ tagId: 4, note: "n" });
  });

  test("a listing() takes its route's upQuery", async () => {
    const { api, send } = world();
    const adapters = versionAdapters({ v1: { upQuery: ({ town, ...rest }) => ({ ...rest, city: town }) } });
    const rows = ["Oslo", "Rome"].map((city, id) => ({ id, city }));
    api.get(
      "/all",
      { ...listing({ response: serializer({ city: string() }), filters: ["city"] }), adapters },
      () => rows,
    );
    expect((await send("GET", "/v1/all?town=Rome")).body.results).toEqual([{ city: "Rome" }]);
  });
});

test.for(["ordering", "defaultOrdering"])("a cursor on a field that the list hides is told of, in %s", (option) => {
  expectLogged(`The cursors of "things" hold "price", which its items hide. Take it out of "${option}"`);
  const schemas = { serializer: serializer({ id, price: integer() }), listResponse: serializer({ id }) };
  world().declare({}, { ...schemas, [option]: ["price"], pagination: cursorPagination() });
});

test.for([
  ['string() has no option "max"', () => string({ max: 2 })],
  ['integer() has no option "maxLength"', () => integer({ maxLength: 2 })],
  ['list() has no option "max"', () => list(string(), { max: 2 })],
  ['choice() has no option "pattern"', () => choice(["a"], { pattern: /a/ })],
  ['dateTime() has no option "places"', () => dateTime({ places: 2 })],
])("an option of another kind of field is told of: %s", ([text, declare]) => {
  expectLogged(text);
  expect(declare()).toBeDefined();
});

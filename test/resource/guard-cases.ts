import { HttpError } from "restline";
import { relatedMany } from "restline/serializer";
import { expect, test } from "vitest";
import { order } from "./relation-cases.ts";

const pointers = ({ status, body }) => [status, body.errors?.map(({ pointer }) => pointer)];

/** That every way to write a relation passes its guards, on every database. `open(options)` gives a fresh `shop`. */
export function guardCases(open) {
  const byState = {
    scope: undefined,
    where: ({ state }) => (state.owner ? { field: "owner", op: "eq", value: state.owner } : true),
    beforeSave: (values, { user }) => ({ ...values, owner: user.id }),
  };
  const setOwner = (ctx, next) => {
    ctx.state.owner = ctx.user.id;
    return next();
  };

  test("the guards of a related row see what the route's middleware has set", async () => {
    const { ann, stored } = await open({ people: byState, orders: { middleware: [setOwner], createByPut: true } });
    const theirs = order("x", { person: 3 });
    expect(pointers(await ann.post("/orders?expand=person", { body: theirs }))).toEqual([422, ["/person"]]);
    expect(pointers(await ann.put("/orders/9", { body: theirs }))).toEqual([422, ["/person"]]);
    expect(pointers(await ann.post("/orders/bulk", { body: [order("a"), theirs] }))).toEqual([422, ["/1/person"]]);
    expect(await stored()).toEqual([[], [], []]);
    expect((await ann.post("/orders?expand=person", { body: order("x") })).body.person.name).toBe("Amy");
    expect(pointers(await ann.put("/orders/1", { body: theirs }))).toEqual([422, ["/person"]]);
    const parts = [{ name: "a", maker: 3 }];
    expect(pointers(await ann.patch("/orders/1", { body: { parts } }))).toEqual([422, ["/parts/0/maker"]]);
  });

  test("an action's handler is given keys that are checked, though it never calls standard()", async () => {
    const handler = ({ body }) => Response.json([body.personId, body.labels]);
    const { ann } = await open({ orders: { bulkCreate: false, actions: { create: { handler } } } });
    expect((await ann.post("/orders", { body: order("x", { person: "2", labels: ["blue"] }) })).body).toEqual([2, [2]]);
    expect((await ann.post("/orders", { body: order("x", { person: 3 }) })).status).toBe(422);
  });

  const changing = {
    extra: (on) => ({
      change: on.item("POST", "/change", {}, async (ctx, _item, update) => update(await ctx.data())),
      addBlue: on.item("POST", "/blue", {}, (_ctx, _item, update) =>
        update((row) => ({ labels: [...row.labels, "blue"] })),
      ),
    }),
  };

  test.for([
    [{ labels: [3] }, "/labels/0"],
    [{ labels: ["red", "green"] }, "/labels/1"],
    [{ labels: ["1"] }, "/labels/0"],
    [{ personId: 3 }, "/person"],
    [{ person: 3 }, "/person"],
    [{ parts: [{ name: "z", makerId: 3 }] }, "/parts/0/maker"],
  ])("update(%j) is refused as a PATCH would be", async ([body, pointer]) => {
    const { ann, stored } = await open({ orders: changing });
    await ann.post("/orders", { body: order("one") });
    const before = await stored();
    expect(pointers(await ann.post("/orders/1/change", { body }))).toEqual([422, [pointer]]);
    expect(await stored()).toEqual(before);
  });

  test("update() takes names and keys, and keeps the links that the caller cannot see", async () => {
    const { ann, bob } = await open({ orders: changing });
    await ann.post("/orders", { body: order("one") });
    const change = async (client, body) => (await client.post("/orders/1/change", { body })).body;
    expect(await change(ann, { labels: ["blue"], person: 1 })).toMatchObject({ labels: ["blue"], person: 1 });
    expect(await change(ann, { labels: [1], personId: 2 })).toMatchObject({ labels: ["red"], person: 2 });
    expect(await change(bob, { labels: ["green"], personId: 2 })).toMatchObject({ labels: ["green"], person: null });
    expect((await ann.post("/orders/1/blue")).body).toMatchObject({ labels: ["red", "blue"], person: 2 });
    expect((await bob.get("/orders/1")).body.labels).toEqual(["green"]);
  });

  test("update() keeps hidden links where bodies have another name for them", async () => {
    const body = ({ rows, later }) => {
      const links = { through: rows.links, from: "orderId", to: "labelId" };
      return { orders: { labelIds: relatedMany(later.labels, { ...links, optional: true }) } };
    };
    const { ann, bob } = await open({ fields: body, orders: changing });
    await ann.post("/orders", { body: order("one") });
    await bob.post("/orders/1/change", { body: { labelIds: [3] } });
    expect((await ann.get("/orders/1")).body.labels).toEqual(["red"]);
    expect((await bob.get("/orders/1")).body.labels).toEqual(["green"]);
  });

  test("a name that several rows have is refused, unless it is sent back", async () => {
    const { ann } = await open();
    const { body: made } = await ann.post("/orders", { body: order("one") });
    await ann.post("/labels", { body: { slug: "red" } });
    const { status, body } = await ann.post("/orders", { body: order("two") });
    expect([status, body.errors]).toMatchObject([422, [{ pointer: "/labels/0", code: "ambiguous" }]]);
    const kept = await ann.put("/orders/1?expand=labels", { body: { ...made, title: "new" } });
    expect(kept.body.labels).toEqual([{ id: 1, slug: "red" }]);
  });

  test.for([
    ["refuses one", ({ params }) => params.id !== "2"],
    ["allows only one", ({ params }) => params.id.startsWith("1")],
    [
      "throws for one",
      ({ params }) => {
        if (params.id === "2") throw new HttpError(403);
        return true;
      },
    ],
  ])("a permission of retrieve that %s by its path holds for related rows", async ([, allows]) => {
    const { ann, rows } = await open({ people: { actions: { retrieve: { permissions: [{ allows }] } } } });
    await rows.orders.insert({ title: "old", personId: 2 });
    expect(pointers(await ann.post("/orders", { body: order("x") }))).toEqual([422, ["/person"]]);
    await ann.post("/orders", { body: order("x", { person: 1 }) });
    const people = async (query) => (await ann.get(`/orders?${query}`)).body.results.map(({ person }) => person);
    expect(await people("expand=person")).toEqual([null, { id: 1, name: "Zed", boss: null }]);
    expect(await people("person__name=Amy")).toEqual([]);
  });

  test("owned rows and links follow a key that beforeSave changes", async () => {
    const beforeSave = (values, _ctx, current) => (current ? { ...values, id: current.id + 10 } : values);
    const { ann } = await open({ orders: { beforeSave } });
    const { body: made } = await ann.post("/orders", { body: order("one") });
    expect((await ann.patch("/orders/1", { body: { title: "two" } })).body).toEqual({ ...made, id: 11, title: "two" });
    const parts = [made.parts[1], { name: "c" }];
    const { body } = await ann.patch("/orders/11", { body: { parts, labels: ["red", "blue"] } });
    expect([body.id, body.labels, body.parts.map(({ id }) => id)]).toEqual([21, ["red", "blue"], [2, 3]]);
    expect((await ann.get("/orders/21")).body).toEqual(body);
  });

  test.for([
    ["person__name", ["amy", "zed"]],
    ["-person__name", ["zed", "amy"]],
  ])("defaultOrdering by %s goes through the relation", async ([name, titles]) => {
    const { ann } = await open({ orders: { ordering: [], defaultOrdering: [name] } });
    await ann.post("/orders/bulk", { body: [order("zed", { person: 1 }), order("amy")] });
    expect((await ann.get("/orders")).body.results.map(({ title }) => title)).toEqual(titles);
  });

  test("checkWrites refuses each write that would leave where, and writes nothing", async () => {
    const where = () => ({ field: "title", op: "ne", value: "secret" });
    const { ann, stored } = await open({ orders: { ...changing, where, checkWrites: true, createByPut: true } });
    expect((await ann.post("/orders", { body: order("one") })).headers.get("location")).toMatch(/orders\/1$/);
    const before = await stored();
    const body = order("secret");
    const answers = [
      await ann.post("/orders", { body }),
      await ann.post("/orders/bulk", { body: [order("two"), body] }),
      await ann.put("/orders/1", { body }),
      await ann.put("/orders/7", { body }),
      await ann.patch("/orders/1", { body }),
      await ann.post("/orders/1/change", { body: { title: "secret" } }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403, 403]);
    expect(await stored()).toEqual(before);
  });

  test("checkWrites judges a column that the request leaves to its default", async () => {
    const { ann, stored } = await open({
      orders: { where: () => ({ field: "revision", op: "eq", value: 1 }), checkWrites: true },
    });
    expect((await ann.post("/orders", { body: order("one") })).status).toBe(403);
    expect(await stored()).toEqual([[], [], []]);
  });

  test("without checkWrites, an item that its maker cannot see has no Location", async () => {
    const { ann } = await open({ orders: { where: () => ({ field: "title", op: "ne", value: "queued" }) } });
    const { status, headers } = await ann.post("/orders", { body: order("queued") });
    expect([status, headers.get("location")]).toEqual([201, null]);
  });

  test("an action on the collection gets the rows that the list's filters and search choose", async () => {
    const extra = (on) => ({
      total: on.collection("GET", "/total", {}, async (ctx, rows) => ({ count: await rows.count(), ...ctx.query })),
    });
    const { ann } = await open({ orders: { extra } });
    await ann.post("/orders/bulk", { body: [order("zed", { person: 1 }), order("amy")] });
    const total = async (query) => (await ann.get(`/orders/total?${query}`)).body;
    expect(await total("")).toEqual({ count: 2 });
    expect(await total("person=1&page=own")).toEqual({ count: 1, person: "1", page: "own" });
    expect((await total("person__name=Nobody")).count).toBe(0);
    expect((await total("search=amy")).count).toBe(1);
    expect((await total("person=abc")).status).toBe(400);
    expect((await total("title__nope=a")).status).toBe(400);
  });
}

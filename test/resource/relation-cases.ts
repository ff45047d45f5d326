import { cursorPagination } from "restline/resource";
import { expect, test, vi } from "vitest";

export const order = (title, more = {}) => ({
  title,
  person: 2,
  labels: ["red"],
  parts: [{ name: "a", maker: 1 }, { name: "b" }],
  ...more,
});
const titles = async (client, query) => (await client.get(`/orders?${query}`)).body.results.map(({ title }) => title);
const pointers = ({ status, body }) => [status, body.errors?.map(({ pointer }) => pointer)];

/** What relations do on every database. `open(options)` gives a fresh `shop`. */
export function relationCases(open) {
  test("an item is written and read with its parts and links", async () => {
    const { ann } = await open();
    const made = await ann.post("/orders", { body: order("one", { labels: ["blue", "red", "red"] }) });
    const parts = [
      { id: 1, name: "a", maker: 1 },
      { id: 2, name: "b", maker: null },
    ];
    expect(made.body).toEqual({ id: 1, title: "one", person: 2, labels: ["red", "blue"], parts });
    const got = await ann.get("/orders/1");
    expect([got.body, got.headers.get("etag")]).toEqual([made.body, made.headers.get("etag")]);
  });

  test("a row that the caller may not see is refused as one that does not exist", async () => {
    const { ann, stored } = await open();
    const send = (person, label) =>
      ann.post("/orders", {
        body: order("x", { person, labels: ["red", label], parts: [{ name: "a", maker: person }] }),
      });
    const [hidden, missing] = [await send(3, "green"), await send(99, "none")];
    expect(pointers(hidden)).toEqual([422, ["/person", "/labels/1", "/parts/0/maker"]]);
    expect(hidden.body).toEqual(missing.body);
    expect(pointers(await ann.post("/orders", { body: order("x", { person: null }) }))).toEqual([422, ["/person"]]);
    expect(await stored()).toEqual([[], [], []]);
  });

  test("what the caller may not see is not shown, and survives that caller's writes", async () => {
    const { ann, bob, stored } = await open();
    await ann.post("/orders", { body: order("one") });
    const before = await stored();
    const { body } = await bob.get("/orders/1?expand=person.boss,labels,parts.maker");
    expect(body).toMatchObject({ person: null, labels: [], parts: [{ maker: null }, { maker: null }] });
    for (const method of ["put", "patch"]) expect((await bob[method]("/orders/1", { body })).status).toBe(200);
    expect(await stored()).toEqual(before);
    await bob.put("/orders/1", { body: { ...body, title: "two", labels: ["green"], parts: [{ id: 1, name: "c" }] } });
    expect((await ann.get("/orders/1")).body).toEqual({
      id: 1,
      title: "two",
      person: 2,
      labels: ["red"],
      parts: [{ id: 1, name: "c", maker: 1 }],
    });
    expect(pointers(await ann.patch("/orders/1", { body: { person: null } }))).toEqual([422, ["/person"]]);
  });

  test("a list of parts replaces the stored one, and never touches another item's", async () => {
    const { ann, rows } = await open();
    for (const title of ["one", "two"]) await ann.post("/orders", { body: order(title) });
    await rows.parts.update(true, { note: "kept" });
    const other = (await ann.get("/orders/2")).body;
    const { body } = await ann.patch("/orders/1", {
      body: {
        parts: [
          { id: 2, name: "a" },
          { id: 3, name: "new" },
        ],
      },
    });
    expect(body.parts).toEqual([
      { id: 2, name: "a", maker: null },
      { id: 5, name: "new", maker: null },
    ]);
    expect((await rows.parts.find({ where: { field: "id", op: "eq", value: 2 } }))[0].note).toBe("kept");
    expect((await ann.get("/orders/2")).body).toEqual(other);
  });

  test("two parts can swap a unique value, and a real conflict writes nothing", async () => {
    const { ann, stored } = await open();
    await ann.post("/orders", { body: order("one") });
    const swapped = await ann.patch("/orders/1", {
      body: {
        parts: [
          { id: 1, name: "b" },
          { id: 2, name: "a" },
        ],
      },
    });
    expect(swapped.body.parts.map(({ name }) => name)).toEqual(["b", "a"]);
    const before = await stored();
    const twice = { title: "new", labels: ["blue"], parts: [{ name: "x" }, { name: "x" }] };
    expect(pointers(await ann.patch("/orders/1", { body: twice }))).toEqual([409, ["/parts"]]);
    expect(pointers(await ann.post("/orders", { body: order("two", twice) }))).toEqual([409, ["/parts"]]);
    expect(await stored()).toEqual(before);
  });

  test.for([undefined, "revision"])("the ETag covers parts and links, with revisionField %s", async (revisionField) => {
    const { ann } = await open({ orders: { revisionField } });
    await ann.post("/orders", { body: order("one") });
    const headers = { "if-match": (await ann.get("/orders/1?expand=person")).headers.get("etag") };
    const bodies = [{ labels: ["blue"] }, { parts: [{ name: "z" }] }, { parts: [] }, { title: "two" }];
    const answers = await Promise.all(bodies.map((body) => ann.patch("/orders/1", { body, headers })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
    expect((await ann.get("/orders/1")).body).toEqual(answers.find(({ status }) => status === 200).body);
  });

  test("a change to an expanded item ends a 304", async () => {
    const { ann } = await open();
    await ann.post("/orders", { body: order("one") });
    const headers = { "if-none-match": (await ann.get("/orders/1?expand=person")).headers.get("etag") };
    expect((await ann.get("/orders/1?expand=person", { headers })).status).toBe(304);
    await ann.patch("/people/2", { body: { name: "Other" } });
    expect((await ann.get("/orders/1?expand=person", { headers })).status).toBe(200);
  });

  test("?expand= goes two levels deep, also on a write, and its result can be sent back", async () => {
    const { ann, stored } = await open();
    const { body } = await ann.post("/orders?expand=person.boss,labels,parts.maker", { body: order("one") });
    const zed = { id: 1, name: "Zed", boss: null };
    expect(body).toMatchObject({
      person: { name: "Amy", boss: zed },
      labels: [{ id: 1, slug: "red" }],
      parts: [{ maker: zed }, { maker: null }],
    });
    expect(JSON.stringify(body)).not.toContain("s3cret");
    const before = await stored();
    expect((await ann.put("/orders/1", { body })).status).toBe(200);
    expect(await stored()).toEqual(before);
    expect((await ann.get("/orders?expand=person&fields=person")).body.results).toEqual([
      { person: { id: 2, name: "Amy", boss: 1 } },
    ]);
    expect(pointers(await ann.get("/orders?expand=title"))).toEqual([400, ["/expand"]]);
  });

  test("filters, search and ordering reach across, through visible rows alone and with no repeats", async () => {
    const { ann, bob } = await open();
    await ann.post("/orders", { body: order("one", { person: 1, labels: ["red", "blue"] }) });
    await ann.post("/orders", { body: order("two", { labels: [], parts: [{ name: "c" }] }) });
    await bob.post("/orders", { body: order("three", { person: 3, labels: ["green"], parts: [] }) });
    const expected = {
      "person=1": ["one"],
      "person=3": [],
      "person__ne=1": ["two", "three"],
      "person__isnull=true": ["three"],
      "labels__in=red,blue,green": ["one"],
      "labels__isnull=false": ["one"],
      "person__name__contains=m": ["two"],
      "parts__name__in=a,b": ["one"],
      "parts__maker=1": ["one"],
      "search=max": [],
      "search=blue+zed": ["one"],
      "ordering=person__name": ["three", "two", "one"],
      "ordering=-person": ["two", "one", "three"],
    };
    for (const [query, found] of Object.entries(expected))
      expect([query, await titles(ann, query)]).toEqual([query, found]);
    expect((await ann.get("/orders?person__secret=s3cret")).status).toBe(400);
  });

  test("a cursor walks an ordering across a relation", async () => {
    const { ann, bob } = await open({ orders: { pagination: cursorPagination({ size: 1 }) } });
    for (const [title, person] of [
      ["z1", 1],
      ["a", 2],
      ["z2", 1],
    ])
      await ann.post("/orders", { body: order(title, { person }) });
    await bob.post("/orders", { body: { title: "none", person: 3, parts: [] } });
    const walked = [];
    for (let next = "/orders?ordering=-person__name"; next; ) {
      const { body } = await ann.get(next);
      walked.push(body.results[0].title);
      next = body.next;
    }
    expect(walked).toEqual(["z2", "z1", "a", "none"]);
  });

  test("a row that is soft-deleted stays stored, and is gone for its relations", async () => {
    const { ann, rows } = await open();
    await ann.post("/orders", { body: order("one") });
    expect((await ann.delete("/people/2")).status).toBe(204);
    expect([
      (await ann.get("/people/2")).status,
      (await ann.delete("/people/2")).status,
      await rows.people.count(true),
    ]).toEqual([404, 404, 3]);
    expect((await ann.get("/orders/1?expand=person")).body.person).toBeNull();
    expect(await titles(ann, "person__name=Amy")).toEqual([]);
    expect((await ann.post("/orders", { body: order("two") })).status).toBe(422);
  });

  test("a delete takes parts and links with it, also by a filter on those", async () => {
    const afterDelete = vi.fn();
    const { ann, stored } = await open({ orders: { afterDelete } });
    for (const title of ["one", "two", "three"]) await ann.post("/orders", { body: order(title) });
    await ann.delete("/orders/1");
    expect((await stored()).map(({ length }) => length)).toEqual([2, 4, 2]);
    expect((await ann.delete("/orders?labels=red")).status).toBe(204);
    expect(await stored()).toEqual([[], [], []]);
    expect(afterDelete.mock.calls.map(([{ parts }]) => parts.length)).toEqual([2, 2, 2]);
  });

  test("a bulk create is all or nothing", async () => {
    const { ann, stored } = await open();
    const send = (...body) => ann.post("/orders/bulk", { body });
    expect(pointers(await send(order("one"), order("two", { person: 3 })))).toEqual([422, ["/1/person"]]);
    expect(pointers(await send(order("one"), order("two", { person: null })))).toEqual([422, ["/1/person"]]);
    expect((await send(order("one"), order("one"))).status).toBe(409);
    expect(await stored()).toEqual([[], [], []]);
    const { status, body } = await send(
      order("one", { parts: [] }),
      order("two"),
      order("three", { parts: [{ name: "c" }] }),
    );
    expect([status, body.map(({ parts }) => parts.map(({ name }) => name))]).toEqual([201, [[], ["a", "b"], ["c"]]]);
  });

  test("hooks see and change the parts", async () => {
    const beforeSave = (values, _, current) => ({
      ...values,
      parts: [...(values.parts ?? current.parts), { name: values.title }],
    });
    const { ann } = await open({ orders: { beforeSave } });
    await ann.post("/orders", { body: order("one", { parts: [] }) });
    expect((await ann.patch("/orders/1", { body: { title: "two" } })).body.parts).toMatchObject([
      { id: 1, name: "one" },
      { name: "two" },
    ]);
  });

  test("a permission of the other resource closes its rows", async () => {
    const permissions = [{ allowsObject: (_, person) => person.name !== "Zed" }];
    const { ann } = await open({ people: { actions: { retrieve: { permissions } } } });
    await ann.post("/people", { body: { name: "Amy" } });
    expect((await ann.post("/orders", { body: order("one", { person: 1, parts: [] }) })).status).toBe(422);
    const made = await ann.post("/orders", { body: order("one", { person: 3, parts: [] }) });
    expect([made.status, await titles(ann, "person__name=Amy&ordering=person__name")]).toEqual([201, ["one"]]);
  });
}

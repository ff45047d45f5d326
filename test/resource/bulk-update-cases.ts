import { HttpError } from "restline";
import { userIs } from "restline/permissions";
import { versionAdapters } from "restline/versioning";
import { expect, test } from "vitest";
import { inVersions, labelsWith } from "./link-cases.ts";
import { order } from "./relation-cases.ts";

/** What `bulkUpdate` does on every database. `openShop(options)` gives a fresh `shop`. */
export function bulkUpdateCases(openShop) {
  /** Orders 1 and 2 are Amy's, and 3 is Zed's. */
  async function open(options = {}) {
    const made = await openShop({ ...options, orders: { bulkUpdate: true, ...options.orders } });
    await made.ann.post("/orders/bulk", { body: [order("a"), order("b"), order("c", { person: 1 })] });
    const column = async (name) => (await made.ann.get("/orders")).body.results.map((item) => item[name]);
    const patch = (query, body, client = made.ann) => client.patch(`/orders?${query}`, { body });
    return { ...made, column, patch };
  }

  test("it changes the rows that the filters choose, with their links and owned rows, and counts them", async () => {
    const { bob, patch, column } = await open();
    await bob.patch("/orders/1", { body: { labels: ["green"] } });
    const { status, body } = await patch("person=2", { person: 1, labels: ["blue"], parts: [{ id: 1, name: "z" }] });
    expect([status, body]).toEqual([200, { count: 2 }]);
    expect(await column("person")).toEqual([1, 1, 1]);
    expect(await column("labels")).toEqual([["blue"], ["blue"], ["red"]]);
    expect((await column("parts")).map((parts) => parts.map(({ id, name }) => id + name))).toEqual([
      ["1z"],
      ["7z"],
      ["5a", "6b"],
    ]);
    expect((await bob.get("/orders/1")).body.labels).toEqual(["green"]);
    expect((await patch("title=none", { person: 1 })).body).toEqual({ count: 0 });
  });

  test.for(["", "title=", "titel=a", "page=1", "title=a&ordering=title"])("?%s is a 400", async (query) => {
    const { patch, column } = await open();
    expect((await patch(query, { person: 1 })).status).toBe(400);
    expect(await column("person")).toEqual([2, 2, 1]);
  });

  test.for([
    ["a unique value", {}, { title: "same", labels: [] }, 409],
    ["a hidden related row", {}, { person: 3 }, 422],
    [
      "one row's validator",
      { validate: (it) => (it.title === "b" && it.personId === 1 ? "No." : undefined) },
      { person: 1 },
      422,
    ],
    [
      "one row's hook",
      {
        orders: {
          beforeSave(values, _ctx, current) {
            if (current?.id === 2) throw new HttpError(409);
            return values;
          },
        },
      },
      { person: 1 },
      409,
    ],
    [
      "checkWrites",
      { orders: { checkWrites: true, where: () => ({ field: "personId", op: "ne", value: 4 }) } },
      { person: 4 },
      403,
    ],
  ])("%s stops them all", async ([, options, body, status]) => {
    const { ann, patch, stored } = await open(options);
    await ann.post("/people", { body: { name: "Ida" } });
    const before = await stored();
    expect((await patch("person=2", body)).status).toBe(status);
    expect(await stored()).toEqual(before);
  });

  test("a refusal names its item, and points into the body", async () => {
    const validate = ({ title, personId }) => (title === "b" && personId === 1 ? { person: "No." } : undefined);
    const { body } = await (await open({ validate })).patch("person=2", { person: 1 });
    expect(body).toMatchObject({ item: "2", errors: [{ pointer: "/person" }] });
  });

  test("hooks run for each row, and each row gets its own values and revision", async () => {
    const told = [];
    const { ann, rows, patch, column } = await open({
      orders: {
        revisionField: "revision",
        beforeSave: (values, _ctx, current) =>
          current ? { ...values, title: `${current.title}!`, labels: current.id === 1 ? [2] : [1] } : values,
        afterSave: (row, _ctx, previous) => previous && told.push([previous.title, row.title, row.labels]),
      },
    });
    await ann.patch("/orders/2", { body: {} });
    told.length = 0;
    await patch("person=2", { person: 1 });
    expect(told).toEqual([
      ["a", "a!", [2]],
      ["b!", "b!!", [1]],
    ]);
    expect((await rows.orders.find({ orderBy: [{ field: "id" }] })).map(({ revision }) => revision)).toEqual([2, 3, 1]);
    expect(await column("labels")).toEqual([["blue"], ["red"], ["red"]]);
  });

  test("the further writes of each row's hook go with the change, all or none", async () => {
    const beforeSave = (values, _ctx, current, also) => {
      if (!current) return values;
      also.insert(rows.people, { name: `log ${current.title}`, bossId: also.key });
      if (values.personId) also.update(rows.labels, { id: current.id * 3 }, { slug: "x" }).orThrow(new HttpError(409));
      return values;
    };
    const { rows, patch, stored, column } = await open({ orders: { beforeSave } });
    const logs = async () =>
      (await rows.people.find({ where: { field: "id", op: "gt", value: 3 } })).map((it) => it.bossId);
    const before = await stored();
    expect((await patch("person=2", { person: 1, labels: [] })).status).toBe(409);
    expect([await stored(), await logs()]).toEqual([before, []]);
    expect((await patch("person=2", { labels: [] })).body).toEqual({ count: 2 });
    expect([await column("labels"), await logs()]).toEqual([
      [[], [], ["red"]],
      [1, 2],
    ]);
  });

  test("a row that changes after it was judged is judged again", async () => {
    let interfere: (() => Promise<void>) | undefined;
    const beforeSave = async (values, _ctx, current) => {
      const once = interfere;
      interfere = undefined;
      await once?.();
      return current ? { ...values, title: `${current.title}!` } : values;
    };
    const { rows, patch, column } = await open({ orders: { beforeSave } });
    interfere = async () => {
      await rows.orders.update({ field: "id", op: "eq", value: 1 }, { title: "new" });
      await rows.orders.update({ field: "id", op: "eq", value: 2 }, { personId: 1 });
    };
    expect((await patch("person=2", { labels: [] })).body).toEqual({ count: 1 });
    expect(await column("title")).toEqual(["new!", "b", "c"]);
  });

  test("bulk and single updates at once lose nothing", async () => {
    const beforeSave = (values, _ctx, current) => (current ? { ...values, title: `${current.title}+` } : values);
    const { ann, patch, column } = await open({ orders: { beforeSave } });
    const answers = await Promise.all(
      [1, 2, 3, 4].flatMap(() => [patch("person=2", {}), ann.patch("/orders/2", { body: {} })]),
    );
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
    expect(await column("title")).toEqual(["a++++", "b++++++++", "c"]);
  });

  test.for([
    ["of objects", { allowsObject: (_, row) => row.id !== 2 }],
    ["of the path", { allows: ({ params }) => params.id !== "2" }],
  ])("a row that a permission %s keeps from update or delete is left out", async ([, permission]) => {
    const guards = { permissions: [permission] };
    const { ann, patch, column } = await open({ orders: { actions: { update: guards, delete: guards } } });
    expect((await patch("person=2", { labels: [] })).body).toEqual({ count: 1 });
    expect(await column("labels")).toEqual([[], ["red"], ["red"]]);
    await ann.delete("/orders?person=2");
    expect(await column("id")).toEqual([2, 3]);
  });

  test("a field's permissions are asked for each row", async () => {
    const writePermissions = [userIs(({ id }) => id === "ann"), { allowsObject: (_, row) => row.title !== "x" }];
    const { ann, bob, patch, column } = await open({ fields: labelsWith({ writePermissions }) });
    await ann.patch("/orders/2", { body: { title: "x" } });
    expect((await patch("title=a", { labels: ["green"] }, bob)).status).toBe(403);
    expect((await patch("person=2", { labels: [] })).status).toBe(403);
    expect((await patch("person=1", { labels: [] })).status).toBe(200);
    expect(await column("labels")).toEqual([["red"], ["red"], []]);
  });

  test("an older version uses its own names, and changes only what it is shown", async () => {
    const down = (item) => ({ ...item, labels: item.labels.filter((slug) => slug !== "red") });
    const adapters = versionAdapters({ v1: { renamed: { buyer: "person" }, down } });
    const { ann, column } = await open({ api: inVersions, orders: { adapters } });
    const patch = (query, body) => ann.patch(`/v1/orders?${query}`, { body });
    expect((await patch("person=2", { buyer: 1 })).status).toBe(400);
    expect((await patch("buyer=2", { buyer: 3 })).body.errors[0].pointer).toBe("/buyer");
    expect((await patch("buyer=2", { buyer: 1, labels: ["blue"] })).body).toEqual({ count: 2 });
    expect(await column("labels")).toEqual([["red", "blue"], ["red", "blue"], ["red"]]);
  });

  test("If-Match is a 412, since the rows have no tag in common", async () => {
    const { ann } = await open();
    expect((await ann.patch("/orders?person=2", { body: {}, headers: { "if-match": '"a"' } })).status).toBe(412);
  });

  test("1,000 rows are changed, and one more is a 400", { timeout: 60_000 }, async () => {
    const { ann, patch } = await open();
    await ann.post("/orders/bulk", { body: Array.from({ length: 998 }, (_, at) => order(`n${at}`)) });
    expect((await patch("person=2", { person: 1, labels: ["blue"] })).body).toEqual({ count: 1000 });
    expect((await ann.get("/orders?labels=blue&person=1")).body.count).toBe(1000);
    expect((await patch("person=1", { person: 2 })).body.code).toBe("too_many_items");
  });
}

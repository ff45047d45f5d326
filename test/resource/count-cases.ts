import { userIs } from "restline/permissions";
import { cursorPagination } from "restline/resource";
import { relatedCount } from "restline/serializer";
import { versionAdapters } from "restline/versioning";
import { expect, test } from "vitest";
import { inVersions } from "./link-cases.ts";
import { order } from "./relation-cases.ts";

export const countFields =
  (options = {}) =>
  ({ rows, later }) => {
    const links = { through: rows.links, from: "orderId", to: "labelId" };
    const where = { field: "title", op: "contains", value: "big" };
    return {
      people: {
        orderCount: relatedCount(later.orders, { from: "personId", ...options }),
        bigCount: relatedCount(later.orders, { from: "personId", where }),
      },
      orders: {
        labelCount: relatedCount(later.labels, links),
        isBlue: relatedCount(later.labels, {
          ...links,
          where: () => ({ field: "slug", op: "eq", value: "blue" }),
          exists: true,
        }),
      },
    };
  };

/** What `relatedCount` does on every database. `openShop(options)` gives a fresh `shop`. */
export function countCases(openShop) {
  /** Zed has one order, Amy has two, and Ida has none. */
  async function open({ people = {}, orders = {}, count = {}, ...options } = {}) {
    const names = ["labelCount", "isBlue"];
    const made = await openShop({
      ...options,
      fields: countFields(count),
      people: { filters: ["orderCount"], ordering: ["orderCount"], ...people },
      orders: { filters: [...names, "person__orderCount"], ordering: names, ...orders },
    });
    await made.ann.post("/people", { body: { name: "Ida" } });
    const body = [
      order("big", { labels: ["red", "blue"] }),
      order("small", { labels: [] }),
      order("zed's", { person: 1 }),
    ];
    await made.ann.post("/orders/bulk", { body });
    const column = async (path, name, client = made.ann) => (await client.get(path)).body.results.map((it) => it[name]);
    return { ...made, column };
  }

  test("it counts the rows that hold the item's key, or that links name, under its condition", async () => {
    const { ann, column } = await open();
    expect(await column("/people", "orderCount")).toEqual([1, 2, 0]);
    expect(await column("/people?fields=bigCount", "bigCount")).toEqual([0, 1, 0]);
    expect(await column("/orders", "labelCount")).toEqual([2, 0, 1]);
    expect(await column("/orders", "isBlue")).toEqual([true, false, false]);
    expect((await ann.get("/orders/1?expand=person")).body.person.orderCount).toBe(2);
    expect((await ann.post("/people", { body: { name: "New", orderCount: 9 } })).body.orderCount).toBe(0);
    expect((await ann.patch("/orders/2", { body: { labels: ["blue"] } })).body).toMatchObject({
      labelCount: 1,
      isBlue: true,
    });
  });

  test.for([
    ["/people?orderCount=0", [4]],
    ["/people?orderCount__gte=1", [1, 2]],
    ["/people?orderCount__ne=2", [1, 4]],
    ["/people?orderCount__in=0,2", [2, 4]],
    ["/people?orderCount__range=1,1", [1]],
    ["/people?ordering=-orderCount", [2, 1, 4]],
    ["/people?ordering=orderCount&orderCount__lt=2", [4, 1]],
    ["/orders?labelCount__gt=0&ordering=labelCount", [3, 1]],
    ["/orders?isBlue=true", [1]],
    ["/orders?isBlue=false", [2, 3]],
    ["/orders?ordering=isBlue", [2, 3, 1]],
    ["/orders?person__orderCount=1", [3]],
  ])("%s goes by the count", async ([path, ids]) => {
    expect(await (await open()).column(path, "id")).toEqual(ids);
  });

  const notSmall = { field: "title", op: "ne", value: "small" };
  test.for([
    ["where", { where: ({ method }) => method !== "GET" || notSmall }],
    ["a permission", { actions: { retrieve: { permissions: [{ allowsObject: (_, row) => row.title !== "small" }] } } }],
  ])("rows that %s hides count for nothing", async ([, orders]) => {
    const { bob, column } = await open({ orders });
    expect(await column("/people", "orderCount")).toEqual([1, 1, 0]);
    expect(await column("/people?orderCount=2", "id")).toEqual([]);
    expect(await column("/people?ordering=orderCount", "id")).toEqual([4, 1, 2]);
    expect(await column("/orders?labelCount__gt=0", "id", bob)).toEqual([]);
  });

  test("a caller whom the other resource refuses counts none", async () => {
    const { column } = await open({ orders: { actions: { retrieve: { permissions: [{ allows: () => false }] } } } });
    expect(await column("/people?orderCount=0&ordering=orderCount", "orderCount")).toEqual([0, 0, 0]);
  });

  test("cursors walk an ordering by it, as the list's own too", async () => {
    const people = { pagination: cursorPagination({ size: 1 }), defaultOrdering: ["-orderCount"] };
    const { ann } = await open({ people });
    const ids = [];
    for (let url = "/people"; url; ) {
      const { body } = await ann.get(url);
      ids.push(body.results[0].id);
      url = body.next;
    }
    expect(ids).toEqual([2, 1, 4]);
  });

  test("a change of it ends a 304, and leaves If-Match good", async () => {
    const { ann } = await open();
    const etag = (await ann.get("/people/1")).headers.get("etag");
    expect((await ann.get("/people/1", { headers: { "if-none-match": etag } })).status).toBe(304);
    await ann.post("/orders", { body: order("more", { person: 1 }) });
    const fresh = await ann.get("/people/1", { headers: { "if-none-match": etag } });
    expect([fresh.status, fresh.body.orderCount]).toEqual([200, 2]);
    const put = (name) => ann.put("/people/1", { headers: { "if-match": etag }, body: { ...fresh.body, name } });
    expect([(await put("Zoe")).status, (await put("Zoey")).status]).toEqual([200, 412]);
  });

  test("a bulk delete can choose by it", async () => {
    const { ann, column } = await open();
    await ann.delete("/orders?labelCount__gt=0");
    expect(await column("/orders", "id")).toEqual([2]);
  });

  test("its permissions hide it from items, filters and orderings", async () => {
    const { bob, column } = await open({ count: { permissions: [userIs(({ id }) => id === "ann")] } });
    expect(await column("/people?orderCount=2", "orderCount")).toEqual([2]);
    expect((await bob.get("/people/3")).body).not.toHaveProperty("orderCount");
    for (const query of ["orderCount=0", "ordering=orderCount"]) {
      expect((await bob.get(`/people?${query}`)).status).toBe(403);
    }
  });

  test("an older version shows, filters and orders it by its own name", async () => {
    const adapters = versionAdapters({ v1: { renamed: { total: "orderCount" } } });
    const { column } = await open({ api: inVersions, people: { adapters } });
    expect(await column("/v1/people?total__gt=0&ordering=-total", "total")).toEqual([2, 1]);
  });
}

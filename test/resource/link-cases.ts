import { userIs } from "restline/permissions";
import { relatedMany } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, test } from "vitest";
import { order } from "./relation-cases.ts";

export const inVersions = { versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }) };

/** The `labels` of a `shop`'s orders, with other options. */
export const labelsWith =
  (options) =>
  ({ rows, later }) => ({
    orders: {
      labels: relatedMany(later.labels, {
        through: rows.links,
        from: "orderId",
        to: "labelId",
        by: "slug",
        keyType: "string",
        ...options,
      }),
    },
  });

/** What `links` does on every database. `openShop(options)` gives a fresh `shop`. */
export function linkCases(openShop) {
  async function open(options = {}) {
    const made = await openShop({ ...options, orders: { links: ["labels"], ...options.orders } });
    await made.ann.post("/orders", { body: order("one") });
    const linked = async () => (await made.stored())[2].map(({ labelId }) => labelId).sort((a, b) => a - b);
    return { ...made, linked };
  }

  test.for(["put", "post"])("%s adds one link and DELETE removes one, also when repeated", async (method) => {
    const saves = [];
    const afterSave = (row, _ctx, previous) => previous && saves.push([previous.labels, row.labels]);
    const { ann, linked } = await open({ orders: { afterSave } });
    for (const _ of [1, 2]) expect((await ann[method]("/orders/1/labels/blue")).status).toBe(204);
    expect(await linked()).toEqual([1, 2]);
    for (const _ of [1, 2]) expect((await ann.delete("/orders/1/labels/red")).status).toBe(204);
    expect((await ann.get("/orders/1")).body).toMatchObject({ title: "one", labels: ["blue"], parts: [{}, {}] });
    expect(saves).toEqual([
      [[1], [1, 2]],
      [[1, 2], [2]],
    ]);
  });

  test("a row that the caller cannot see is a 404, and its link stays", async () => {
    const { ann, bob, linked } = await open();
    const [hidden, missing] = [await bob.delete("/orders/1/labels/red"), await bob.put("/orders/1/labels/none")];
    expect([hidden.status, hidden.body]).toEqual([404, missing.body]);
    expect((await ann.put("/orders/2/labels/red")).body.resource).toBe("orders");
    await bob.put("/orders/1/labels/green");
    expect(await linked()).toEqual([1, 3]);
    await bob.delete("/orders/1/labels/green");
    expect(await linked()).toEqual([1]);
  });

  test("of 40 adds and a removal at once, none is lost or refused", { timeout: 60_000 }, async () => {
    const { ann, rows, linked } = await open({ orders: { revisionField: "revision" } });
    const slugs = Array.from({ length: 40 }, (_, at) => `l${at}`);
    for (const slug of slugs) await rows.labels.insert({ slug, owner: "ann" });
    const answers = await Promise.all([
      ...[...slugs, "l0", "l0"].map((slug) => ann.put(`/orders/1/labels/${slug}`)),
      ann.delete("/orders/1/labels/red"),
    ]);
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([204]));
    expect(await linked()).toEqual(slugs.map((_, at) => at + 4));
    expect((await rows.orders.find({}))[0].revision).toBe(42);
  });

  test("bounds and validators hold, also under a race", async () => {
    const validate = ({ labels }) => (labels.includes("bad") ? { labels: "Not that one." } : undefined);
    const { ann, linked } = await open({ fields: labelsWith({ minItems: 1, maxItems: 2 }), validate });
    for (const slug of ["bad", "pink"]) await ann.post("/labels", { body: { slug } });
    expect((await ann.put("/orders/1/labels/bad")).body.errors[0].detail).toBe("Not that one.");
    expect((await ann.delete("/orders/1/labels/red")).body.errors[0].code).toBe("min_items");
    const answers = await Promise.all(["blue", "pink"].map((slug) => ann.put(`/orders/1/labels/${slug}`)));
    expect([answers.map(({ status }) => status).sort(), (await linked()).length]).toEqual([[204, 422], 2]);
  });

  test("every method is judged as a PATCH, under the guards of update", async () => {
    const allows = ({ method, user }) => (method === "PATCH") === (user.id === "ann");
    const { ann, bob, linked } = await open({ orders: { actions: { update: { permissions: [{ allows }] } } } });
    for (const method of ["put", "post", "delete"]) {
      expect((await bob[method]("/orders/1/labels/green")).status).toBe(403);
      expect((await ann[method]("/orders/1/labels/blue")).status).toBe(204);
    }
    expect(await linked()).toEqual([1]);
  });

  test.for(["permissions", "writePermissions"])("a field's %s hold, whatever the list has", async (option) => {
    const { ann, bob, linked } = await open({ fields: labelsWith({ [option]: [userIs(({ id }) => id === "ann")] }) });
    for (const method of ["put", "delete"]) expect((await bob[method]("/orders/1/labels/green")).status).toBe(403);
    expect((await ann.put("/orders/1/labels/blue")).status).toBe(204);
    expect(await linked()).toEqual([1, 2]);
  });

  test("If-Match names the item, and a link makes its tag stale", async () => {
    const { ann } = await open({ orders: { requireIfMatch: true } });
    const headers = { "if-match": (await ann.get("/orders/1")).headers.get("etag") };
    expect((await ann.put("/orders/1/labels/blue")).status).toBe(428);
    expect((await ann.put("/orders/1/labels/blue", { headers })).status).toBe(204);
    expect((await ann.delete("/orders/1/labels/blue", { headers })).status).toBe(412);
  });

  test("beforeSave sees the keys, and what it gives is written with the link", async () => {
    const beforeSave = (values, _ctx, current) => (current ? { ...values, title: `${values.labels}` } : values);
    const { ann } = await open({ orders: { beforeSave } });
    await ann.put("/orders/1/labels/blue");
    expect((await ann.get("/orders/1")).body).toMatchObject({ title: "1,2", labels: ["red", "blue"] });
  });

  test("a name that several rows have names the one that is linked, or none", async () => {
    const { ann, linked } = await open();
    await ann.post("/labels", { body: { slug: "red" } });
    expect((await ann.delete("/orders/1/labels/red")).status).toBe(204);
    expect((await ann.put("/orders/1/labels/red")).body.code).toBe("ambiguous_address");
    expect(await linked()).toEqual([]);
  });

  test("each version has its own name in the path", async () => {
    const adapters = versionAdapters({ v1: { renamed: { tags: "labels" } } });
    const { ann } = await open({ api: inVersions, orders: { adapters } });
    const paths = ["v1/orders/1/tags", "v1/orders/1/labels", "v2/orders/1/tags", "v2/orders/1/labels"];
    const answers = await Promise.all(paths.map((path) => ann.put(`/${path}/blue`)));
    expect(answers.map(({ status }) => status)).toEqual([204, 404, 404, 204]);
  });

  test.for([
    ["no list", ({ labels: _, ...rest }) => rest],
    ["less of the list", (item) => ({ ...item, labels: item.labels.filter((slug) => slug !== "red") })],
  ])("a version that shows %s does not remove what it hides", async ([, down]) => {
    const { ann, linked } = await open({ api: inVersions, orders: { adapters: versionAdapters({ v1: { down } }) } });
    expect((await ann.delete("/v1/orders/1/labels/red")).status).toBe(404);
    expect(await linked()).toEqual([1]);
  });
}

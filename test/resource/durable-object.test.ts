import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { sqlRepository } from "restline/resource";
import { describe, expect, test } from "vitest";
import { contract, petColumns, petTable } from "./contract.ts";
import { shop, shopTables } from "./related-world.ts";
import { order } from "./relation-cases.ts";

const withStorage = (tables, work) =>
  runInDurableObject(env.THROTTLES.get(env.THROTTLES.newUniqueId()), (_, { storage }) => {
    for (const sql of tables) storage.sql.exec(sql);
    return work(storage);
  });

describe("a repository on a Durable Object's storage", () => {
  test.for(Object.entries(contract))("%s", async ([, run]) => {
    const work = (database) => run(sqlRepository({ database, table: "pets", columns: petColumns }));
    await expect(withStorage([petTable], work)).resolves.toBeUndefined();
  });

  test("writes an item with its parts and links, or nothing", () =>
    withStorage(shopTables, async (storage) => {
      const { ann, stored } = await shop(storage);
      const made = await ann.post("/orders", { body: order("one") });
      expect(made.body).toMatchObject({ labels: ["red"], parts: [{ name: "a" }, { name: "b" }] });
      const before = await stored();
      const body = order("two", { labels: ["blue"], parts: [{ name: "x" }, { name: "x" }] });
      expect((await ann.post("/orders", { body })).status).toBe(409);
      expect((await ann.put("/orders/1", { body })).status).toBe(409);
      expect(await stored()).toEqual(before);

      const headers = { "if-match": made.headers.get("etag") };
      const writes = ["c", "d", "e"].map((name) => ann.patch("/orders/1", { body: { parts: [{ name }] }, headers }));
      expect((await Promise.all(writes)).map(({ status }) => status).sort()).toEqual([200, 412, 412]);
    }));
});

import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startZoo } from "../support/zoo.ts";
import { connect, REVISIONS } from "./connect.ts";
import { problemIn } from "./rpc.ts";

let zoo: Awaited<ReturnType<typeof startZoo>>;
beforeAll(async () => {
  zoo = await startZoo();
});
afterAll(() => zoo?.stop());

describe.each(REVISIONS)("the zoo in %s", (revision) => {
  test("lets anyone connect and read, but not write", async () => {
    const { call, tools } = await connect(fetch, revision, { url: `${zoo.url}/mcp` });
    expect(Object.keys(tools)).toHaveLength(12);
    const [first] = (await call("zoos_list", { location: "Oslo" })).structuredContent.results;
    expect(first.url).toBe(`${zoo.url}/v2/zoos/${first.id}`);
    expect((await call("animals_list", { zoo: first.id })).structuredContent.results[0].zoo).toBe(first.url);
    expect(problemIn(await call("zoos_delete", { id: first.id })).status).toBe(401);
  });

  test("lets a keeper write, in the version of the URL", async () => {
    const headers = { authorization: "Bearer demo-keeper" };
    const { call } = await connect(fetch, revision, { url: `${zoo.url}/v1/mcp`, headers });
    const { id, city } = (await call("zoos_create", { name: `Lakeside ${revision}`, city: "Bergen" }))
      .structuredContent;
    const animal = await call("animals_create", { zoo: id, name: "Ask", species: "Lynx" });
    expect([city, animal.structuredContent.diet]).toEqual(["Bergen", "both"]);
    expect((await call("zoos_delete", { id })).isError).toBeFalsy();
  });
});

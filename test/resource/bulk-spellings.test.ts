import { resource } from "restline/resource";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { fill, openApi, stores, Zoo } from "./zoo.ts";

describe.for(Object.keys(stores))("on %s, a bulk write", (store) => {
  async function world() {
    const tools = openApi({ versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }) });
    const { zoos: repository } = await stores[store]();
    await fill(
      repository,
      ["a", "b", "c"].map((name, at) => ({ name, age: at + 1, open: true })),
    );
    const upQuery = ({ title, ...rest }) => ({ ...rest, name: title });
    resource(tools.api, "/zoos", {
      name: "zoos",
      repository,
      serializer: Zoo,
      filters: ["id", "name", "age", "open"],
      adapters: versionAdapters({ v1: { upQuery }, v2: { renamed: { years: "age" } } }),
      bulkUpdate: true,
      bulkDelete: true,
    });
    return tools;
  }

  test.for([
    "v3/zoos?age_gte=2",
    "v3/zoos?id=2&id=3",
    "v3/zoos?id[]=2&id[]=3",
    "v3/zoos?name_ne=a&age_in=1,2,3",
    "v2/zoos?years_gt=1",
    "v1/zoos?years_gte=2",
    "v1/zoos?id=2&id=3",
  ])("takes the rows that the list shows for %s", async (query) => {
    const { send, names } = await world();
    expect(await names(`/${query}`)).toEqual(["b", "c"]);
    expect((await send("PATCH", `/${query}`, { open: false })).body).toEqual({ count: 2 });
    expect(await names("/v3/zoos?open=false")).toEqual(["b", "c"]);
    expect((await send("DELETE", `/${query}`)).status).toBe(204);
    expect(await names("/v3/zoos")).toEqual(["a"]);
  });

  test.for([
    "v3/zoos?id=2&id=",
    "v3/zoos?name=a&name=b",
    "v3/zoos?age_gte=&name=a",
    "v3/zoos?age_gte=1&age__gte=3",
    "v3/zoos?city_like=x&name=a",
    "v2/zoos?age_gte=3&name=a",
    "v1/zoos?title=&id=1",
    "v1/zoos?name=b&id=1",
  ])("refuses %s", async (query) => {
    const { send, names } = await world();
    expect((await send("PATCH", `/${query}`, { open: false })).status).toBe(400);
    expect((await send("DELETE", `/${query}`)).status).toBe(400);
    expect(await names("/v3/zoos?open=true")).toEqual(["a", "b", "c"]);
  });
});

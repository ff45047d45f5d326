import { env } from "cloudflare:workers";
import { memoryRepository, resource, sqlRepository } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { fill, openApi } from "./zoo.ts";

const columns = { id: "integer", name: "text", gone: "text", revision: "integer" };
const stores = {
  memory: () => memoryRepository({ columns }),
  "a repository of the app's own": () => ({ ...memoryRepository({ columns }) }),
  async D1() {
    await env.DB.exec("DROP TABLE IF EXISTS notes");
    await env.DB.exec("CREATE TABLE notes (id INTEGER PRIMARY KEY, name TEXT, gone TEXT, revision INTEGER)");
    return sqlRepository({ database: env.DB, table: "notes", columns });
  },
};

describe.for(Object.keys(stores))("on %s, a soft delete raises the revision", (store) => {
  test.for([
    ["/notes/1", [4, 3, 7, null]],
    ["/notes/4", [3, 3, 7, 1]],
    ["/notes?id__in=1,2", [4, 4, 7, null]],
    ["/notes?id__gt=1", [3, 4, 8, 1]],
  ])("by %s", async ([path, revisions]) => {
    const repository = await stores[store]();
    await fill(
      repository,
      [3, 3, 7, null].map((revision) => ({ name: "a", gone: null, revision })),
    );
    const { api, send, errors } = openApi();
    resource(api, "/notes", {
      name: "notes",
      repository,
      serializer: serializer({ id: integer({ readOnly: true }), name: string() }),
      filters: ["id"],
      softDelete: "gone",
      revisionField: "revision",
      bulkDelete: true,
    });
    expect([(await send("DELETE", path)).status, errors]).toEqual([204, []]);
    const rows = await repository.find({ orderBy: [{ field: "id" }] });
    expect(rows.map(({ revision }) => revision)).toEqual(revisions);
    expect(rows.map(({ gone }) => !!gone)).toEqual(revisions.map((each) => [1, 4, 8].includes(each)));
  });
});

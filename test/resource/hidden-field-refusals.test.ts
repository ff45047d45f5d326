import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, test } from "vitest";
import { openApi } from "./zoo.ts";

const permissions = [userIs((user) => user.id === "admin")];

test.each([
  ["/v2/things?ordering=name,-price", '/ordering: You may not order these items by "price".'],
  ["/v1/things?ordering=cost", '/ordering: You may not order these items by "cost".'],
  ["/v2/things?price=5", '/price: You may not filter these items by "price".'],
  ["/v1/things?cost__gte=5", '/cost__gte: You may not filter these items by "cost".'],
  ["/v2/things?search=n", "/search: You may not search these items."],
])("%s is refused in the caller's words, whatever rows there are", async (path, detail) => {
  for (const rows of [[], [{ id: 1, name: "a", price: 5, note: "n" }]]) {
    const { api, send } = openApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
    resource(api, "/things", {
      name: "things",
      repository: memoryRepository({ rows }),
      serializer: serializer({
        id: integer({ readOnly: true }),
        name: string(),
        price: integer({ permissions }),
        note: string({ permissions }),
      }),
      adapters: versionAdapters({ v1: { renamed: { cost: "price" } } }),
      filters: ["price"],
      ordering: ["name", "price"],
      search: ["note"],
    });
    const { status, body } = await send("GET", path, undefined, { as: "ann" });
    expect([status, body.detail]).toEqual([403, detail]);
  }
});

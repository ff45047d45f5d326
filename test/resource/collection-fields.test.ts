import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, nested, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";

test("a collection's action with no response schema gets no value that its caller may not see", async () => {
  const permissions = [userIs(({ admin }) => admin)];
  const api = createApi({ authenticators: [bearerAuth({ verify: (token) => ({ admin: token === "admin" }) })] });
  const row = { id: 1, title: "Hunger", cost: 5, supplier: { secret: "x" } };
  resource(api, "/books", {
    name: "books",
    repository: memoryRepository({ rows: [row] }),
    serializer: serializer({
      id: integer({ readOnly: true }),
      title: string(),
      price: integer({ source: "cost", permissions }),
      supplier: nested(serializer({ secret: string({ permissions }) })),
    }),
    extra: (on) => ({ all: on.collection("GET", "/all", {}, (_, rows) => rows.find()) }),
  });
  const as = async (token) =>
    (
      await api.fetch(new Request("http://localhost/books/all", { headers: { authorization: `Bearer ${token}` } }))
    ).json();
  expect(await as("clerk")).toEqual([{ id: 1, title: "Hunger" }]);
  expect(await as("admin")).toEqual([row]);
});

import { memoryRepository, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";
import { openApi } from "./zoo.ts";

const Named = serializer({ id: integer({ readOnly: true }), name: string() });
const named = (name, rows = []) => ({ name, repository: memoryRepository({ rows }), serializer: Named });

test("a parameter beside text needs a parent or a scope, like any other", () => {
  const { api } = openApi();
  expect(() => resource(api, "/{shelf-:shelf}/books", named("books"))).toThrow("the same rows under every :shelf");
});

test("the parent is the path's last parameter, also in a mixed segment", async () => {
  const { api, send } = openApi();
  const rows = [1, 2].map((id) => ({ id, name: `Shelf ${id}` }));
  const parent = { resource: resource(api, "/shelves", named("shelves", rows)), field: "shelfId" };
  expectLogged("the same rows under every :room");
  resource(api, "/:room.:shelf/books", { ...named("books"), parent });
  expect((await send("POST", "/1.2/books", { name: "Pan" })).status).toBe(201);
  expect((await send("GET", "/1.2/books")).body.count).toBe(1);
  expect((await send("GET", "/1.1/books")).body.count).toBe(0);
  expect((await send("GET", "/1.3/books")).status).toBe(404);
});

test("parameters in mixed segments are parts of a key", async () => {
  const { api, send } = openApi();
  const part = string({ readOnly: true });
  resource(api, "/{y-:year}/:from~:to/trips", {
    name: "trips",
    repository: memoryRepository({ key: ["year", "from", "to", "id"] }),
    serializer: serializer({ id: string(), year: part, from: part, to: part }),
  });
  const trip = { id: "k", year: "26", from: "a", to: "b" };
  expect((await send("POST", "/y-26/a~b/trips", { id: "k" })).body).toEqual(trip);
  expect((await send("GET", "/y-26/a~b/trips/k")).body).toEqual(trip);
  expect((await send("GET", "/y-27/a~b/trips/k")).status).toBe(404);
  expect((await send("GET", "/y-26/a~c/trips")).body.count).toBe(0);
});

import { memoryRepository, resource } from "restline/resource";
import { integer, serializer } from "restline/serializer";
import { expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";
import { openApi } from "./zoo.ts";

const Item = serializer({ id: integer({ readOnly: true }) });
const declare = (group, path, name, options = {}) => {
  const repository = memoryRepository({ rows: [1, 2].map((id) => ({ id, of: id })) });
  return resource(group, path, { name, repository, serializer: Item, ...options });
};
const under = (above, param?) => ({ parent: { resource: above, field: "of", param } });

test.for(["/orgs/:org", "/{org-:org}", "/orgs/:org/all"])("a parameter in the prefix %s is told of", (prefix) => {
  expectLogged('"books" shows the same rows under every :org');
  declare(openApi().api.group(prefix), "/books", "books");
});

test("so is one above a parent that knows nothing of it", () => {
  const { api } = openApi();
  const shelves = declare(api, "/shelves", "shelves");
  expectLogged('"books" shows the same rows under every :org');
  expectLogged('"maps" shows the same rows under every :org');
  declare(api.group("/orgs/:org"), "/shelves/:shelf/books", "books", under(shelves));
  declare(api, "/orgs/:org/shelves/:shelf/maps", "maps", under(shelves));
});

test("one that a parent's own parent or scope goes by is not", () => {
  const { api } = openApi();
  const group = api.group("/orgs/:org");
  const shelves = declare(group, "/shelves", "shelves", under(declare(api, "/orgs", "orgs"), "org"));
  declare(group, "/shelves/:shelf/books", "books", under(shelves));
  const rooms = declare(group, "/rooms", "rooms", { scope: ({ params }) => ({ of: Number(params.org) }) });
  declare(group, "/rooms/:room/desks", "desks", under(rooms));
});

test("a parent's parameter may stand in the prefix", async () => {
  const { api, send } = openApi();
  declare(api.group("/shelves/:shelf"), "/books", "books", under(declare(api, "/shelves", "shelves")));
  expect((await send("GET", "/shelves/2/books")).body.results).toEqual([{ id: 2 }]);
});

import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, relatedCount, relatedMany, serializer } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { openApi } from "./zoo.ts";

const permissions = [userIs(({ id }) => id === "boss")];
const id = integer({ readOnly: true });
const TOLD = '"dear" tells every caller of "price" in "bookings"';
const isDear = { not: { field: "cost", op: "lt", value: 100 } };

/** The bookings are declared last, so nothing can be told at start-up. */
function world(dear) {
  const tools = openApi();
  const declare = (name, fields, rows, options = {}) =>
    resource(tools.api, `/${name}`, {
      name,
      repository: memoryRepository({ rows }),
      serializer: serializer({ id, ...fields }),
      ...options,
    });
  const field = dear(() => bookings);
  const queried = field.kind.count && { filters: ["dear"], ordering: ["dear"] };
  const rooms = declare("rooms", { dear: field }, [{ id: 1 }, { id: 2 }], queried);
  declare("doors", { room: related(rooms) }, [{ id: 1, room: 1 }], { expand: ["room"] });
  const fields = { room: integer(), price: integer({ source: "cost", permissions }) };
  const bookings = declare("bookings", fields, [{ id: 1, room: 1, cost: 500 }]);
  const get = (path, as = "ann") => tools.send("GET", path, undefined, { as });
  return { ...tools, get };
}

describe("a count that goes by a field with permissions", () => {
  const paths = ["/rooms/1", "/rooms?dear__gt=0", "/rooms?ordering=dear", "/doors/1?expand=room"];

  test.for([
    ["a function", () => isDear],
    ["an async function", async () => ({ or: [isDear] })],
    ["a condition", isDear],
  ])("never answers where that is %s", async ([, where]) => {
    const { get, errors } = world((bookings) => relatedCount(bookings, { from: "room", where }));
    for (const path of [...paths, ...paths]) expect([path, (await get(path)).status]).toEqual([path, 500]);
    expect(errors.map(({ message }) => message)).toEqual(Array(8).fill(expect.stringContaining(TOLD)));
  });

  test("is shown by its own permissions", async () => {
    const { get } = world((bookings) => relatedCount(bookings, { from: "room", where: () => isDear, permissions }));
    expect([(await get("/rooms/1")).body, (await get("/rooms/1", "boss")).body]).toEqual([
      { id: 1 },
      { id: 1, dear: 1 },
    ]);
  });

  test("is shown to all with an empty list of them", async () => {
    const { get } = world((bookings) => relatedCount(bookings, { from: "room", where: () => isDear, permissions: [] }));
    expect((await get("/rooms/1")).body).toEqual({ id: 1, dear: 1 });
  });
});

test("a function that reads open fields needs no permissions", async () => {
  const where = () => ({ field: "id", op: "eq", value: 1 });
  const { get } = world((bookings) => relatedCount(bookings, { from: "room", where }));
  expect((await get("/rooms/1")).body).toEqual({ id: 1, dear: 1 });
});

test("a list of related items that goes by such a field never answers", async () => {
  const { get, errors } = world((bookings) => relatedMany(bookings, { from: "cost" }));
  for (const path of ["/doors/1?expand=room", "/rooms/1", "/rooms/1"]) expect((await get(path)).status).toBe(500);
  expect(errors.map(({ message }) => message)).toEqual(Array(3).fill(expect.stringContaining(TOLD)));
});

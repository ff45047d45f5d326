import { createApi } from "restline";
import { userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, relatedCount, relatedMany, serializer } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";

const id = integer({ readOnly: true });
const declare = (api, path, fields, options = {}) =>
  resource(api, path, {
    name: path.split("/").at(-1),
    repository: memoryRepository(),
    serializer: serializer(fields),
    ...options,
  });

describe("a relation that goes by a field with permissions", () => {
  const permissions = [userIs(({ admin }) => admin)];
  const through = memoryRepository();
  const cases = [
    ["price", relatedCount, { from: "hall", where: { not: { field: "cost", op: "gt", value: 5 } } }],
    ["room", relatedCount, { from: "room" }],
    ["room", relatedMany, { from: "room" }],
    ["tags", relatedCount, { through, from: "tag", to: "booking" }],
    ["tags", relatedMany, { through, from: "tag", to: "booking" }],
  ];
  function relate(field, options) {
    const api = createApi();
    const bookings = declare(api, "/bookings", {
      id,
      hall: integer({ writePermissions: permissions }),
      room: integer({ permissions }),
      price: integer({ source: "cost", permissions }),
      tags: relatedMany(declare(api, "/tags", { id }), { through, from: "booking", to: "tag", permissions }),
    });
    declare(api, "/rooms", { id, used: field(bookings, options) });
  }

  test.for(cases)("does not start: %s, case %#", ([name, field, options]) => {
    expect(() => relate(field, options)).toThrow(`"used" tells every caller of "${name}" in "bookings"`);
  });

  test.for(cases)("starts where it states its own: %s, case %#", ([, field, options]) => {
    for (const own of [permissions, []]) expect(() => relate(field, { ...options, permissions: own })).not.toThrow();
  });

  test("starts where all may see the field", () => {
    expect(() => relate(relatedCount, { from: "hall" })).not.toThrow();
  });
});

test("a part of the key that the path gives, and whose type nothing does, is told of", () => {
  expectLogged('Nothing gives the type of "hall" in "seats"');
  const repository = memoryRepository({ key: ["hall", "seat"] });
  declare(createApi(), "/halls/:hall/seats", { seat: integer() }, { repository, lookup: "seat" });
});

describe("a relation by a part of a key", () => {
  const seatsIn = (api, fields = {}, options = {}, path = "/halls/:hall/seats") =>
    declare(
      api,
      path,
      { hall: id, seat: integer(), ...fields },
      {
        repository: memoryRepository({ key: ["hall", "seat"] }),
        lookup: "seat",
        ...options,
      },
    );
  const told = 'refer to those of "seats" by "seat" alone';

  test("is told of in a related field", () => {
    expectLogged(told);
    const api = createApi();
    declare(api, "/tickets", { id, seat: related(seatsIn(api)) });
  });

  test("is told of in a count", () => {
    expectLogged(told);
    const api = createApi();
    seatsIn(api, { sold: relatedCount(declare(api, "/tickets", { id, seat: integer() }), { from: "seat" }) });
  });

  test("is not where the path or a scope gives the rest", () => {
    const [one, other] = [createApi(), createApi()];
    declare(one, "/halls/:hall/tickets", { id, seat: related(seatsIn(one)) }, { scope: ({ params }) => params });
    declare(other, "/tickets", { id, seat: related(seatsIn(other, {}, { scope: () => ({ hall: 1 }) }, "/seats")) });
  });
});

test("links on an item whose key has two columns do not start", () => {
  const api = createApi();
  const tags = relatedMany(declare(api, "/tags", { id }), { through: memoryRepository(), from: "seat", to: "tag" });
  const options = { repository: memoryRepository({ key: ["hall", "seat"] }), lookup: "seat", links: ["tags"] };
  expect(() => declare(api, "/halls/:hall/seats", { hall: integer(), seat: integer(), tags }, options)).toThrow(
    '"links" of "seats" needs a key of one column',
  );
});

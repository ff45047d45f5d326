// The shop's tables, and the rows that each case starts with. Odd rows are ann's, in the north, and even ones bob's.

export const USERS = {
  ann: { id: "ann", tenant: "north", admin: false },
  bob: { id: "bob", tenant: "south", admin: false },
  ada: { id: "ada", tenant: "north", admin: true },
};

const integers = (...names) => Object.fromEntries(names.map((name) => [name, "integer"]));
const texts = (...names) => Object.fromEntries(names.map((name) => [name, "text"]));

export const COLUMNS = {
  events: { ...integers("id", "orderId"), ...texts("type") },
  shops: { ...integers("id", "stock"), ...texts("name") },
  customers: { ...integers("id", "credit"), ...texts("tenant", "name") },
  tags: { ...integers("id", "shopId"), ...texts("tenant", "name") },
  profiles: { ...integers("id", "customerId"), ...texts("motto") },
  orders: {
    ...integers("id", "shopId", "customerId", "payerId", "price", "rating", "revision"),
    ...texts("tenant", "owner", "code", "title", "visibility", "note", "memo", "pin", "editedBy"),
    ...{ crew: "json", startsAt: "time", endsAt: "time", deletedAt: "time" },
  },
  lines: {
    ...integers("id", "orderId", "position", "quantity", "discount", "cost", "makerId"),
    ...texts("label", "kind"),
  },
  links: integers("id", "orderId", "tagId"),
};

export const UNIQUE = { orders: ["code"], profiles: ["customerId"], links: ["orderId", "tagId"] };

export const day = (number) => `2026-03-${number}T12:00:00.000Z`;

/** The rows have no `id`: each store numbers them from 1. */
export function startingRows(setup) {
  const four = (rowOf) => [1, 2, 3, 4].map((id) => ({ tenant: id % 2 ? "north" : "south", ...rowOf(id) }));
  const isTwin = (id) => setup.tags === "nested" && id > 2;
  return {
    events: [],
    shops: [1, 2].map((id) => ({ name: `shop ${id}`, stock: 3 })),
    customers: four((id) => ({ name: `customer-${id}`, credit: 7000 + id })),
    tags: four((id) => ({ name: isTwin(id) ? "twin" : `tag-${id}`, shopId: id % 2 ? 1 : 2 })),
    profiles: [{ customerId: 1, motto: "first" }],
    orders: four(orderRow),
    lines: [1, 2, 3].flatMap((orderId) =>
      ["hay", "fee", "oats"].map((label, position) => ({
        ...{ orderId, position, label, kind: label === "fee" ? "fee" : "goods", quantity: 1 + position },
        ...{ discount: 30 + position, cost: 50 + position, makerId: ((orderId + position) % 4) + 1 },
      })),
    ),
    links: [
      [1, 2],
      [2, 3],
      [1, 4],
    ].flatMap((tags, at) => tags.map((tagId) => ({ orderId: at + 1, tagId }))),
  };
}

function orderRow(id) {
  const member = (role, name, verified) => ({ role, name, verified, pin: `pin of ${name}` });
  return {
    ...{ owner: id % 2 ? "ann" : "bob", shopId: id < 4 ? 1 : 2, code: `code-${id}`, title: `title-${id}` },
    ...{ customerId: [1, 4, 2, 3][id - 1], payerId: [2, 1, 3, null][id - 1] },
    ...{ visibility: "private", note: `note ${id}`, memo: `memo ${id}`, pin: `pin ${id}`, editedBy: null },
    ...{ price: [900, 700, 800, 600][id - 1], rating: id, revision: 1 },
    ...{ startsAt: day(10), endsAt: day(20), deletedAt: null },
    crew: [member("editor", "Eve", true), member("reader", "Max", false)],
  };
}

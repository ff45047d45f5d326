import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { memoryRepository, resource, sqlRepository } from "restline/resource";
import { integer, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";

const COLUMNS = {
  people: { id: "integer", owner: "text", name: "text", secret: "text", bossId: "integer", deletedAt: "time" },
  labels: { id: "integer", owner: "text", slug: "text" },
  orders: { id: "integer", title: "text", personId: "integer", revision: "integer" },
  parts: { id: "integer", orderId: "integer", name: "text", note: "text", makerId: "integer" },
  links: { id: "integer", orderId: "integer", labelId: "integer" },
};
const UNIQUE = { orders: ["title"], parts: ["orderId", "name"] };

/** The tables that `shop` needs on SQLite. */
export const shopTables = Object.entries(COLUMNS).flatMap(([table, { id, ...columns }]) => {
  const own = Object.entries(columns).map(([name, type]) => `${name} ${type === "integer" ? "INTEGER" : "TEXT"}`);
  const unique = UNIQUE[table] ? `, UNIQUE (${UNIQUE[table]})` : "";
  return [
    `DROP TABLE IF EXISTS shop_${table}`,
    `CREATE TABLE shop_${table} (id INTEGER PRIMARY KEY AUTOINCREMENT, ${own}${unique})`,
  ];
});

/** The same on Postgres. */
export const postgresShopTables = shopTables.map((sql) =>
  sql
    .replace("INTEGER PRIMARY KEY AUTOINCREMENT", "SERIAL PRIMARY KEY")
    .replace("deletedAt TEXT", "deletedAt TIMESTAMPTZ")
    .replace(/\b[a-z]+(Id|At)\b/g, '"$&"'),
);

/** Everyone shares the orders, while people and labels are each user's own. So an order can name rows that a caller may not see. */
export async function shop(
  database?,
  { orders: orderOptions = {}, people: peopleOptions = {}, api: apiOptions = {}, fields = () => ({}), validate } = {},
) {
  const rows = Object.fromEntries(
    Object.entries(COLUMNS).map(([table, columns]) => [
      table,
      database
        ? sqlRepository({ database, table: `shop_${table}`, columns })
        : memoryRepository({ columns, unique: UNIQUE[table] && [UNIQUE[table]] }),
    ]),
  );
  const api = createApi({ authenticators: [bearerAuth({ verify: () => null })], ...apiOptions });
  const scope = ({ user }) => ({ owner: user.id });
  const id = integer({ readOnly: true });
  const more = fields({ rows, later: { orders: () => orders, labels: () => labels } });
  const Person = serializer({
    id,
    name: string(),
    secret: string({ writeOnly: true, optional: true }),
    boss: related(() => people, { source: "bossId", nullable: true, optional: true }),
    ...more.people,
  });
  const people = resource(api, "/people", {
    name: "people",
    repository: rows.people,
    serializer: Person,
    scope,
    softDelete: "deletedAt",
    filters: ["boss"],
    ...peopleOptions,
  });
  const labels = resource(api, "/labels", {
    name: "labels",
    repository: rows.labels,
    serializer: serializer({ id, slug: string() }),
    scope,
  });
  const Part = serializer({ id, name: string(), maker: related(people, { source: "makerId", optional: true }) });
  const Order = serializer(
    {
      id,
      title: string(),
      person: related(people, { source: "personId" }),
      labels: relatedMany(labels, { through: rows.links, from: "orderId", to: "labelId", by: "slug" }),
      parts: owned(Part, { repository: rows.parts, from: "orderId" }),
      ...more.orders,
    },
    { validate },
  );
  const orders = resource(api, "/orders", {
    name: "orders",
    repository: rows.orders,
    serializer: Order,
    expand: ["person.boss", "labels", "parts.maker"],
    filters: ["title", "person", "labels", "person__name", "parts__name", "parts__maker"],
    search: ["title", "person__name", "labels__slug"],
    ordering: ["title", "person", "person__name"],
    bulkCreate: true,
    bulkDelete: true,
    ...orderOptions,
  });

  const [ann, bob] = ["ann", "bob"].map((id) => testClient(api).as({ id }));
  await ann.post("/people", { body: { name: "Zed", secret: "s3cret" } });
  await ann.post("/people", { body: { name: "Amy", boss: 1 } });
  await bob.post("/people", { body: { name: "Max" } });
  for (const slug of ["red", "blue"]) await ann.post("/labels", { body: { slug } });
  await bob.post("/labels", { body: { slug: "green" } });
  const stored = async () =>
    Promise.all(["orders", "parts", "links"].map((table) => rows[table].find({ orderBy: [{ field: "id" }] })));
  return { api, ann, bob, rows, stored, orders };
}

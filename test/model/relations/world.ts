// Orders that name a person and labels and own their parts, built from a generated declaration.
import { DatabaseSync } from "node:sqlite";
import { bearerAuth } from "../../../src/auth/index.ts";
import { createApi } from "../../../src/index.ts";
import { isOwner, isSignedIn, userIs } from "../../../src/permissions/index.ts";
import { cursorPagination, memoryRepository, resource, sqlRepository } from "../../../src/resource/index.ts";
import { integer, owned, related, relatedMany, serializer, string } from "../../../src/serializer/index.ts";

const guarded = { id: "integer", owner: "text", name: "text", deletedAt: "time" };
const columns = {
  people: { ...guarded, secret: "text", bossId: "integer" },
  labels: guarded,
  orders: { ...guarded, personId: "integer", revision: "integer" },
  parts: { id: "integer", orderId: "integer", position: "integer", name: "text", secret: "text", makerId: "integer" },
  links: { id: "integer", orderId: "integer", labelId: "integer" },
};
const unique = { parts: ["orderId", "name"], links: ["orderId", "labelId"] };

const guards = {
  open: {},
  scope: { scope: ({ user }) => ({ owner: user.id }) },
  where: { where: ({ user }) => ({ field: "owner", op: "eq", value: user.id }) },
  owner: { permissions: [isOwner("owner")] },
  rowByRow: { permissions: [isSignedIn(), { allowsObject: async ({ user }, row) => row.owner === user.id }] },
  annOnly: { permissions: [userIs(({ id }) => id === "ann")] },
};

/** Odd rows are ann's and even ones bob's, and every order names some of each. */
function startingRows() {
  const four = (table, more) =>
    [1, 2, 3, 4].map((id) => ({ owner: id % 2 ? "ann" : "bob", name: `${table}-${id}`, deletedAt: null, ...more(id) }));
  const part = (orderId, position, name) => ({ orderId, position, name, secret: `SECRET ${orderId} ${name}` });
  return {
    people: four("people", (id) => ({ secret: `SECRET ${id}`, bossId: [null, 1, 1, 2][id - 1] })),
    labels: four("labels", () => ({})),
    orders: four("orders", (id) => ({ personId: [3, 4, 2, 1][id - 1], revision: 1 })),
    parts: [1, 2, 3].flatMap((id) => [
      { ...part(id, 0, "a"), makerId: id },
      { ...part(id, 1, "b"), makerId: id === 3 ? null : id + 1 },
    ]),
    links: [1, 2, 3].flatMap((orderId) => [orderId, orderId + 1].map((labelId) => ({ orderId, labelId }))),
  };
}

async function repositoriesIn(store) {
  const database = store === "sqlite" && new DatabaseSync(":memory:");
  const repositories = {};
  for (const [table, rows] of Object.entries(startingRows())) {
    const { id: _, ...rest } = columns[table];
    const own = Object.entries(rest).map(([name, type]) => `${name} ${type === "integer" ? "INTEGER" : "TEXT"}`);
    if (unique[table]) own.push(`UNIQUE (${unique[table]})`);
    if (database) database.exec(`CREATE TABLE ${table} (id INTEGER PRIMARY KEY AUTOINCREMENT, ${own})`);
    repositories[table] = database
      ? sqlRepository({ database, table, columns: columns[table] })
      : memoryRepository({ columns: columns[table], unique: unique[table] && [unique[table]] });
    for (const row of rows) await repositories[table].insert(row);
  }
  return repositories;
}

export async function createRelatedWorld(declared) {
  const repositories = await repositoriesIn(declared.store);
  const errors = [];
  const api = createApi({
    authenticators: [bearerAuth({ verify: (id) => ({ id }) })],
    onError: (error) => errors.push(error),
  });
  const named = { id: integer({ readOnly: true }), name: string() };
  const secret = string({ writeOnly: true, optional: true });
  const declare = (name, fields, options?) =>
    resource(api, `/${name}`, {
      name,
      repository: repositories[name],
      serializer: serializer({ ...named, ...fields }),
      softDelete: declared.softDelete ? "deletedAt" : undefined,
      ...guards[declared[name]],
      ...options,
    });

  const people = declare("people", {
    secret,
    boss: related(() => people, { source: "bossId", nullable: true, optional: true }),
    orders: relatedMany(() => orders, { from: "personId" }),
  });
  const labels = declare("labels", {});
  const maker = related(people, { source: "makerId", nullable: true, optional: true });
  const orders = declare(
    "orders",
    {
      person: related(people, { source: "personId" }),
      labels: relatedMany(labels, {
        through: repositories.links,
        from: "orderId",
        to: "labelId",
        by: declared.labelsBy,
      }),
      parts: owned(serializer({ ...named, secret, maker }), {
        repository: repositories.parts,
        from: "orderId",
        position: declared.position ? "position" : undefined,
      }),
    },
    {
      expand: ["person.boss", "person.orders", "labels", "parts.maker"],
      filters: ["person", "labels", "person__name", "person__boss", "labels__name", "parts__maker__name"],
      search: ["person__name", "labels__name"],
      ordering: ["person__name"],
      pagination: declared.cursor ? cursorPagination({ size: 2 }) : undefined,
      revisionField: declared.revision ? "revision" : undefined,
      bulkCreate: true,
      bulkDelete: true,
      beforeSave: (values, { user }, current) => (current ? values : { ...values, owner: user.id }),
    },
  );

  async function stored() {
    const tables = {};
    for (const table of Object.keys(columns)) {
      const rows = await repositories[table].find({ orderBy: [{ field: "id" }] });
      const fields = Object.keys(columns[table]);
      tables[table] = rows.map((row) => Object.fromEntries(fields.map((field) => [field, row[field] ?? null])));
    }
    return tables;
  }
  return { api, errors, stored };
}

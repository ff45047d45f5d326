// An api that is built from a generated declaration, and the rows that it starts with.
import { DatabaseSync } from "node:sqlite";
import { z } from "zod";
import { apiKeyAuth, bearerAuth } from "../../../src/auth/index.ts";
import { createApi, HttpError } from "../../../src/index.ts";
import { isOwner, isSignedIn, userIs } from "../../../src/permissions/index.ts";
import { memoryRepository, resource, sqlRepository } from "../../../src/resource/index.ts";
import * as fields from "../../../src/serializer/index.ts";
import { fromPath, versionAdapters, versioning } from "../../../src/versioning/index.ts";

const { boolean, integer, list, nested, serializer, string } = fields;

const columns = {
  folders: { id: "integer", owner: "text", name: "text" },
  items: {
    ...{ id: "integer", owner: "text", folderId: "integer", name: "text", note: "text", secret: "text" },
    ...{ price: "json", lines: "json", used: "boolean", revision: "integer" },
  },
};

/** A text that starts with a row's mark tells, wherever it turns up, which row it came from. */
export const markOf = (id) => `<item ${id}>`;

function startingRows() {
  const line = (id, sku, cost) => ({ sku, count: 1, cost, code: `SECRET ${id} ${sku}` });
  return {
    folders: ["ann", "bob"].map((owner, at) => ({ id: at + 1, owner, name: `<folder ${at + 1}>` })),
    items: [1, 2, 3, 4].map((id) => ({
      ...{ id, owner: id % 2 ? "ann" : "bob", folderId: id < 3 ? 1 : 2, name: markOf(id), secret: `SECRET ${id}` },
      note: id === 2 ? null : `${markOf(id)} note`,
      price: { amount: 500, currency: "EUR", margin: `SECRET ${id} margin` },
      ...{ lines: [line(id, "a", 10), line(id, "b", 20)], used: false, revision: 1 },
    })),
  };
}

async function repositoriesIn(store) {
  const database = store === "sqlite" && new DatabaseSync(":memory:");
  const repositories = {};
  for (const [table, rows] of Object.entries(startingRows())) {
    const own = Object.entries(columns[table]).map(([name, type]) =>
      name === "id" ? "id INTEGER PRIMARY KEY" : `"${name}" ${/text|json/.test(type) ? "TEXT" : "INTEGER"}`,
    );
    if (database) database.exec(`CREATE TABLE ${table} (${own})`);
    repositories[table] = database ? sqlRepository({ database, table, columns: columns[table] }) : memoryRepository();
    for (const row of rows) await repositories[table].insert(row);
  }
  return repositories;
}

function schemasOf(kind) {
  const hidden = () => string({ writeOnly: true, optional: true });
  const shown = {
    id: integer({ readOnly: true }),
    name: string(),
    note: string({ optional: true }),
    used: boolean({ readOnly: true, default: false }),
    price: nested(serializer({ amount: integer(), currency: string({ default: "EUR" }), margin: hidden() })),
    lines: list(
      nested(serializer({ sku: string(), count: integer(), cost: integer({ readOnly: true }), code: hidden() })),
    ),
  };
  if (kind === "serializer") return { serializer: serializer({ ...shown, secret: hidden() }) };
  if (kind === "two serializers") {
    return { body: serializer({ ...shown, secret: string({ optional: true }) }), response: serializer(shown) };
  }
  const secret = z.string().optional().meta({ writeOnly: true });
  const item = (amount) =>
    z.object({
      id: z.int().meta({ readOnly: true }),
      name: z.string(),
      note: z.string().optional(),
      secret,
      price: z.object({ amount, currency: z.string().default("EUR"), margin: secret }),
      lines: z.array(
        z.object({ sku: z.string(), count: z.int(), cost: z.int().meta({ readOnly: true }), code: secret }),
      ),
    });
  // A client speaks in units, and a row holds hundredths.
  const body = item(z.int().transform((units) => units * 100));
  const response = item(z.int().transform((hundredths) => hundredths / 100));
  return kind === "zod" ? { body, response } : { body, response, patch: body.partial() };
}

export async function createWorld(declared) {
  const repositories = await repositoriesIn(declared.store);
  const errors = [];
  const api = createApi({
    authenticators: [bearerAuth({ verify: (id) => ({ id }) })],
    versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] }),
    onError: (error) => errors.push(error),
  });
  const staffKey = apiKeyAuth({ verify: (key) => (key === "staff" ? { id: "staff" } : null) });
  const guards = {
    inherited: {},
    signedIn: { permissions: [isSignedIn()] },
    admin: { permissions: [userIs(({ id }) => id === "admin")] },
    owner: { permissions: [isOwner("owner")] },
    rowByRow: { permissions: [isSignedIn(), { allowsObject: async ({ user }, row) => row.owner === user.id }] },
    staff: { authenticators: [staffKey], permissions: [isSignedIn()] },
    scope: { scope: ({ user }) => ({ owner: user.id }) },
    where: { where: ({ user }) => ({ field: "owner", op: "eq", value: user.id }) },
  };
  const folders = resource(api, "/folders", {
    name: "folders",
    repository: repositories.folders,
    serializer: serializer({ id: integer({ readOnly: true }), name: string() }),
    ...guards[declared.folders],
  });
  const { list, retrieve, create, change, remove } = declared;
  const schemas = schemasOf(declared.schema);
  resource(api, declared.nested ? "/folders/:folder/items" : "/items", {
    name: "items",
    repository: repositories.items,
    ...schemas,
    ...guards[declared.items],
    parent: declared.nested ? { resource: folders, field: "folderId" } : undefined,
    actions: {
      ...{ list: guards[list], retrieve: guards[retrieve], create: guards[create] },
      ...{ replace: guards[change], update: guards[change], delete: guards[remove] },
    },
    adapters: declared.adapters
      ? versionAdapters({ v1: { renamed: { title: "name" }, down: ({ note: _, ...item }) => item } })
      : undefined,
    revisionField: declared.revision ? "revision" : undefined,
    filters: ["id"],
    bulkDelete: true,
    createByPut: true,
    beforeSave: (values, { user }, current) => (current ? values : { ...values, owner: user.id, used: false }),
    extra: (on) => ({
      names: on.collection("GET", "/names", {}, async (_, rows) => (await rows.find()).map(({ name }) => name)),
      peek: on.item("GET", "/peek", {}, (_, row) => row),
      use: on.item("POST", "/use", { permissions: [isSignedIn()], ...guards[change] }, async (_, row, update) => {
        if (row.used) throw new HttpError(409);
        await update({ used: true });
      }),
    }),
  });
  const stored = async () => new Map((await repositories.items.find({})).map((row) => [row.id, row]));
  return { api, errors, stored };
}

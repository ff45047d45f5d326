import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { jsonRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import { boolean, integer, owned, related, relatedMany, serializer, string } from "restline/serializer";
import { read } from "../support/call.ts";

const id = integer({ readOnly: true });

export const isAdmin = { allows: ({ user }) => user?.id === "admin" };

const named = (names) => memoryRepository({ rows: names.map((name, at) => ({ id: at + 1, name })) });

/**
 * Invoices with a customer, tags and lines. There are too many customers for one choice, and nobody sees a row that
 * is named "Hidden". The tokens in `tokens` are good, and `admin` is an admin.
 */
export function office(options = {}) {
  const tokens = new Set(["clerk", "admin"]);
  const api = createApi({
    renderers: [jsonRenderer(), browsableRenderer({ title: "Office", logout: "logout" })],
    authenticators: [bearerAuth({ verify: (name) => (tokens.has(name) ? { id: name } : null) })],
    ...options.api,
  });
  api.post("/logout", { name: "logout" }, (ctx) => void tokens.delete(ctx.auth.token));
  const simple = (name, names) =>
    resource(api, `/${name}`, {
      name,
      repository: named(names),
      serializer: serializer({ id, name: string() }),
      where: () => ({ field: "name", op: "ne", value: "Hidden" }),
      filters: ["name"],
      ...options[name],
    });
  const many = Array.from({ length: 60 }, (_, at) => `Farm ${at + 10}`);
  const customers = simple("customers", ["Oslo", "Lisbon", "Hidden", "Zenith", ...many]);
  const tags = simple("tags", ["urgent", "export", "Hidden"]);
  const products = simple("products", ["Hay", "Oats", "Hidden"]);

  const line = (id, product, quantity) => ({ id, invoiceId: 1, position: id, product, quantity });
  const lines = memoryRepository({ rows: [line(1, 1, 3), line(2, 2, 1)] });
  const links = memoryRepository({ rows: [{ id: 1, invoiceId: 1, tagId: 1 }] });
  const Line = serializer({ id, product: related(products), quantity: integer({ min: 1 }) });
  resource(api, "/invoices", {
    name: "invoices",
    repository: memoryRepository({ rows: [{ id: 1, reference: "A-1", note: "Net 30", paid: false, customer: 4 }] }),
    serializer: serializer({
      id,
      reference: string(),
      note: string({ optional: true }),
      paid: boolean({ default: false }),
      customer: related(customers, options.customerField),
      tags: relatedMany(tags, { through: links, from: "invoiceId", to: "tagId", ...options.tagsField }),
      lines: owned(Line, {
        repository: lines,
        from: "invoiceId",
        position: "position",
        minItems: 1,
        ...options.linesField,
      }),
      ...options.fields,
    }),
    expand: ["customer", "tags"],
    filters: ["reference", "customer", "tags"],
    ...options.invoices,
  });

  /** What another client does meanwhile. */
  const send = async (method, path, json?) =>
    (await read(api, path, { method, json, headers: { authorization: "Bearer admin" } })).body;
  return { api, tokens, send };
}

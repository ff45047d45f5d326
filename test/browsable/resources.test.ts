import { HttpError } from "restline";
import { memoryRepository } from "restline/resource";
import { boolean, integer, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, it } from "vitest";
import { read } from "../support/call.ts";
import { open, select } from "./markup.ts";
import { isAdmin, office } from "./office.ts";

const asClerk = { authorization: "Bearer clerk" };
const pageOf = ({ api }, path, headers = asClerk) => open(api, path, headers);
const formsOf = (page) => select(page, "form[data-do=send]", "id");

async function find(app, path, field, text, headers = asClerk) {
  const page = await pageOf(app, path, { ...headers, "restline-find": `${new URLSearchParams({ field, text })}` });
  const [found] = await select(page, "#found");
  return found ? JSON.parse(found).choices.map(({ label }) => label) : undefined;
}

describe("related items", () => {
  it("are labels in a table, which link to their items, expanded or not", async () => {
    for (const path of ["/invoices", "/invoices?expand=customer,tags"]) {
      const page = await pageOf(office(), path);
      expect((await select(page, "td")).slice(4)).toEqual(["Zenith", "urgent", "2 rows"]);
      expect(await select(page, "td a", "href")).toEqual(["/invoices/1", "/customers/4", "/tags/1"]);
    }
  });

  it("start a form from their keys where a field is always expanded", async () => {
    const page = await pageOf(office({ customerField: { expanded: true } }), "/invoices/1");
    expect(await select(page, "#PUT [data-pointer='/customer'] [selected]", "value")).toEqual(["4"]);
    expect(await select(page, "#related a", "href")).toEqual(["/customers/4", "/tags/1"]);
  });

  it("are found by label or by key, also for a row's field", async () => {
    expect(await find(office(), "/invoices", "customer", "LIS")).toEqual(["Lisbon"]);
    expect(await find(office(), "/invoices", "customer", "4\0")).toContain("Farm 14");
    expect(await find(office(), "/invoices", "tags", "2")).toEqual(["export"]);
    expect(await find(office(), "/invoices/1", "lines.product", "")).toEqual(["Hay", "Oats"]);
    expect(await find(office(), "/invoices", "reference", "A")).toBeUndefined();
  });

  it("never include a row that the caller may not see", async () => {
    const app = office();
    expect((await pageOf(app, "/invoices?customer=3&tags__in=3")).body).not.toContain("Hidden");
    for (const text of ["Hidden", "3"]) expect(await find(app, "/invoices", "tags", text)).toEqual([]);
    expect(await find(app, "/invoices", "customer", "", {})).toBeUndefined();
  });

  it.each([
    ["a permission", { permissions: [{ allows: () => false }] }],
    ["middleware", { middleware: [() => Promise.reject(new HttpError(403))] }],
    ["a handler", { handler: () => Promise.reject(new HttpError(403)) }],
  ])("are named by key where %s may keep their list from the caller", async (_, list) => {
    const app = office({ customers: { actions: { list } } });
    const page = await pageOf(app, "/invoices/1");
    expect(await select(page, "#PUT input[data-pointer='/customer']", "value")).toEqual(["4"]);
    expect(page.body).not.toContain("Farm");
    expect(await find(app, "/invoices", "customer", "Farm")).toBeUndefined();
  });

  it("have the labels that the caller's version shows, under that version's names", async () => {
    const app = office({
      api: { versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) },
      invoices: { adapters: versionAdapters({ v1: { renamed: { client: "customer" } } }) },
      customers: {
        repository: memoryRepository({ rows: [{ id: 4, name: "Zenith", code: "Z-4" }] }),
        serializer: serializer({ id: integer({ readOnly: true }), name: string(), code: string() }),
        adapters: versionAdapters({
          v1: { response: serializer({ id: integer(), code: string() }), down: ({ id, code }) => ({ id, code }) },
        }),
      },
    });
    const page = await pageOf(app, "/v1/invoices");
    expect(await select(page, "td a[href='/v1/customers/4']")).toEqual(["Z-4"]);
    expect(page.body).not.toContain("Zenith");
    expect(await find(app, "/v1/invoices", "client", "Zen")).toEqual([]);
    expect(await find(app, "/v2/invoices", "customer", "Zen")).toEqual(["Zenith"]);
  });
});

describe("a field with permissions", () => {
  const asAdmin = { authorization: "Bearer admin" };
  const app = () =>
    office({
      fields: {
        margin: integer({ default: 7, permissions: [isAdmin] }),
        paid: boolean({ default: false, writePermissions: [isAdmin] }),
      },
      customerField: { label: "name" },
      tagsField: { permissions: [isAdmin] },
      customers: {
        serializer: serializer({ id: integer({ readOnly: true }), name: string({ permissions: [isAdmin] }) }),
      },
      invoices: { filters: ["margin", "tags", "customer", "customer__name"], ordering: ["margin"], bulkCreate: true },
    });

  it.each(["/invoices", "/invoices/1"])("is nowhere on %s for a caller who may not see it", async (path) => {
    const main = async (headers) => (await pageOf(app(), path, headers)).body.match(/<main>.*<\/main>/s)[0];
    expect(await main(asClerk)).not.toMatch(/margin|tags|urgent|Zenith|Farm|customer name/i);
    for (const word of ["/margin", "urgent", "Zenith"]) expect(await main(asAdmin)).toContain(word);
  });

  it("cannot be searched by such a caller, as a label or as a relation", async () => {
    expect(await find(app(), "/invoices", "customer", "Zen")).toEqual([]);
    expect(await find(app(), "/invoices", "tags", "")).toBeUndefined();
    expect(await find(app(), "/invoices", "tags", "", asAdmin)).toEqual(["export", "urgent"]);
  });

  it("has no control for a caller who may only read it", async () => {
    const [clerk, admin] = await Promise.all([asClerk, asAdmin].map((as) => pageOf(app(), "/invoices/1", as)));
    expect(await select(clerk, "#PUT [data-pointer='/paid']")).toEqual([]);
    expect(await select(clerk, "#PUT .hint")).toEqual(["You may not change: Paid."]);
    expect(await select(admin, "#PUT [data-pointer='/paid']")).toHaveLength(1);
  });
});

describe("no blind write is offered", () => {
  it("on an item's error page", async () => {
    const page = await pageOf(office(), "/invoices/1?expand=nothing");
    expect([page.status, await formsOf(page)]).toEqual([400, []]);
    expect(await formsOf(await pageOf(office(), "/invoices/1"))).toEqual(["PUT", "PATCH", "DELETE"]);
  });

  it("on the answer of a POST to the item's path", async () => {
    const { api } = office();
    api.post("/invoices/:id", () => ({ reminded: true }));
    const page = await read(api, "/invoices/1", { method: "POST", headers: { ...asClerk, accept: "text/html" } });
    expect(await formsOf(page)).toEqual(["POST"]);
  });

  it("to a list that the page left out", async () => {
    const page = await pageOf(office(), "/invoices/1?fields=reference");
    expect(await select(page, "#PATCH [data-pointer]", "data-pointer")).toEqual(["/reference", "/note", "/customer"]);
  });
});

it("headings name the resource and the item, unless the app wrote its own", async () => {
  const headings = async (path, options?) => select(await pageOf(office(options), path), "h1, h3, #confirm h2");
  expect(await headings("/invoices")).toEqual(["List invoices", "Add to invoices"]);
  expect(await headings("/invoices/1")).toEqual([
    "Invoices: A-1",
    "Replace “A-1”",
    "Update “A-1”",
    "Delete “A-1”",
    "Delete “A-1”?",
  ]);
  expect(await headings("/invoices/9")).toEqual(["Invoices: 9"]);
  const actions = { retrieve: { summary: "One bill" } };
  expect((await headings("/invoices/1", { invoices: { actions } }))[0]).toBe("One bill");
});

it("an item's page links to its actions and to what is nested in it", async () => {
  const app = office({
    invoices: { extra: (on) => ({ send: on.item("POST", "/send", {}, (_, invoice) => invoice) }) },
  });
  app.api.get("/invoices/:id/history", () => []);
  app.api.get("/invoices/:id/internal", { hidden: true }, () => []);
  const page = await pageOf(app, "/invoices/1");
  expect(await select(page, ".below a")).toEqual(["Send…", "History"]);
  expect(await select(page, ".below a", "href")).toEqual(["/invoices/1/send", "/invoices/1/history"]);
});

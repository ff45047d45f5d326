import { apiKeyAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { formatInUrl } from "restline/middleware";
import { describeOptions } from "restline/openapi";
import { isOwner, isSignedIn, userIs } from "restline/permissions";
import { jsonRenderer } from "restline/renderers";
import { cursorPagination, memoryRepository, resource, toOne } from "restline/resource";
import { integer, nested, serializer, string } from "restline/serializer";
import { throttle } from "restline/throttle";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Animal, openApi } from "./zoo.ts";

const rows = () =>
  memoryRepository({ rows: ["ann", "bob"].map((owner, at) => ({ id: at + 1, name: owner, owner, up: 1 })) });
const things = (more) => ({ name: "things", repository: rows(), serializer: Animal, ...more });
const staffKey = (verify = (key) => (key === "right" ? { id: "staff" } : null)) => apiKeyAuth({ verify });
const asAnn = { as: "ann" };

function nest(parent, options = {}) {
  const tools = openApi({ permissions: [isSignedIn()], ...options });
  const accounts = resource(tools.api, "/accounts", things({ name: "accounts", ...parent }));
  resource(tools.api, "/accounts/:account/cards", things({ parent: { resource: accounts, field: "up" } }));
  return tools;
}

describe("a parent", () => {
  test("is closed to a caller without the credential that it takes", async () => {
    const verify = vi.fn((key) => (key === "right" ? { id: "staff" } : null));
    const { send } = nest({ authenticators: [staffKey(verify)] });
    expect((await send("GET", "/accounts/1/cards", undefined, asAnn)).status).toBe(404);
    expect((await send("DELETE", "/accounts/1/cards/1", undefined, { ...asAnn, "x-api-key": "wrong" })).status).toBe(
      404,
    );
    expect((await send("DELETE", "/accounts/1/cards/1", undefined, { ...asAnn, "x-api-key": "right" })).status).toBe(
      204,
    );
    expect(verify).toHaveBeenCalledTimes(2);
  });

  test("counts wrong guesses at its credential, and no right one", async () => {
    const { send } = nest(
      {
        authenticators: [staffKey()],
        throttles: [throttle({ name: "a", rate: "2/min", by: "ip" })],
      },
      { clientIp: () => "192.0.2.1" },
    );
    const statuses = [];
    for (const key of ["right", "right", "right", "a", "b", "right"]) {
      statuses.push((await send("GET", "/accounts/1/cards", undefined, { ...asAnn, "x-api-key": key })).status);
    }
    expect(statuses).toEqual([200, 200, 200, 404, 404, 429]);
  });

  test("with no route of its own still has its guards", async () => {
    const { send } = nest({ only: [], permissions: [isOwner("owner")] });
    expect((await send("GET", "/accounts/1/cards", undefined, { as: "bob" })).status).toBe(404);
    expect((await send("GET", "/accounts/1/cards", undefined, asAnn)).status).toBe(200);
  });
});

test("a PUT that creates needs the credential of create", async () => {
  const { api, send } = openApi({ permissions: [isSignedIn()] });
  resource(api, "/things", things({ createByPut: true, actions: { create: { authenticators: [staffKey()] } } }));
  expect((await send("PUT", "/things/9", { name: "a" }, asAnn)).status).toBe(403);
  expect((await send("PUT", "/things/9", { name: "a" }, { ...asAnn, "x-api-key": "right" })).status).toBe(201);
});

test.for([isOwner("owner"), { allowsObject: ({ user }, row) => row.owner === user?.id }])(
  "extra actions get the rows that list and retrieve show (%#)",
  async (permission) => {
    const { api, send } = openApi();
    const guard = { permissions: [isSignedIn(), permission] };
    const extra = (on) => ({
      all: on.collection("GET", "/all", {}, async (_, rows) => (await rows.find()).map(({ name }) => name)),
      ping: on.collection("GET", "/ping", {}, () => "pong"),
      copy: on.item("GET", "/copy", {}, (_, row) => row),
    });
    resource(api, "/things", things({ actions: { list: guard, retrieve: guard }, extra }));
    expect((await send("GET", "/things/all", undefined, asAnn)).body).toEqual(["ann"]);
    expect([(await send("GET", "/things/all")).status, (await send("GET", "/things/ping")).status]).toEqual([401, 200]);
    expect((await send("GET", "/things/1/copy", undefined, asAnn)).status).toBe(200);
    expect((await send("GET", "/things/2/copy", undefined, asAnn)).status).toBe(403);
  },
);

test("requireIfMatch holds for an extra action that writes the item", async () => {
  const { api, send } = openApi();
  const edit = (_ctx, _row, update) => update({ name: "x" });
  const extra = (on) => ({
    a: on.item("PUT", "", {}, edit),
    b: on.item("PUT", "/name", {}, edit),
    c: on.item("POST", "/go", {}, edit),
  });
  resource(api, "/things", things({ only: ["retrieve"], requireIfMatch: true, extra }));
  for (const path of ["/things/1", "/things/1/name"]) expect((await send("PUT", path)).status).toBe(428);
  expect((await send("PUT", "/things/1", undefined, { "if-match": "*" })).status).toBe(200);
  expect((await send("POST", "/things/1/go")).status).toBe(200);
});

test("OPTIONS and the browsable API offer only what the gate lets through", async () => {
  const options = { middleware: [describeOptions()], renderers: [jsonRenderer(), browsableRenderer()] };
  const { api, send } = nest({ permissions: [isOwner("owner")] }, options);
  resource(api, "/staffed", things({ name: "staffed", actions: { create: { authenticators: [staffKey()] } } }));
  const offered = async (path, as) => Object.keys((await send("OPTIONS", path, undefined, { as })).body.actions).sort();
  expect(await offered("/accounts/1", "ann")).toEqual(["DELETE", "PATCH", "PUT"]);
  expect([await offered("/accounts/1", "bob"), await offered("/accounts/1/cards", "bob")]).toEqual([[], []]);
  const page = async (path) => (await send("GET", path, undefined, { ...asAnn, accept: "text/html" })).body;
  expect(await page("/accounts/1/cards")).toContain("Send POST");
  expect(await page("/staffed")).not.toContain("Send POST");
});

test("the browsable table links to an item whose name ends like a format", async () => {
  const { api, send } = openApi({ middleware: [formatInUrl()], renderers: [jsonRenderer(), browsableRenderer()] });
  const repository = memoryRepository({ rows: ["report", "report.json"].map((name, id) => ({ id, name })) });
  resource(api, "/files", things({ repository, lookup: "name" }));
  expect((await send("GET", "/files", undefined, { accept: "text/html" })).body).toContain(
    'href="/files/report%2Ejson"',
  );
  expect((await send("GET", "/files/report%2Ejson")).body.name).toBe("report.json");
});

describe("at start-up", () => {
  afterEach(() => vi.restoreAllMocks());
  const customers = rows();
  const Order = serializer({
    customerId: integer(),
    customer: nested(serializer({ name: string() }), { readOnly: true }),
  });
  const orders = (api) =>
    resource(
      api,
      "/orders",
      things({ name: "orders", serializer: Order, embed: { customer: toOne(customers, "customerId") } }),
    );
  const scoped = (api) =>
    resource(api, "/customers", things({ repository: customers, scope: () => ({ owner: "ann" }) }));
  const warningsOf = (declare) => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    declare(openApi().api);
    return warn.mock.calls.flat();
  };

  test.for([
    ["the same rows under every :org", (api) => resource(api.group("/orgs/:org"), "/things", things())],
    ['related(things, { source: "customerId" })', (api) => [scoped(api), orders(api)]],
    ['related(things, { source: "customerId" })', (api) => [orders(api), scoped(api)]],
    [
      'hold "owner"',
      (api) => resource(api, "/things", things({ defaultOrdering: ["owner"], pagination: cursorPagination() })),
    ],
    [
      'the guards of "update"',
      (api) =>
        resource(
          api,
          "/things",
          things({
            actions: { update: { permissions: [userIs(() => false)] } },
            extra: (on) => ({ go: on.item("POST", "/go", {}, () => {}) }),
          }),
        ),
    ],
  ])("one warning says: %s", ([message, declare]) => {
    expect(warningsOf(declare)).toEqual([expect.stringContaining(message)]);
  });

  test("a sound declaration gets none", () => {
    const scope = ({ params }) => ({ owner: params.org });
    expect(
      warningsOf((api) => [
        orders(api),
        resource(api.group("/orgs/:org"), "/things", things({ scope, defaultOrdering: ["owner"] })),
      ]),
    ).toEqual([]);
  });
});

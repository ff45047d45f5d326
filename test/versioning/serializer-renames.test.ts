import { createApi } from "restline";
import { openApiDocument } from "restline/openapi";
import { memoryRepository, resource } from "restline/resource";
import { integer, list, nested, owned, related, serializer, string } from "restline/serializer";
import { testClient } from "restline/testing";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, test } from "vitest";

const renaming = (byVersion) =>
  versionAdapters(Object.fromEntries(Object.entries(byVersion).map(([version, renamed]) => [version, { renamed }])));
const versioned = () => createApi({ versioning: versioning({ versions: ["v1", "v2", "v3"], from: [fromPath()] }) });
const id = integer({ readOnly: true });
const Address = serializer(
  { city: string() },
  { adapters: renaming({ v1: { town: "place" }, v2: { place: "city" } }) },
);
const Person = serializer({ id, homes: list(nested(Address)) }, { adapters: renaming({ v2: { houses: "homes" } }) });

test("renames follow a serializer to any depth, under a member that is renamed itself", async () => {
  const api = versioned();
  const Party = serializer({ host: nested(Person) });
  const echo = ({ body }) => ({ host: { id: 1, ...body.host } });
  api.post("/plain", { body: Party, response: Party }, echo);
  api.post("/own", { body: Party, response: Party, adapters: renaming({ v1: { owner: "host" } }) }, echo);
  const cases = [
    ["/v3/plain", "host", "homes", "city"],
    ["/v2/plain", "host", "houses", "place"],
    ["/v1/plain", "host", "houses", "town"],
    ["/v1/own", "owner", "houses", "town"],
  ];
  for (const [path, host, homes, city] of cases) {
    const post = (value) => testClient(api).post(path, { body: { [host]: { [homes]: [{ [city]: value }] } } });
    expect((await post("Oslo")).body).toEqual({ [host]: { id: 1, [homes]: [{ [city]: "Oslo" }] } });
    expect((await post(5)).body.errors).toMatchObject([{ pointer: `/${host}/${homes}/0/${city}` }]);
  }
  const described = JSON.stringify(openApiDocument(api, { title: "Parties", version: "v1" }));
  expect(["town", "place", "city"].map((name) => described.includes(`"${name}"`))).toEqual([true, false, false]);
});

test("the renames of a body do not touch a response that only has the same name", async () => {
  const api = versioned();
  api.post("/a", { body: Address, response: serializer({ city: string() }) }, ({ body }) => body);
  api.get("/many", { response: Address.many }, () => [{ city: "Oslo" }]);
  expect((await testClient(api).post("/v1/a", { body: { town: "Oslo" } })).body).toEqual({ city: "Oslo" });
  expect((await testClient(api).get("/v1/many")).body).toEqual([{ town: "Oslo" }]);
});

test("in resources they cover owned rows, filters, patches, expansions and actions", async () => {
  const api = versioned();
  const people = resource(api, "/people", { name: "people", repository: memoryRepository(), serializer: Person });
  const Line = serializer(
    { id, cost: integer(), maker: related(people, { source: "makerId" }) },
    { adapters: renaming({ v1: { price: "cost", by: "maker" } }) },
  );
  resource(api, "/orders", {
    name: "orders",
    repository: memoryRepository(),
    serializer: serializer({
      id,
      to: nested(Address),
      lines: owned(Line, { repository: memoryRepository(), from: "orderId" }),
    }),
    filters: ["lines__cost"],
    expand: ["lines.maker"],
    extra: (on) => ({
      move: on.item("POST", "/move", { body: Address }, ({ body }, _, update) => update({ to: body })),
    }),
  });
  const client = testClient(api);
  const person = (await client.post("/v1/people", { body: { houses: [{ town: "Rome" }] } })).body;
  const order = (await client.post("/v1/orders", { body: { to: { town: "Oslo" }, lines: [{ price: 5, by: 1 }] } }))
    .body;
  expect(order).toEqual({ id: 1, to: { town: "Oslo" }, lines: [{ id: 1, price: 5, by: 1 }] });
  expect((await client.put("/v1/orders/1", { body: order })).body).toEqual(order);
  expect((await client.get("/v1/orders/1?expand=lines.by")).body.lines[0].by).toEqual(person);
  const counts = [5, 6].map(async (price) => (await client.get(`/v1/orders?lines__price=${price}`)).body.count);
  expect(await Promise.all(counts)).toEqual([1, 0]);
  expect((await client.patch("/v1/orders/1", { body: { lines: [{ price: 1, by: 9 }] } })).body.errors).toMatchObject([
    { pointer: "/lines/0/by" },
  ]);
  expect((await client.patch("/v2/orders/1", { body: { to: { place: "Bern" } } })).body.to).toEqual({ place: "Bern" });
  expect((await client.post("/v1/orders/1/move", { body: { town: "Riga" } })).body.to).toEqual({ town: "Riga" });
  expect((await client.get("/v3/orders/1")).body).toEqual({
    id: 1,
    to: { city: "Riga" },
    lines: [{ id: 1, cost: 5, maker: 1 }],
  });
});

test("what could not follow throws at start-up", () => {
  expect(() => serializer({ id }, { adapters: versionAdapters({ v1: { up: (body) => body } }) })).toThrow("alone");
  const Odd = serializer({ id }, { adapters: renaming({ v0: { key: "id" } }) });
  expect(() => versioned().get("/odd", { response: Odd }, () => ({}))).toThrow('"v0" has nothing to adapt');
});

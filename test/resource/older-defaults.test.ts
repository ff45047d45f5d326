import { createApi } from "restline";
import { memoryRepository, resource } from "restline/resource";
import { integer, list, nested, serializer, string } from "restline/serializer";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

describe.each([undefined, "order"])(
  "a default that an older version takes but never shows, in the envelope %s",
  (key) => {
    const line = { id: integer(), label: string() };
    const orderOf = (own, lineFields) =>
      serializer({ title: string(), ...own, lines: list(nested(serializer(lineFields))) });
    const Order = orderOf(
      { visibility: string({ default: "public" }) },
      { ...line, discount: integer({ default: 0 }) },
    );

    async function storedAfter(body) {
      const lines = [1, 2].map((id) => ({ id, label: "hay", discount: 30 }));
      const repository = memoryRepository({ rows: [{ id: 1, title: "a", visibility: "private", lines }] });
      const api = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
      const adapters = versionAdapters({ v1: { body: Order, response: orderOf({}, line) } });
      resource(api, "/orders", { name: "orders", repository, serializer: Order, adapters, envelope: { item: key } });
      const { status } = await read(api, "/v1/orders/1", { method: "PUT", json: key ? { [key]: body } : body });
      const [{ visibility, lines: stored }] = await repository.find({});
      return [status, visibility, stored.map(({ id, discount }) => [id, discount])];
    }

    test("is stored where a PUT names it", async () => {
      const lines = [
        { id: 2, label: "hay", discount: 0 },
        { id: 1, label: "hay" },
      ];
      expect(await storedAfter({ title: "b", visibility: "public", lines })).toEqual([
        200,
        "public",
        [
          [2, 0],
          [1, 30],
        ],
      ]);
    });

    test("is not stored where a PUT leaves it out", async () => {
      const lines = [{ id: 1, label: "oats" }];
      expect(await storedAfter({ title: "b", lines })).toEqual([200, "private", [[1, 30]]]);
    });
  },
);

test("a PUT that mends a row which its version's body refuses keeps what that version never shows", async () => {
  const title = string({ minLength: 2 });
  const Order = serializer({ title, visibility: string({ default: "public" }) });
  const repository = memoryRepository({ rows: [{ id: 1, title: "a", visibility: "private" }] });
  const api = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const adapters = versionAdapters({ v1: { body: Order, response: serializer({ title }) } });
  resource(api, "/orders", { name: "orders", repository, serializer: Order, adapters });
  await read(api, "/v1/orders/1", { method: "PUT", json: { title: "ab" } });
  expect(await repository.find({})).toEqual([{ id: 1, title: "ab", visibility: "private" }]);
});

test("it keeps such a field inside a list too, unless the PUT names it", async () => {
  const title = string({ minLength: 2 });
  const Line = serializer({ id: integer(), quantity: integer(), discount: integer({ default: 0 }) });
  const Order = serializer({ title, lines: list(nested(Line)) });
  const OldOrder = serializer({ title, lines: list(nested(serializer({ id: integer(), quantity: integer() }))) });
  const stored = [1, 2].map((id) => ({ id, quantity: 1, discount: 30 }));
  const repository = memoryRepository({ rows: [{ id: 1, title: "a", lines: stored }] });
  const api = createApi({ versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }) });
  const adapters = versionAdapters({ v1: { body: Order, response: OldOrder } });
  resource(api, "/orders", { name: "orders", repository, serializer: Order, adapters });
  const lines = [
    { id: 2, quantity: 1, discount: 0 },
    { id: 1, quantity: 5 },
  ];
  await read(api, "/v1/orders/1", { method: "PUT", json: { title: "ab", lines } });
  expect((await repository.find({}))[0].lines).toEqual([lines[0], { id: 1, quantity: 5, discount: 30 }]);
});

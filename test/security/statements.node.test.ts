import { DatabaseSync } from "node:sqlite";
import { createApi } from "restline";
import { resource, sqlRepository } from "restline/resource";
import { integer, serializer } from "restline/serializer";
import { expect, test, vi } from "vitest";
import { call } from "../support/call.ts";

test("the prepared statements that a client's filters make are forgotten under a crowd", async () => {
  const database = new DatabaseSync(":memory:");
  database.exec("CREATE TABLE items (id INTEGER PRIMARY KEY, a INTEGER, b INTEGER)");
  const api = createApi();
  resource(api, "/items", {
    name: "items",
    repository: sqlRepository({ database, table: "items", columns: { id: "integer", a: "integer", b: "integer" } }),
    serializer: serializer({ a: integer(), b: integer() }),
    filters: ["a", "b"],
    pagination: false,
  });
  const prepare = vi.spyOn(database, "prepare");
  async function preparedFor(query) {
    prepare.mockClear();
    expect((await call(api, `/items?${query}`)).status).toBe(200);
    return prepare.mock.calls.length;
  }
  expect([await preparedFor(""), await preparedFor("")]).toEqual([1, 0]);
  const filters = ["a", "b"].flatMap((field) => ["ne", "lt", "lte", "gt", "gte"].map((op) => `${field}__${op}=1`));
  for (let bits = 1; bits < 2 ** filters.length; bits++) {
    await preparedFor(filters.filter((_, at) => (bits >> at) & 1).join("&"));
  }
  expect(await preparedFor("")).toBe(1);
});

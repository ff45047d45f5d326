import { env } from "cloudflare:workers";
import { idempotency, sqlIdempotencyStore } from "restline/middleware";
import { offsetPagination, pagePagination, resource } from "restline/resource";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";
import { edgeBefore } from "../support/edge.ts";
import { failingD1, OVERLOADED, RESET, UNRESOLVED } from "../support/failing-d1.ts";
import { fill, openApi, stores, Zoo } from "./zoo.ts";

async function setUp(options = {}, databaseOf = (d1) => d1) {
  const d1 = failingD1(env.DB);
  const tools = { ...openApi(), ...(await stores.D1(databaseOf(d1))), d1 };
  resource(tools.api, "/zoos", { name: "zoos", repository: tools.zoos, serializer: Zoo, ...options });
  return tools;
}

test("behind an edge, a user's answer is not kept for the next caller, and its weak tag writes", async () => {
  const { api, zoos } = await setUp({ scope: ({ user }) => ({ ownerId: user?.id ?? "" }), requireIfMatch: true });
  await fill(zoos, [{ name: "A name that is long enough", ownerId: "ann" }]);
  const edge = edgeBefore(api);
  const authorization = "Bearer ann";
  const { headers } = await read(edge, "/zoos/1", { headers: { authorization } });
  expect([headers.get("cache-control"), (await read(edge, "/zoos/1")).status]).toEqual(["private", 404]);
  const write = () =>
    read(edge, "/zoos/1", {
      method: "PATCH",
      json: { age: 1 },
      headers: { authorization, "if-match": headers.get("etag") },
    });
  expect([headers.get("etag").slice(0, 2), (await write()).status, (await write()).status]).toEqual(["W/", 200, 412]);
});

describe("when D1 fails", () => {
  test("a read is tried again, and so is a write that never reached it", async () => {
    const { send, d1, errors } = await setUp();
    d1.failOnce("before", /^INSERT/, UNRESOLVED);
    d1.failOnce("after", /^SELECT/, RESET);
    expect([
      (await send("POST", "/zoos", { name: "a" })).status,
      (await send("GET", "/zoos/1")).status,
      errors,
    ]).toEqual([201, 200, []]);
  });

  test("an overloaded one is left alone, and onError hears of it", async () => {
    const { send, d1, errors } = await setUp();
    d1.failOnce("before", /^SELECT/, OVERLOADED);
    const { status, headers } = await send("GET", "/zoos/1");
    expect([status, headers.get("retry-after"), d1.statements.length, errors[0].message]).toEqual([
      503,
      "1",
      1,
      OVERLOADED,
    ]);
  });

  test.for([
    ["after", RESET, 409, "may have made the change"],
    ["before", OVERLOADED, 201, "cannot be reached"],
  ])("%s an insert, a retry with its key leaves one row", async ([when, message, status, detail]) => {
    const keys = failingD1(env.DB);
    const { send, d1, zoos } = await setUp({ middleware: [idempotency({ store: sqlIdempotencyStore(keys) })] });
    const headers = { "idempotency-key": crypto.randomUUID() };
    keys.failOnce("after", /^UPDATE/, RESET);
    d1.failOnce(when, /^INSERT/, message);
    expect((await send("POST", "/zoos", { name: "a" }, headers)).body).toMatchObject({
      status: 503,
      detail: expect.stringContaining(detail),
    });
    expect([(await send("POST", "/zoos", { name: "a" }, headers)).status, await zoos.count(true)]).toEqual([status, 1]);
  });
});

test.for([pagePagination(), offsetPagination()])(
  "a page that shows no count reads one row more than it has (%#)",
  async (pagination) => {
    const { send, d1 } = await setUp({ envelope: { count: false }, pagination });
    await env.DB.exec(
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40) INSERT INTO zoos (name) SELECT i FROM n",
    );
    const { body } = await send("GET", "/zoos");
    expect([body.results.length, d1.rowsRead, (await send("GET", body.next)).body.next]).toEqual([20, 21, null]);
  },
);

test("a request has one session for all its statements", async () => {
  let sessions = 0;
  const { send } = await setUp({}, () => () => ++sessions && env.DB.withSession());
  await send("POST", "/zoos", { name: "a" });
  await send("PATCH", "/zoos/1", { age: 1 });
  await send("GET", "/zoos");
  expect(sessions).toBe(3);
});

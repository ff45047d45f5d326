import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { failingD1, RESET, UNRESOLVED } from "../support/failing-d1.ts";
import { bookingsApi, furtherCases, furtherTables } from "./further-cases.ts";

const emptyD1 = () => env.DB.exec(furtherTables().join("\n"));

describe.for(Object.entries(furtherCases))("%s", ([, check]) => {
  test("in memory", () => check());

  test("on D1", async () => {
    await emptyD1();
    await check(env.DB);
  });

  test("in a Durable Object", () =>
    runInDurableObject(env.THROTTLES.getByName(crypto.randomUUID()), (_, { storage }) => {
      for (const sql of furtherTables()) storage.sql.exec(sql);
      return check(storage);
    }));
});

test.for([
  ["before", UNRESOLVED, 200],
  ["after", RESET, 503],
])("a batch that fails %s its commit is made once", async ([when, message, status]) => {
  await emptyD1();
  const d1 = failingD1(env.DB);
  const { send, column } = await bookingsApi(d1);
  d1.failOnce(when, /UPDATE/, message);
  expect([(await send("POST", "/bookings/1/confirm")).status, await column("accounts", "credits")]).toEqual([
    status,
    [70],
  ]);
});

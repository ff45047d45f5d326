import { afterAll, expect, test } from "vitest";
import { postgresPath } from "../../support/postgres.ts";
import { loadRestline } from "./app/restline.ts";
import { createStores } from "./app/stores.ts";
import { generateCases } from "./cases.ts";
import { report, search } from "./search.ts";

/** Features and plays that do not keep the laws yet. */
const without = ["listAll", "setTag"];

const bench = { restline: await loadRestline(), stores: createStores() };
afterAll(() => bench.stores.stop());

async function expectNoBreach(store, seed, count) {
  const { requests, findings } = await search(bench, generateCases({ seed, count, store, without }));
  expect.soft(findings.map(report).join("\n\n")).toBe("");
  expect(requests).toBeGreaterThan(count * 20);
}

test("generated set-ups keep to each caller's view in memory", () => expectNoBreach("memory", 1, 60));

test("generated set-ups keep to each caller's view on SQLite", () => expectNoBreach("sqlite", 2, 60));

test.skipIf(!postgresPath)("generated set-ups keep to each caller's view on Postgres", () =>
  expectNoBreach("postgres", 3, 25),
);

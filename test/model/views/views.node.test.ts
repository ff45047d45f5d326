import { afterAll, expect, test } from "vitest";
import { postgresPath } from "../../support/postgres.ts";
import { loadRestline } from "./app/restline.ts";
import { createStores } from "./app/stores.ts";
import { generateCases } from "./cases.ts";
import { PLAYS } from "./plays/index.ts";
import { report, search } from "./search.ts";

const bench = { restline: await loadRestline(), stores: createStores() };
afterAll(() => bench.stores.stop());

test.for([
  { store: "memory", seed: 1, count: 60 },
  { store: "sqlite", seed: 2, count: 60 },
  { store: "postgres", seed: 3, count: 35 },
])("generated set-ups keep to each caller's view on $store", async (run, { skip }) => {
  skip(run.store === "postgres" && !postgresPath);
  const { statuses, findings } = await search(bench, generateCases(run));
  expect(findings.map(report).join("\n\n")).toBe("");
  const neverServed = Object.keys(PLAYS).filter(
    (play) => !Object.keys(statuses[play] ?? {}).some((status) => status[0] === "2"),
  );
  expect(neverServed).toEqual([]);
});
